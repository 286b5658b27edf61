/* The twin of models/quick/model.py and nodes.py. Each kernel includes it once, after its
 * vector primitives.
 *
 * Each part of a cursor is an array, so that the compiler can work on several cursors at once.
 * Little here jumps on the data, as a wrong guess would cost as much as a step. */
#include "models/quick/quick.h"

enum { CURSORS = 32, RANK_BITS = 9, HIT_BITS = 2, TRUSTED = (1 << HIT_BITS) - 1 };

#define HASH_NEWER 0x9E3779B1u
#define HASH_OLDER 0x85EBCA6Bu
#define HASH_EXTRA 0xC2B2AE35u
#define EACH_CURSOR for (size_t i = 0; i < CURSORS; i++)
#define MASK_IF(condition) (0u - (uint32_t)(condition))

typedef uint32_t per_cursor[CURSORS];

typedef struct {
    per_cursor position, newer, older; /* the history, in two halves */
    per_cursor byte, rank, stage, parent_hash, child_hash;
    per_cursor parent, child, check; /* for the present step; the nodes are offsets in bytes */
    per_cursor match, hits, expected_byte, expected_rank, slot, slot_check, candidate,
        candidate_byte;
} quick_cursors;

typedef struct {
    uint8_t *parents, *children;
    uint32_t *finder;
} quick_tables;

TDZ_INLINE uint32_t quick_hash(uint32_t newer, uint32_t older, uint64_t mask, uint32_t extra) {
    uint32_t value = (newer & (uint32_t)mask) * HASH_NEWER +
                     (older & (uint32_t)(mask >> 32)) * HASH_OLDER + extra * HASH_EXTRA;
    return (value ^ value >> 15) * HASH_C;
}

TDZ_INLINE void quick_probe(const quick_recipe recipe, quick_cursors *c) {
    EACH_CURSOR {
        uint32_t salt = c->stage[i] * HASH_NEWER, child_hash = c->child_hash[i] + salt;
        c->parent[i] =
            ((c->parent_hash[i] + salt) >> (int)(34 - recipe.table_bits)) * (uint32_t)sizeof(lanes);
        c->child[i] = (child_hash >> (int)(32 - recipe.table_bits)) * (uint32_t)sizeof(lanes);
        c->check[i] = child_hash * QUICK_COUNTS & 0xFFFF;
    }
}

TDZ_INLINE void quick_begin_bytes(const quick_model *model, const quick_recipe recipe,
                                  quick_cursors *c, int length_bits, const bool matching) {
    uint64_t parent_mask = newest_bytes(recipe.parent_order),
             child_mask = newest_bytes(recipe.child_order);
    uint64_t finder_mask = newest_bytes(recipe.finder_order);
    uint32_t position_mask = (1u << recipe.position_bits) - 1,
             first_stage = model->spelling.first_stage;
    EACH_CURSOR {
        uint32_t expected = matching ? (c->expected_rank[i] + 1) & MASK_IF(c->match[i] != 0) : 0;
        uint32_t trust = matching ? (c->hits[i] & TRUSTED) << RANK_BITS : 0;
        uint32_t place = (c->position[i] & position_mask) << (RANK_BITS + HIT_BITS);
        c->stage[i] = first_stage;
        c->parent_hash[i] =
            quick_hash(c->newer[i], c->older[i], parent_mask, place + trust + expected);
        c->child_hash[i] = quick_hash(c->newer[i], c->older[i], child_mask,
                                      place + (expected & MASK_IF(recipe.child_matches)));
        if (!matching) continue;
        uint32_t finder_hash = quick_hash(c->newer[i], c->older[i], finder_mask, 0);
        c->slot[i] = finder_hash >> (int)(31 - recipe.table_bits);
        c->slot_check[i] = finder_hash << length_bits;
    }
    quick_probe(recipe, c);
}

TDZ_INLINE vector quick_towards(vector cdf, vector goal, const lanes *rate) {
    return v_add(cdf, v_scale(v_subtract(goal, cdf), v_load(rate)));
}

/* Code one symbol, and return the next stage. A decoder notes in `points` where it looked, for a
 * later test of damage. */
