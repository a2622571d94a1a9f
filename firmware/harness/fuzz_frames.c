/* A libFuzzer target for the wearable's frame decoder. .ci/check-fuzz runs it. */
#include <assert.h>
#include <string.h>

#include "frame.h"

static uint8_t encoded[2 * sizeof(frame_decoder)];
static size_t encoded_length;

static void collect(const uint8_t *bytes, size_t count)
{
    assert(encoded_length + count <= sizeof encoded);
    memcpy(encoded + encoded_length, bytes, count);
    encoded_length += count;
}

static void encode(const frame *message)
{
    encoded_length = 0;
    frame_encode(message, collect);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    frame_decoder decoder = {0};
    frame found;

    /* Whatever is accepted is exactly what the encoder would have sent. */
    for (size_t i = 0; i < size; i++) {
        if (frame_decode(&decoder, data[i], &found)) {
            assert(found.length <= FRAME_LONGEST_PAYLOAD);
            encode(&found);
            const size_t inner = encoded_length - 2;
            assert(inner <= i && memcmp(encoded + 1, data + i - inner, inner) == 0);
        }
        assert(decoder.length <= sizeof decoder.body);
    }

    /* And whatever came before, the next good frame gets through. */
    const frame sent = {
        .payload = data,
        .length = size % (FRAME_LONGEST_PAYLOAD + 1),
        .sequence = (uint16_t)(size * 0xC0DB),
        .version = FRAME_VERSION,
        .kind = size > 0 ? data[0] : 0,
    };
    bool arrived = false;
    encode(&sent);
    for (size_t i = 0; i < encoded_length; i++) {
        arrived = frame_decode(&decoder, encoded[i], &found);
    }
    assert(arrived && found.kind == sent.kind && found.sequence == sent.sequence);
    assert(found.length == sent.length && memcmp(found.payload, data, found.length) == 0);
    return 0;
}
