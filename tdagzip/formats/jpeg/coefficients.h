/* The twin of formats/jpeg/coefficients.py, with the scans of markers.py. */
#ifndef TDZ_JPEG_COEFFICIENTS_H
#define TDZ_JPEG_COEFFICIENTS_H

#include <stdlib.h>

#include "formats/jpeg/frame.h"
#include "formats/jpeg/huffman.h"

enum { MOST_SLOTS = 10, MOST_LOW = 10 };
enum { KINDS = 512, BREAK = 256, USUAL_PADDING = 0xFF, ZRL = 0xF0 };

typedef struct {
    jpeg_frame frame;
    uint8_t header[LONGEST_FRAME];
    size_t header_size, count;
    int16_t (*values)[64];
    uint8_t *ends; /* For each block, an index after which all are 0. It spares most of the visits
                      to `values`. */
} jpeg_blocks;

typedef struct {
    int first, right, below, component;
    const huffman_code *dc_code, *ac_code;
} jpeg_slot;

typedef struct {
    int across, down, interval, first, last, low, refines, slot_count;
    jpeg_slot slots[MOST_SLOTS];
    huffman_code codes[MOST_COMPONENTS][2];
} jpeg_scan;

/* A unit's column and row, kept so that no block needs a division. */
typedef struct {
    int across, down;
} unit_place;

TDZ_INLINE unit_place place_of(const jpeg_scan *scan, int unit) {
    return (unit_place){unit % scan->across, unit / scan->across};
}

TDZ_INLINE void advance(const jpeg_scan *scan, unit_place *place) {
    if (++place->across == scan->across) *place = (unit_place){0, place->down + 1};
}

TDZ_INLINE int block_at(const jpeg_slot *slot, unit_place place) {
    return slot->first + place.across * slot->right + place.down * slot->below;
}

static int longest_eob_run(const jpeg_scan *scan) {
    int bits = scan->first ? 14 : 0;
    while (bits && !scan->slots[0].ac_code->lengths[16 * bits]) bits--;
    return (2 << bits) - 1;
}

/* Its second byte. */
static uint8_t restart_marker(const jpeg_scan *scan, int unit) {
    return (uint8_t)(0xD0 + (unit / scan->interval - 1) % 8);
}

/* The twin of Coefficients._in_order. */
#define EACH_BLOCK(frame, number) \
    for (size_t band = 0; band < (size_t)(frame)->down; band++) \
        for (int part = 0; part < (frame)->count; part++) \
            for (size_t left = (size_t)(frame)->across * (frame)->components[part].wide * \
                               (frame)->components[part].high, \
                        number = (size_t)blocks_before(frame, part) + band * left; \
                 left--; number++)

/* The size of what `gather` writes. It makes the ends exact. */
static size_t gathered_size(jpeg_blocks *blocks) {
    size_t size = blocks->header_size;
    for (size_t number = 0; number < blocks->count; number++) {
        int end = end_of(blocks->values[number], blocks->ends[number]);
        int16_t escaped = 0;
        for (int index = 0; index < ((end + 8) & ~7); index++)
            escaped += is_escaped(blocks->values[number][index]);
        blocks->ends[number] = (uint8_t)end;
        size += (size_t)(2 + end + 2 * escaped);
    }
    return size;
}

static void gather(const jpeg_blocks *blocks, uint8_t *bytes) {
    memcpy(bytes, blocks->header, blocks->header_size);
    bytes += blocks->header_size;
    EACH_BLOCK(&blocks->frame, number)
    bytes += pack_block(blocks->values[number], blocks->ends[number], bytes);
}

static tdz_status scatter(jpeg_blocks *blocks, const uint8_t *bytes, size_t size,
                          size_t *position) {
    EACH_BLOCK(&blocks->frame, number) {
        size_t length = read_block(bytes + *position, size - *position, blocks->values[number]);
        if (!length) return TDZ_CORRUPT;
        blocks->ends[number] = bytes[*position];
        *position += length;
    }
    return TDZ_OK;
}

#endif
