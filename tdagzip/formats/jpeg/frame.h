/* The twin of formats/jpeg/frame.py. */
#ifndef TDZ_JPEG_LAYOUT_H
#define TDZ_JPEG_LAYOUT_H

#include "_native/common.h"

enum {
    MOST_COMPONENTS = 4,
    MOST_SAMPLING = 4,
    MOST_TILES = 5 << 19,
    MOST_ACROSS = 8193,
    LIMIT = 2048,
    ESCAPE = 0x80
};
enum {
    LAYOUT_START = 5,
    COMPONENT_BYTES = 2 + 64,
    LONGEST_LAYOUT = LAYOUT_START + MOST_COMPONENTS * COMPONENT_BYTES
};
enum { LONGEST_TILE = 1 + 3 * 64 };

typedef struct {
    uint8_t wide, high, steps[64];
} jpeg_component;

typedef struct {
    int count, across, down;
    jpeg_component components[MOST_COMPONENTS];
} jpeg_layout;

static inline uint64_t tiles_before(const jpeg_layout *layout, int component) {
    uint64_t tiles = 0;
    for (int i = 0; i < component; i++)
        tiles += layout->components[i].wide * layout->components[i].high;
    return tiles * (uint64_t)layout->across * (uint64_t)layout->down;
}

/* Returns the count of bytes read, or 0 if they are not valid. */
static inline size_t read_layout(const uint8_t *bytes, size_t size, jpeg_layout *layout) {
    if (size < LAYOUT_START || bytes[0] > MOST_COMPONENTS) return 0;
    *layout = (jpeg_layout){
        .count = bytes[0], .across = bytes[1] | bytes[2] << 8, .down = bytes[3] | bytes[4] << 8};
    size_t parts = (size_t)layout->count * COMPONENT_BYTES;
    if (size < LAYOUT_START + parts || memchr(bytes + LAYOUT_START, 0, parts)) return 0;
    memcpy(layout->components, bytes + LAYOUT_START, parts);
    for (const jpeg_component *one = layout->components; one < layout->components + layout->count;
         one++)
        if (TDZ_MAX(one->wide, one->high) > MOST_SAMPLING ||
            layout->across * one->wide > MOST_ACROSS)
            return 0;
    uint64_t tiles = tiles_before(layout, layout->count);
    return tiles && tiles <= MOST_TILES ? LAYOUT_START + parts : 0;
}

/* Nothing after `most` is other than 0. */
TDZ_INLINE int end_of(const int16_t *tile, int most) {
    while (most && !tile[most]) most--;
    return most;
}

TDZ_INLINE bool is_escaped(int value) { return value <= -ESCAPE || value >= ESCAPE; }

/* Returns the count of bytes written. */
TDZ_INLINE size_t pack_tile(const int16_t *tile, int end, uint8_t *bytes) {
    uint8_t *next = bytes;
    *next++ = (uint8_t)end;
    for (int index = 0; index <= end; index++) {
        int value = tile[index];
        if (TDZ_RARELY(is_escaped(value))) {
            *next++ = ESCAPE, *next++ = (uint8_t)value;
            value >>= 8;
        }
        *next++ = (uint8_t)value;
    }
    return (size_t)(next - bytes);
}

/* Fills `tile` up to its end, which is the first byte. Returns the count of bytes read, or 0 if
 * they are not valid. */
TDZ_INLINE size_t read_tile(const uint8_t *bytes, size_t size, int16_t *tile) {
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
        tile[index] = (int16_t)value;
    }
    return !end || tile[end] ? position : 0;
}

#endif
