/* The twin of formats/jpeg/coefficients.py, with the scans of markers.py and the numbers of oddities.py.
 */
#ifndef TDZ_JPEG_TILES_H
#define TDZ_JPEG_TILES_H

#include <stdlib.h>

#include "formats/jpeg/frame.h"
#include "formats/jpeg/huffman.h"

enum { MOST_SLOTS = 10, MOST_LOW = 10 };
enum { KINDS = 512, BREAK = 256, USUAL_PADDING = 0xFF, SIXTEEN_ZEROS = 0xF0 };

typedef struct {
    jpeg_layout layout;
    uint8_t header[LONGEST_LAYOUT];
    size_t header_size, count;
    int16_t (*values)[64];
    uint8_t *ends; /* For each tile, an index after which all are 0. It spares most of the visits to
                      `values`. */
} jpeg_tiles;

typedef struct {
    int first, right, below, component;
    const huffman_code *dc_code, *ac_code;
} jpeg_slot;

typedef struct {
    int across, down, interval, first, last, low, refines, slot_count;
    jpeg_slot slots[MOST_SLOTS];
    huffman_code codes[MOST_COMPONENTS][2];
} jpeg_scan;

/* A unit's column and row, kept so that no tile needs a division. */
typedef struct {
    int across, down;
} unit_place;

TDZ_INLINE unit_place place_of(const jpeg_scan *scan, int unit) {
    return (unit_place){unit % scan->across, unit / scan->across};
}

TDZ_INLINE void advance(const jpeg_scan *scan, unit_place *place) {
    if (++place->across == scan->across) *place = (unit_place){0, place->down + 1};
}

TDZ_INLINE int tile_at(const jpeg_slot *slot, unit_place place) {
    return slot->first + place.across * slot->right + place.down * slot->below;
}

static int longest_run(const jpeg_scan *scan) {
    int bits = scan->first ? 14 : 0;
    while (bits && !scan->slots[0].ac_code->lengths[16 * bits]) bits--;
    return (2 << bits) - 1;
}

/* Its second byte. */
static uint8_t restart_marker(const jpeg_scan *scan, int unit) {
    return (uint8_t)(0xD0 + (unit / scan->interval - 1) % 8);
}

/* The twin of Tiles._in_order. */
#define EACH_TILE(layout, number) \
    for (size_t band = 0; band < (size_t)(layout)->down; band++) \
        for (int part = 0; part < (layout)->count; part++) \
            for (size_t left = (size_t)(layout)->across * (layout)->components[part].wide * \
                               (layout)->components[part].high, \
                        number = (size_t)tiles_before(layout, part) + band * left; \
                 left--; number++)

/* The size of what `gather` writes. It makes the ends exact. */
static size_t gathered_size(jpeg_tiles *tiles) {
    size_t size = tiles->header_size;
    for (size_t number = 0; number < tiles->count; number++) {
        int end = end_of(tiles->values[number], tiles->ends[number]);
        int16_t escaped = 0;
        for (int index = 0; index < ((end + 8) & ~7); index++)
            escaped += is_escaped(tiles->values[number][index]);
        tiles->ends[number] = (uint8_t)end;
        size += (size_t)(2 + end + 2 * escaped);
    }
    return size;
}

static void gather(const jpeg_tiles *tiles, uint8_t *bytes) {
    memcpy(bytes, tiles->header, tiles->header_size);
    bytes += tiles->header_size;
    EACH_TILE(&tiles->layout, number)
    bytes += pack_tile(tiles->values[number], tiles->ends[number], bytes);
}

static tdz_status scatter(jpeg_tiles *tiles, const uint8_t *bytes, size_t size, size_t *position) {
    EACH_TILE(&tiles->layout, number) {
        size_t length = read_tile(bytes + *position, size - *position, tiles->values[number]);
        if (!length) return TDZ_CORRUPT;
        tiles->ends[number] = bytes[*position];
        *position += length;
    }
    return TDZ_OK;
}

#endif
