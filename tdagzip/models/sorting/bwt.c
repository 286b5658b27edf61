/* The twin of `unsort` in models/sorting/bwt.py. */
#include "models/sorting/sorting.h"

#define CACHE_LINE 64

typedef struct {
    const uint32_t *links;
    uint32_t first_rows[256], whole; /* `whole` is the row that the column leaves out */
} inverse;

/* The symbol before the suffix at `*place` in the column, which then moves to that symbol's. */
TDZ_INLINE uint8_t step_back(const inverse *table, uint32_t *place) {
    uint32_t link = table->links[*place], row = table->first_rows[link & 255] + (link >> 8);
    *place = row - (row >= table->whole);
    TDZ_PREFETCH(table->links + *place);
    return (uint8_t)link;
}

void bwt_unsort(const uint32_t *links, const uint32_t *counts, size_t size, const uint32_t *starts,
                uint8_t *text) {
    inverse table = {links, {1}, starts[0]};
    for (int symbol = 1; symbol < 256; symbol++)
        table.first_rows[symbol] = table.first_rows[symbol - 1] + counts[symbol - 1];
    size_t step = (size_t)1 << spacing_bits(size), last = (size - 1) / step;
    uint32_t places[MOST_CHAINS] = {0};
    for (size_t chain = 0; chain < last; chain++)
        places[chain] = starts[chain + 1] - (starts[chain + 1] >= table.whole);

    /* The last chain is short, so it joins the others once they have come down to its length. */
    size_t position = size;
    for (; position % CACHE_LINE; position--) text[position - 1] = step_back(&table, &places[last]);
    /* Chains lie a power of two apart, and so compete for one set of the cache. Writing a line at a
     * time spares that. */
    for (size_t end = last ? step : position; end; end -= CACHE_LINE) {
        size_t chains = last + (last * step + end <= position);
        uint8_t lines[MOST_CHAINS][CACHE_LINE];
        for (size_t i = CACHE_LINE; i-- > 0;) {
            TDZ_UNROLL
            for (size_t chain = 0; chain < chains; chain++)
                lines[chain][i] = step_back(&table, &places[chain]);
        }
        for (size_t chain = 0; chain < chains; chain++)
            memcpy(text + chain * step + end - CACHE_LINE, lines[chain], CACHE_LINE);
    }
}
