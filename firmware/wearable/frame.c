#include "frame.h"

enum { END = FRAME_END, ESCAPE = 0xDB, ESCAPED_END = 0xDC, ESCAPED_ESCAPE = 0xDD };

#define PIECE_BYTES 46

/* Four bits at a time, as small chips have no room for the usual table of 1 KB. */
uint32_t frame_crc(uint32_t crc, const uint8_t *bytes, size_t count)
{
    static const uint32_t remainders[16] = {
        0x00000000, 0x1DB71064, 0x3B6E20C8, 0x26D930AC, 0x76DC4190, 0x6B6B51F4,
        0x4DB26158, 0x5005713C, 0xEDB88320, 0xF00F9344, 0xD6D6A3E8, 0xCB61B38C,
        0x9B64C2B0, 0x86D3D2D4, 0xA00AE278, 0xBDBDF21C,
    };

    crc = ~crc;
    for (size_t i = 0; i < count; i++) {
        crc ^= bytes[i];
        crc = crc >> 4 ^ remainders[crc & 15];
        crc = crc >> 4 ^ remainders[crc & 15];
    }
    return ~crc;
}

uint32_t frame_number(const uint8_t *bytes, size_t count)
{
    uint32_t value = 0;

    while (count-- > 0) {
        value = value << 8 | bytes[count];
    }
    return value;
}

static bool parse(const uint8_t *body, size_t length, frame *found)
{
    if (length < FRAME_HEADER_BYTES + FRAME_CRC_BYTES) {
        return false;
    }
    length -= FRAME_CRC_BYTES;
    found->version = body[0];
    found->kind = body[1];
    found->sequence = (uint16_t)frame_number(body + 2, 2);
    found->payload = body + FRAME_HEADER_BYTES;
    found->length = length - FRAME_HEADER_BYTES;
    return frame_crc(0, body, length) == frame_number(body + length, FRAME_CRC_BYTES);
}

static bool finish(frame_decoder *decoder, frame *found)
{
    const bool damaged = decoder->spoilt || decoder->escaped;
    const bool good = !damaged && parse(decoder->body, decoder->length, found);

    if (!good && (damaged || decoder->length > 0)) {
        decoder->bad_frames++;
    }
    decoder->length = 0;
    decoder->escaped = decoder->spoilt = false;
    return good;
}

bool frame_decode(frame_decoder *decoder, uint8_t byte, frame *found)
{
    if (byte == END) {
        return finish(decoder, found);
    }
    if (decoder->escaped) {
        decoder->escaped = false;
        decoder->spoilt |= byte != ESCAPED_END && byte != ESCAPED_ESCAPE;
        byte = byte == ESCAPED_END ? END : ESCAPE;
    } else if (byte == ESCAPE) {
        decoder->escaped = true;
        return false;
    }
    if (decoder->length < sizeof decoder->body) {
        decoder->body[decoder->length++] = byte;
    } else {
        decoder->spoilt = true;
    }
    return false;
}

/* Encoded bytes that are not yet written. */
typedef struct {
    void (*write)(const uint8_t *bytes, size_t count);
    size_t count;
    uint8_t bytes[PIECE_BYTES + 2]; /* an escape and the frame's end can run over */
} piece;

static void add_escaped(piece *out, const uint8_t *bytes, size_t count)
{
    uint8_t *next = out->bytes + out->count;

    for (const uint8_t *const end = bytes + count; bytes != end; bytes++) {
        uint8_t byte = *bytes;
        if (next >= out->bytes + PIECE_BYTES) {
            out->write(out->bytes, (size_t)(next - out->bytes));
            next = out->bytes;
        }
        if (byte == END || byte == ESCAPE) {
            *next++ = ESCAPE;
            byte = byte == END ? ESCAPED_END : ESCAPED_ESCAPE;
        }
        *next++ = byte;
    }
    out->count = (size_t)(next - out->bytes);
}

void frame_encode(const frame *message, void (*write)(const uint8_t *bytes, size_t count))
{
    const uint8_t header[] = {message->version, message->kind, (uint8_t)message->sequence,
                              (uint8_t)(message->sequence >> 8)};
    const uint32_t crc =
        frame_crc(frame_crc(0, header, sizeof header), message->payload, message->length);
    const uint8_t trailer[] = {(uint8_t)crc, (uint8_t)(crc >> 8), (uint8_t)(crc >> 16),
                               (uint8_t)(crc >> 24)};
    piece out;

    out.write = write;
    out.bytes[0] = END; /* closes whatever noise came before */
    out.count = 1;
    add_escaped(&out, header, sizeof header);
    add_escaped(&out, message->payload, message->length);
    add_escaped(&out, trailer, sizeof trailer);
    out.bytes[out.count++] = END;
    write(out.bytes, out.count);
}
