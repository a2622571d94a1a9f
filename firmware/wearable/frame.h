/* The serial protocol's frames: see docs/protocol.md. The twin is edgehar/protocol/frames.py. */
#ifndef FRAME_H
#define FRAME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define FRAME_VERSION         1
#define FRAME_END             0xC0 /* the byte between frames */
#define FRAME_LONGEST_PAYLOAD 240
#define FRAME_HEADER_BYTES    4
#define FRAME_CRC_BYTES       4

typedef struct {
    const uint8_t *payload;
    size_t length;
    uint16_t sequence;
    uint8_t version;
    uint8_t kind;
} frame;

/* Start it as zeros. */
typedef struct {
    uint32_t bad_frames;
    size_t length;
    bool escaped;
    bool spoilt;
    uint8_t body[FRAME_HEADER_BYTES + FRAME_LONGEST_PAYLOAD + FRAME_CRC_BYTES];
} frame_decoder;

/* Take any byte. True when it ends a good frame, whose payload lasts until the next call. */
bool frame_decode(frame_decoder *decoder, uint8_t byte, frame *found);

/* `write` gets the frame in pieces of 1 to 48 bytes. */
void frame_encode(const frame *message, void (*write)(const uint8_t *bytes, size_t count));

/* zlib's CRC-32, continued from `crc`, which starts as 0. */
uint32_t frame_crc(uint32_t crc, const uint8_t *bytes, size_t count);

/* A little-endian number of up to 4 bytes. */
uint32_t frame_number(const uint8_t *bytes, size_t count);

#endif
