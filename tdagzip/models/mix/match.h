/* The twin of models/mix/match.py and state_map.py: the match model. */
#include "models/mix/mix.h"

#define VERIFIED 16 /* how many bytes of a candidate are compared */
#define SLOTS_AHEAD 2 /* by how many bytes an encoder asks early for the finders' slots */

typedef struct {
    size_t distance; /* back to the predicted byte, wrapping if that lies ahead; 0 for no match */
    uint32_t length, misses;
    uint8_t *streak; /* where the outcome of this prediction will be recorded */
    uint32_t *counter;
    uint32_t *short_slot, *long_slot;
} mix_match;

TDZ_INLINE uint32_t count_bits(uint32_t value) {
#if defined(__GNUC__)
    return (uint32_t)__builtin_popcount(value);
#else
    value -= value >> 1 & 0x55555555;
    value = (value & 0x33333333) + (value >> 2 & 0x33333333);
    return ((value + (value >> 4)) & 0x0F0F0F0F) * 0x01010101 >> 24;
#endif
}

/* The bytes before the last choose a line of 64 streaks, so that it can be fetched a byte ahead. */
TDZ_INLINE uint8_t *streak_line(mix_model *model, uint64_t earlier) {
    return (uint8_t *)TABLE_AT(model, STREAKS) +
           ((earlier & model->gate_mask) * HASH_A >> model->gate_shift & ~63ull);
}

/* A byte passes the gate sooner than a line comes. So ask for that of the third byte from here,
 * supposing that the match holds. `predicted` is where the match is now. */
TDZ_INLINE void match_prefetch_streaks(mix_model *model, const uint8_t *predicted) {
    TDZ_PREFETCH(streak_line(model, load_big(predicted + 2 - 8)));
}

/* Returns the probability of a miss. A counter has it in 24 bits, above 8 that count updates. */
TDZ_INLINE uint32_t match_predict(mix_model *model, mix_match *match, uint64_t history,
                                  uint32_t predicted) {
    uint32_t place = ((uint32_t)(history << 8 | predicted) & model->place_mask) * HASH_C >> 26;
    uint32_t grade =
        model->length_grades[match->length] + model->miss_grades[count_bits(match->misses)];
    match->streak = streak_line(model, history >> 8) + place;
    match->counter = &model->counters[grade][*match->streak];
    return *match->counter >> 17 | 1;
}

TDZ_INLINE void match_update(mix_model *model, mix_match *match, bool hit) {
    uint32_t count = *match->counter & 255;
    int32_t miss = (int32_t)(*match->counter >> 8), target = (int32_t)(hit - 1u) & 0xFFFFFF;
    miss += (target - miss) >> model->counter_shifts[count];
    *match->counter = (uint32_t)miss << 8 | (count + (count < 255));
    *match->streak = model->next_streak[hit][*match->streak];
    match->misses = match->misses << 1 | !hit;
    match->length = (match->length + (match->length < LONGEST_MATCH)) & (0u - hit);
    if (!hit * count_bits(match->misses) > model->recipe.most_misses) match->distance = 0;
}

/* Before a byte is spelled: choose each finder's slot by the bytes before it. */
TDZ_INLINE void match_probe(mix_model *model, mix_match *match, uint64_t history,
                            const uint8_t *here) {
    uint32_t *positions = TABLE_AT(model, POSITIONS);
    TDZ_PREFETCH(streak_line(model, history));
    if (model->recipe.short_order) {
        match->short_slot =
            positions + ((history & model->short_mask) * HASH_A >> model->finder_shift);
        TDZ_PREFETCH(match->short_slot);
    }
    if (model->recipe.long_order) {
        uint64_t hash = history * HASH_A + (load_big(here - 16) & model->long_masks[0]);
        hash = (hash ^ hash >> 32) * HASH_A + (load_big(here - 24) & model->long_masks[1]);
        match->long_slot = positions + (hash * HASH_B >> model->finder_shift);
        TDZ_PREFETCH(match->long_slot);
    }
}

TDZ_INLINE void match_prefetch(const mix_model *model, const mix_match *match,
                               const uint8_t *text) {
    if (model->recipe.short_order) TDZ_PREFETCH(text + *match->short_slot - 4);
    if (model->recipe.long_order) TDZ_PREFETCH(text + *match->long_slot - 4);
}

TDZ_INLINE void match_try(const mix_model *model, mix_match *match, size_t candidate,
                          uint32_t reach, uint64_t history, const uint8_t *text, size_t position) {
    if (match->length >= reach) return;
    uint32_t length = low_zero_bytes(load_big(text + candidate - 7) ^ history);
    uint32_t more =
        low_zero_bytes(load_big(text + candidate - 15) ^ load_big(text + position - 15));
    length = (uint32_t)if_below(length, 8, length, if_below(more, 8, 8 + more, reach));
    length = (uint32_t)if_below(length, (uint32_t)model->recipe.shortest_match, 0, length);
    length = (uint32_t)if_below((uint32_t)candidate, 1, 0, length); /* the slot was empty */
    match->distance =
        (size_t)if_below(match->length, length, position - candidate, match->distance);
    match->misses = (uint32_t)if_below(match->length, length, 0, match->misses);
    match->length = TDZ_MAX(match->length, length);
}

/* After the byte at `position` was spelled: switch to a longer match if a finder has one. */
TDZ_INLINE void match_search(const mix_model *model, mix_match *match, uint64_t history,
                             const uint8_t *text, size_t position) {
    /* Both are read first, or with one slot the second would find this very position. */
    size_t long_candidate = *match->long_slot, short_candidate = *match->short_slot;
    if (model->recipe.long_order) {
        *match->long_slot = (uint32_t)position;
        match_try(model, match, long_candidate, 2 * VERIFIED, history, text, position);
    }
    if (model->recipe.short_order) {
        *match->short_slot = (uint32_t)position;
        match_try(model, match, short_candidate, VERIFIED, history, text, position);
    }
}
