/* The twin of models/definitions/pairs.py. */
#ifndef TDZ_DEFINITIONS_PAIRS_H
#define TDZ_DEFINITIONS_PAIRS_H

#include "models/definitions/definitions.h"

/* A place's neighbours in the body, and in the ring of places that hold the same pair. */
typedef struct {
    uint32_t before, after, earlier, later;
} place_links;

/* An entry of a hash table with linear probing. It is free if `places` is 0. */
typedef struct {
    symbol_pair pair;
    uint32_t places, first;
} pair_entry;

typedef struct {
    uint16_t *symbols;
    place_links *links;
    uint32_t end;
    pair_entry *table;
    uint32_t table_bits, used;
    /* The pairs that the last rewrite gave rise to. Each has the new symbol on one side, and
     * `listed[side][other symbol]` is the new symbol once the pair is in the list. */
    symbol_pair arisen[2 * MAX_SYMBOLS];
    uint32_t arisen_count;
    uint16_t listed[2][MAX_SYMBOLS];
} pair_index;

/* `pairs` starts as zeros. Those that return false ran out of memory. Free it either way. */
bool pairs_init(pair_index *pairs, const uint8_t *text, uint32_t size);
void pairs_free(pair_index *pairs);
uint32_t pairs_places(const pair_index *pairs, symbol_pair pair);
uint32_t pairs_count(const pair_index *pairs, symbol_pair pair);
bool pairs_rewrite(pair_index *pairs, symbol_pair pair, uint32_t symbol);
void pairs_body(const pair_index *pairs, uint16_t *body);

#endif