TDZ_INLINE uint32_t quick_step(const quick_model *model, const quick_tables tables,
                               range_coder *coder, quick_cursors *c, size_t i, size_t stage,
                               uint64_t *points, const bool decoding) {
    lanes *parent = (lanes *)(tables.parents + c->parent[i]),
          *child = (lanes *)(tables.children + c->child[i]);
    size_t parent_count = (uint16_t)parent->lane[0];
    uint32_t header = (uint16_t)child->lane[0], mismatch = header ^ c->check[i];
    vector but_header = v_load(&model->but_header), parent_cdf = v_and(v_load(parent), but_header);
    vector cdf = v_and(v_load((lanes *)(uintptr_t)if_below(mismatch, QUICK_COUNTS, (uintptr_t)child,
                                                           (uintptr_t)parent)),
                       but_header);
    vector starts =
        v_add(quick_towards(cdf, parent_cdf, &model->parent_share), v_load(&model->blank_starts));
    union {
        lanes starts;
        uint16_t start[17];
    } shares;
    v_store(&shares.starts, starts);
    shares.start[16] = 1 << PROBABILITY_BITS;

    uint64_t share = coder->range >> PROBABILITY_BITS, point = decoding ? coder->low / share : 0;
    size_t symbol = decoding ? 15 - v_count_above(starts, point & INT16_MAX)
                             : model->spelling.symbols[stage][c->rank[i]];
    range_narrow(coder, decoding, share * shares.start[symbol],
                 share * (uint32_t)(shares.start[symbol + 1] - shares.start[symbol]));
    *points |= point;

    /* Each node is written in one piece, or the next read of it would have to wait. */
    vector certain = v_load(&model->certain[symbol]);
    uint32_t state =
        header % QUICK_COUNTS + (uint32_t)if_below(mismatch, QUICK_COUNTS, 0, QUICK_COUNTS);
    lanes *source = (lanes *)(uintptr_t)if_below(state - QUICK_COUNTS, ESTABLISHED,
                                                 (uintptr_t)parent, (uintptr_t)child);
    uint32_t check = (uint32_t)if_below(state, QUICK_COUNTS + ESTABLISHED, c->check[i],
                                        header - header % QUICK_COUNTS);
    vector updated =
        quick_towards(v_and(v_load(source), but_header), certain, &model->child_rates[state]);
    v_store(child, v_or(updated, v_first(check | model->next_counts[state])));
    updated = quick_towards(parent_cdf, certain, &model->parent_rates[parent_count]);
    v_store(parent, v_or(updated, v_first(model->next_counts[parent_count])));

    if (decoding) c->rank[i] = model->final_ranks[stage][symbol];
    return c->stage[i] = model->next_stages[stage][symbol];
}

TDZ_INLINE void quick_fetch(const quick_tables tables, const quick_cursors *c, size_t i,
                            const bool matching) {
    if (matching) TDZ_PREFETCH(tables.finder + c->slot[i]);
    TDZ_PREFETCH(tables.parents + c->parent[i]);
    TDZ_PREFETCH(tables.children + c->child[i]);
}

TDZ_INLINE void quick_follow_matches(const quick_model *model, const quick_recipe recipe,
                                     quick_cursors *c, const uint8_t *text) {
    uint32_t recent = (1u << recipe.most_misses) - 1, row_mask = model->spelling.row_mask;
    EACH_CURSOR c->candidate_byte[i] = text[c->candidate[i]];
    EACH_CURSOR {
        uint32_t match = c->match[i], candidate = c->candidate[i];
        uint32_t hits =
            (c->hits[i] << 1 | (c->expected_byte[i] == c->byte[i])) & MASK_IF(match != 0);
        uint32_t taken =
            MASK_IF((candidate != 0) & (candidate != match) & (c->candidate_byte[i] == c->byte[i]) &
                    ((hits & TRUSTED) != TRUSTED));
        c->match[i] =
            ((candidate + 1) & taken) | ((match + 1) & MASK_IF((hits & recent) != 0) & ~taken);
        c->hits[i] = (1 & taken) | (hits & recent & ~taken);
    }
    EACH_CURSOR c->expected_rank[i] =
        model->spelling.ranks[c->byte[i] & row_mask][c->expected_byte[i] = text[c->match[i]]];
}

