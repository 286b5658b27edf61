/* The `quick` model: its recipe and its state. loop.h runs it. */
#ifndef TDZ_QUICK_H
#define TDZ_QUICK_H

#include "models/mix/mix.h"

/* Lane 0 of a node is its header: this many times its check, plus its count. */
#define QUICK_COUNTS 64
#define ESTABLISHED 2

/* In the order of QuickRecipe in models/quick/recipe.py. */
typedef struct {
    ptrdiff_t table_bits, parent_order, child_order, finder_order, child_matches, most_misses,
        position_bits;
    ptrdiff_t parent_share, caution;
} quick_recipe;

/* A node's other lanes hold its CDF less a blank node's, so fresh memory is all blank nodes. */
typedef struct {
    quick_recipe recipe;
    size_t size; /* of this struct and the tables behind it */
    lanes *parents, *children;
    uint32_t *finder;
    volatile uint32_t *gauge; /* where to count the bytes coded, for another thread to read */
    uint32_t unread;

    lanes but_header, blank_starts, parent_share, certain[16], parent_rates[QUICK_COUNTS];
    /* By a node's count, plus QUICK_COUNTS if it belongs to another context. */
    lanes child_rates[2 * QUICK_COUNTS];
    uint8_t next_counts[2 * QUICK_COUNTS];
    uint8_t next_stages[STAGES][16]; /* 0 if the symbol ends the byte */
    uint16_t final_ranks[STAGES][16];
    spelling_tables spelling;
} quick_model;

quick_model *quick_new(const quick_recipe *recipe, const uint8_t *successors);
void quick_free(quick_model *model);

#endif
