/* The twin of coders/rans.py. */
#ifndef TDZ_RANS_H
#define TDZ_RANS_H

#include "_native/common.h"

#define RANS_SCALE_BITS 15
#define RANS_SCALE (1u << RANS_SCALE_BITS)
#define RANS_FLOOR (1u << 16)

/* Encode the slots from `start`. Words go downwards from `*words`, with room for one more. */
TDZ_INLINE uint32_t rans_spill(uint32_t state, uint16_t **words, uint32_t width) {
    bool full = state >> (32 - RANS_SCALE_BITS) >= width;
    (*words)[-1] = (uint16_t)state;
    *words -= full;
    return state >> 16 * full;
}

TDZ_INLINE uint32_t rans_put(uint32_t state, uint16_t **words, uint32_t start, uint32_t width) {
    state = rans_spill(state, words, width);
    return (state / width << RANS_SCALE_BITS) + state % width + start;
}

TDZ_INLINE uint32_t rans_put_bits(uint32_t state, uint16_t **words, uint32_t count,
                                  uint32_t value) {
    uint32_t spare = RANS_SCALE_BITS - count;
    state = rans_spill(state, words, 1u << spare);
    return (state >> spare << RANS_SCALE_BITS) + (state & ((1u << spare) - 1)) + (value << spare);
}

/* Pass the slots from `start`. Two bytes at `*code` are read, whether or not they are needed. */
TDZ_INLINE uint32_t rans_pass(uint32_t state, const uint8_t **code, uint32_t start,
                              uint32_t width) {
    state = (state >> RANS_SCALE_BITS) * width + state % RANS_SCALE - start;
    uint16_t word;
    memcpy(&word, *code, sizeof word);
    *code += 2 * (state < RANS_FLOOR);
    return (uint32_t)if_below(state, RANS_FLOOR, state << 16 | word, state);
}

TDZ_INLINE uint32_t rans_take_bits(uint32_t *state, const uint8_t **code, uint32_t count) {
    uint32_t spare = RANS_SCALE_BITS - count, value = *state % RANS_SCALE >> spare;
    *state = rans_pass(*state, code, value << spare, 1u << spare);
    return value;
}

#endif