TDZ_INLINE tdz_status quick_run(quick_model *model, range_coder *shared_coder, uint8_t *text,
                                size_t size, const bool decoding, const bool matching) {
    const quick_recipe recipe = model->recipe;
    const quick_tables tables = {(uint8_t *)model->parents, (uint8_t *)model->children,
                                 model->finder};
    const spelling_tables *spelling = &model->spelling;
    const size_t length = size / CURSORS, first_stage = spelling->first_stage,
                 row_mask = spelling->row_mask;
    const int length_bits = bit_length((unsigned)size);
    range_coder coder = *shared_coder; /* a local copy can stay in registers */
    uint64_t points = 0;
    quick_cursors cursors = {0}, *c = &cursors;
    EACH_CURSOR c->position[i] = (uint32_t)(i * length);

    for (size_t round = 0; round < length; round++) {
        quick_begin_bytes(model, recipe, c, length_bits, matching);
        EACH_CURSOR quick_fetch(tables, c, i, matching);
        uint8_t unfinished[CURSORS];
        size_t count = 0;
        EACH_CURSOR {
            if (!decoding)
                c->rank[i] = spelling->ranks[c->byte[i] & row_mask][text[c->position[i]]];
            if (matching) {
                uint32_t entry = tables.finder[c->slot[i]] ^ c->slot_check[i];
                TDZ_PREFETCH(text + (c->candidate[i] =
                                         (uint32_t)if_below(entry, 1u << length_bits, entry, 0)));
            }
            unfinished[count] = (uint8_t)i;
            count += quick_step(model, tables, &coder, c, i, first_stage, &points, decoding) != 0;
        }
        for (size_t waiting; (waiting = count);) {
            quick_probe(recipe, c);
            for (size_t j = 0; j < waiting; j++) quick_fetch(tables, c, unfinished[j], false);
            for (size_t j = count = 0; j < waiting; j++) {
                size_t i = unfinished[count] = unfinished[j];
                count +=
                    quick_step(model, tables, &coder, c, i, c->stage[i], &points, decoding) != 0;
            }
        }
        EACH_CURSOR {
            if (decoding) {
                uint32_t rank = c->rank[i],
                         listed = spelling->successors[c->byte[i]][if_below(rank, LISTED, rank, 0)];
                text[c->position[i]] = (uint8_t)if_below(rank, LISTED, listed, rank - LISTED);
            }
            c->byte[i] = text[c->position[i]];
            if (matching) tables.finder[c->slot[i]] = c->slot_check[i] | c->position[i];
        }
        if (matching) quick_follow_matches(model, recipe, c, text);
        EACH_CURSOR {
            c->older[i] = c->older[i] << 8 | c->newer[i] >> 24;
            c->newer[i] = c->newer[i] << 8 | c->byte[i];
            c->position[i]++;
        }
        *model->gauge = (uint32_t)(CURSORS * round);
        if (points >> PROBABILITY_BITS || range_overrun(&coder, decoding))
            return decoding ? TDZ_CORRUPT : TDZ_NO_ROOM;
    }
    for (size_t position = CURSORS * length; position < size; position++) {
        uint64_t byte = decoding ? range_peek(&coder, 256) : text[position];
        if (byte > 255) return TDZ_CORRUPT;
        if (decoding) text[position] = (uint8_t)byte;
        range_code_shares(&coder, decoding, (uint32_t)byte, 1, 256);
    }
    *shared_coder = coder;
    return !decoding                     ? range_finish(shared_coder)
           : range_overrun(&coder, true) ? TDZ_CORRUPT
                                         : TDZ_OK;
}

static tdz_status quick(quick_model *model, range_coder *coder, uint8_t *text, size_t size,
                        bool decoding) {
    if (model->recipe.finder_order)
        return decoding ? quick_run(model, coder, text, size, true, true)
                        : quick_run(model, coder, text, size, false, true);
    return decoding ? quick_run(model, coder, text, size, true, false)
                    : quick_run(model, coder, text, size, false, false);
}
