/* The twin of `sort` in models/sorting/bwt.py: induced sorting (SA-IS), by Nong, Zhang and Chan.
 *
 * A suffix is of type S if it is smaller than the next one, or else of type L. An S after an L is a
 * leftmost S, or LMS: a third of most texts, and never more than half. The suffixes that start with
 * one symbol are its *bucket*, in which the L's come before the S's.
 *
 * lms.c puts the LMS suffixes in order. Then one scan upwards *induces* the order of the L's, by
 * putting the suffix before each into the next place of its bucket, and one scan downwards does the
 * same for the S's.
 *
 * An *entry* is a suffix's position, above 8 bits that hold the symbol before it. So a scan can
 * tell which entries induce without a look at the text, and the low bytes end as the column.
 */
#include "models/sorting/suffixes.h"

/* A scan first picks out the entries that induce, this many at a time. That takes no branch, and
 * what it fetches ahead is then all needed. */
#define BATCH 1024

typedef struct {
    const uint8_t *text;
    uint32_t *order, *starts;
    int spacing_bits;
    int32_t heads[256]; /* each bucket's next place */
} scan;

/* Put the suffix at `position` in the next place of its bucket. `way` is 1 upwards, or -1. `within`
 * masks the offset in a chain. It and the pointers come as copies, which stay in registers. */
TDZ_INLINE void place(scan *own, const uint8_t *text, uint32_t *order, uint32_t within,
                      uint32_t position, uint32_t symbol, const int way) {
    int32_t row = own->heads[symbol];
    own->heads[symbol] = row + way;
    TDZ_PREFETCH(order + row + AHEAD * way); /* A CPU does not follow 256 streams by itself. */
    if (TDZ_RARELY(!(position & within))) {
        own->starts[position >> own->spacing_bits] = (uint32_t)row + 1; /* after the empty suffix */
        order[row] = position ? position << 8 | text[position - 1] : 0;
    } else {
        order[row] = position << 8 | text[position - 1];
    }
}

/* Induce from the `count` rows that start at `row` and go `way`, if the symbol before the suffix is
 * `bound` or lies beyond it that way. */
TDZ_INLINE void induce(scan *own, int32_t row, int32_t count, int bound, const int way) {
    const uint8_t *text = own->text;
    uint32_t *order = own->order, within = (1u << own->spacing_bits) - 1, batch[BATCH];
    size_t held = 0;
    TDZ_UNROLL
    for (ptrdiff_t i = 0; i < count; i++) {
        uint32_t entry = batch[held] = order[row + i * way];
        held += way > 0 ? (int)(entry & 255) >= bound : (int)(entry & 255) <= bound;
    }
    for (size_t i = 0; i < TDZ_MIN(held, AHEAD); i++) TDZ_PREFETCH(text + (batch[i] >> 8));
    for (size_t i = 0; i < held; i++) {
        if (i + AHEAD < held) TDZ_PREFETCH(text + (batch[i + AHEAD] >> 8));
        uint32_t entry = batch[i];
        if (TDZ_RARELY(!entry)) continue; /* Nothing is before the whole text. */
        place(own, text, order, within, (entry >> 8) - 1, entry & 255, way);
    }
}

/* The LMS suffixes are at the ends of their buckets, as bare positions. A bucket's L's can induce
 * more of its L's, so its head moves on while the scan nears it. */
static void induce_upwards(scan *own, int32_t size, const int32_t *edges, const int32_t *seeds) {
    const uint8_t *text = own->text;
    uint32_t *order = own->order, within = (1u << own->spacing_bits) - 1;
    memcpy(own->heads, edges, sizeof own->heads);
    place(own, text, order, within, (uint32_t)size - 1, text[size - 1], 1);
    for (int symbol = 0; symbol < 256; symbol++) {
        for (int32_t row = edges[symbol], count; row < own->heads[symbol]; row += count) {
            count = TDZ_MIN(own->heads[symbol] - row, BATCH);
            induce(own, row, count, symbol, 1);
        }
        for (int32_t end = edges[symbol + 1], row = end - seeds[symbol]; row < end; row++) {
            if (row + AHEAD < end) TDZ_PREFETCH(text + order[row + AHEAD] - 1);
            uint32_t position = order[row] - 1;
            place(own, text, order, within, position, text[position], 1);
        }
    }
}

/* Neighbours with one symbol have one type, so only a bucket's S's induce more of its S's. */
static void induce_downwards(scan *own, const int32_t *edges) {
    for (int symbol = 0; symbol < 256; symbol++) own->heads[symbol] = edges[symbol + 1] - 1;
    for (int symbol = 256; symbol-- > 0;) {
        for (int32_t row = edges[symbol + 1] - 1, count; row >= edges[symbol]; row -= count) {
            bool is_s = row > own->heads[symbol];
            count = TDZ_MIN(row - (is_s ? own->heads[symbol] : edges[symbol] - 1), BATCH);
            induce(own, row, count, symbol - !is_s, -1);
        }
    }
}

/* Where each bucket starts. There are four tallies, so that a run does not wait on one counter. */
static void find_edges(const uint8_t *text, int32_t size, int32_t *edges) {
    int32_t tallies[4][256] = {{0}}, i = 0;
    for (; i + 4 <= size; i += 4)
        for (int j = 0; j < 4; j++) tallies[j][text[i + j]]++;
    for (; i < size; i++) tallies[0][text[i]]++;
    edges[0] = 0;
    for (int symbol = 0; symbol < 256; symbol++) {
        edges[symbol + 1] = edges[symbol];
        for (int j = 0; j < 4; j++) edges[symbol + 1] += tallies[j][symbol];
    }
}

bool bwt_sort(const uint8_t *text, int32_t size, int32_t *room, uint32_t *starts) {
    int32_t edges[257], seeds[256] = {0}, *order = room + SORTING_SLACK / 2, unmoved = 0;
    if (!lms_sort(text, size, order, seeds)) return false;
    find_edges(text, size, edges);
    /* The sorted LMS suffixes are the scans' seeds, and move to the ends of their buckets. */
    for (int symbol = 0; symbol < 256; symbol++) unmoved += seeds[symbol];
    for (int symbol = 256; symbol-- > 0;) {
        unmoved -= seeds[symbol];
        memmove(order + edges[symbol + 1] - seeds[symbol], order + unmoved,
                (size_t)seeds[symbol] * sizeof *order);
    }

    scan own = {text, (uint32_t *)order, starts, spacing_bits((size_t)size), {0}};
    induce_upwards(&own, size, edges, seeds);
    induce_downwards(&own, edges);

    uint8_t *column = (uint8_t *)room;
    *column++ = text[size - 1]; /* Before the empty suffix. */
    int32_t whole = (int32_t)starts[0] - 1;
    for (int32_t i = 0; i < whole; i++) column[i] = (uint8_t)order[i];
    for (int32_t i = whole + 1; i < size; i++) column[i - 1] = (uint8_t)order[i];
    return true;
}
