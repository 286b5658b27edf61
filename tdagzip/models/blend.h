/* The twin of models/blend.py, for bytes. */
#ifndef TDZ_BLEND_H
#define TDZ_BLEND_H

#include "models/trie.h"

#define CERTAIN (INT64_C(1) << 56)
#define ONE INT64_C(4096)
#define FINE 20
#define LEAST_DISCOUNT (INT64_C(1) << 24)
#define MOST_DISCOUNT ((INT64_C(1) << 32) - LEAST_DISCOUNT)
#define MOST_STRENGTH (INT64_C(64) << 32)
#define MOST_FAN 11
#define MOST_COUNT 60
#define MOST_LONE_COUNT 32768

/* A TDAG's node with the blend's counts. It lies among its siblings, so a step down the tree waits
 * for memory only once. */
typedef struct {
    uint32_t children; /* the index of the first, or `first_end` while there is none */
    uint32_t in_count;
    uint16_t count, total, fan; /* `count` is its parent's, of its symbol */
    uint8_t symbol, mark;
} blend_node;

typedef struct {
    int64_t strength, discount;
} blend_smoothing;

typedef struct {
    blend_node *node, *children;
    blend_node *child; /* for the symbol in question, if there is one */
    uint32_t height;
    blend_smoothing *smoothing;
    int64_t fan, discount, escape, inverse, unit;
} blend_term;

typedef struct {
    blend_smoothing smoothings[TRIE_MAX_HEIGHT][MOST_FAN + 1];
    blend_term terms[TRIE_MAX_HEIGHT]; /* one for each node on the state, shortest first */
    uint32_t length;
} blend;

static inline void blend_init(blend *model) {
    for (int height = 0; height < TRIE_MAX_HEIGHT; height++)
        for (int fan = 0; fan <= MOST_FAN; fan++)
            model->smoothings[height][fan] =
                (blend_smoothing){(INT64_C(3) << 32) / 10, (INT64_C(3) << 32) / 4};
}

/* Exact while both are under 2^52, and several times as quick as dividing 64-bit integers. */
TDZ_INLINE int64_t quotient(int64_t a, int64_t b) { return (int64_t)((double)a / (double)b); }

TDZ_INLINE int64_t term_kept(const blend_term *term, const blend_node *child) {
    return child && child->count ? child->count * ONE - term->discount : 0;
}

/* Work out the terms. Returns what the root passes on, and adds all that they keep to `*known`. */
TDZ_INLINE int64_t blend_terms(blend *model, int64_t *known) {
    int64_t weight = CERTAIN;
    for (uint32_t i = model->length; i-- > 0;) {
        blend_term *term = &model->terms[i];
        if (!(term->fan = term->node->fan)) continue;
        term->smoothing = &model->smoothings[term->height][TDZ_MIN(term->fan, MOST_FAN)];
        int64_t strength = term->smoothing->strength >> FINE, total = term->node->total * ONE;
        term->discount = term->smoothing->discount >> FINE;
        term->escape = term->fan * term->discount + strength;
        term->inverse = quotient(INT64_C(1) << 48, total + strength);
        term->unit = (int64_t)((uint64_t)(weight >> 29) * (uint64_t)term->inverse >> 19);
        *known += term->unit * (total - term->fan * term->discount);
        weight = term->unit * term->escape;
    }
    return weight;
}

TDZ_INLINE void blend_adapt(blend *model) {
    uint32_t length = model->length;
    int64_t chances[TRIE_MAX_HEIGHT + 1], chance = chances[0] = 1 << 16;
    for (uint32_t i = 0; i < length; i++) {
        const blend_term *term = &model->terms[i];
        if (term->fan) {
            int64_t passed_on = (term->escape * term->inverse >> 24) * chance;
            chance = (term_kept(term, term->child) * term->inverse + passed_on) >> 24;
        }
        chances[i + 1] = chance;
    }
    for (uint32_t i = 0; i < length; i++) {
        const blend_term *term = &model->terms[i];
        if (!term->fan) continue;
        int64_t gain = quotient(term->unit >> 4, chance + 1), shorter = chances[i];
        gain = TDZ_MIN(gain, 1 << 30);
        int64_t by_discount = term->fan * shorter - (term_kept(term, term->child) ? 1 << 24 : 0);
        int64_t strength = term->smoothing->strength + (gain * (shorter - chances[i + 1]) >> 16);
        int64_t discount = term->smoothing->discount + (gain * by_discount >> 16);
        term->smoothing->strength = TDZ_MIN(TDZ_MAX(strength, 0), MOST_STRENGTH);
        term->smoothing->discount = TDZ_MIN(TDZ_MAX(discount, LEAST_DISCOUNT), MOST_DISCOUNT);
    }
}

/* Count `term->child` again, at the longest node that knew it. `slots` is its count of siblings. */
TDZ_INLINE void blend_count_known(blend_term *term, uint32_t slots) {
    if (term->child->count < MOST_LONE_COUNT) term->child->count++, term->node->total++;
    if (term->child->count <= MOST_COUNT || term->fan == 1) return;
    term->node->total = 0;
    for (blend_node *child = term->children; child < term->children + slots; child++)
        term->node->total += child->count = (uint16_t)((child->count + 1) / 2);
}

#endif
