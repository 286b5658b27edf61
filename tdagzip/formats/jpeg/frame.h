/* The twin of formats/jpeg/frame.py. */
#ifndef TDZ_JPEG_FRAME_H
#define TDZ_JPEG_FRAME_H

#include "_native/common.h"

enum { MOST_COMPONENTS = 4, MOST_SAMPLING = 4, MOST_BLOCKS = 5 << 19, MOST_ACROSS = 8193 };
enum { FRAME_START = 5, COMPONENT_BYTES = 2 + 64, LIMIT = 2048, ESCAPE = 0x80 };
enum { LONGEST_FRAME = FRAME_START + MOST_COMPONENTS * COMPONENT_BYTES };
enum { LONGEST_BLOCK = 1 + 3 * 64 };

typedef struct {
    uint8_t wide, high, steps[64];
} jpeg_component;

typedef struct {
    int count, across, down;
    jpeg_component components[MOST_COMPONENTS];
} jpeg_frame;

static inline uint64_t blocks_before(const jpeg_frame *frame, int component) {
    uint64_t blocks = 0;
    for (int i = 0; i < component; i++)
        blocks += frame->components[i].wide * frame->components[i].high;
    return blocks * (uint64_t)frame->across * (uint64_t)frame->down;
}

/* Returns the count of bytes read, or 0 if they are not valid. */
static inline size_t read_frame(const uint8_t *bytes, size_t size, jpeg_frame *frame) {
    if (size < FRAME_START || bytes[0] > MOST_COMPONENTS) return 0;
    *frame = (jpeg_frame){
        .count = bytes[0], .across = bytes[1] | bytes[2] << 8, .down = bytes[3] | bytes[4] << 8};
    size_t parts = (size_t)frame->count * COMPONENT_BYTES;
    if (size < FRAME_START + parts || memchr(bytes + FRAME_START, 0, parts)) return 0;
    memcpy(frame->components, bytes + FRAME_START, parts);
    for (const jpeg_component *one = frame->components; one < frame->components + frame->count;
         one++)
        if (TDZ_MAX(one->wide, one->high) > MOST_SAMPLING ||
            frame->across * one->wide > MOST_ACROSS)
            return 0;
    uint64_t blocks = blocks_before(frame, frame->count);
    return blocks && blocks <= MOST_BLOCKS ? FRAME_START + parts : 0;
}

/* Nothing after `most` is other than 0. */
TDZ_INLINE int end_of(const int16_t *block, int most) {
    while (most && !block[most]) most--;
    return most;
}

TDZ_INLINE bool is_escaped(int value) { return value <= -ESCAPE || value >= ESCAPE; }

/* Returns the count of bytes written. */
TDZ_INLINE size_t pack_block(const int16_t *block, int end, uint8_t *bytes) {
    uint8_t *next = bytes;
    *next++ = (uint8_t)end;
    for (int index = 0; index <= end; index++) {
        int value = block[index];
        if (TDZ_RARELY(is_escaped(value))) {
            *next++ = ESCAPE, *next++ = (uint8_t)value;
            value >>= 8;
        }
        *next++ = (uint8_t)value;
    }
    return (size_t)(next - bytes);
}

/* Fills `block` up to its end, which is the first byte. Returns the count of bytes read, or 0 if
 * they are not valid. */
TDZ_INLINE size_t read_block(const uint8_t *bytes, size_t size, int16_t *block) {
    if (!size || bytes[0] > 63 || size < 2u + bytes[0]) return 0;
    size_t position = 1;
    int end = bytes[0];
    for (int index = 0; index <= end; index++) {
        int value = (int8_t)bytes[position++];
        if (TDZ_RARELY(value == -ESCAPE)) {
            if (size - position < (size_t)(2 + end - index)) return 0;
            value = (int16_t)(bytes[position] | bytes[position + 1] << 8);
            position += 2;
            if (!is_escaped(value) || value < -LIMIT || value >= LIMIT) return 0;
        }
        block[index] = (int16_t)value;
    }
    return !end || block[end] ? position : 0;
}

#endif
