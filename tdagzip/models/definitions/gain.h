/* The twin of models/definitions/gain.py, which derives the formula. */
#ifndef TDZ_DEFINITIONS_GAIN_H
#define TDZ_DEFINITIONS_GAIN_H

#include "_native/common.h"

#define FRACTION_BITS 28
#define BIT ((int64_t)1 << FRACTION_BITS)
#define LOG2_E 387270501
#define LOG2_ROOT_TWO_PI 355877786
#define KNOT_BITS 12
#define KNOTS ((1 << KNOT_BITS) + 1)

static inline int32_t knot(uint32_t index) {
    if (index == 1 << KNOT_BITS) return BIT;
    uint64_t mantissa = (1u << 31) + (index << (31 - KNOT_BITS));
    int32_t logarithm = 0;
    for (int i = 0; i < FRACTION_BITS; i++) {
        mantissa = mantissa * mantissa >> 31;
        int32_t carry = (int32_t)(mantissa >> 32);
        mantissa >>= carry;
        logarithm = 2 * logarithm + carry;
    }
    return logarithm;
}

TDZ_INLINE int64_t log_of(const int32_t *knots, uint32_t n) {
    int whole = 0;
    for (int step = 16; step; step /= 2) whole += n >> (whole + step) ? step : 0;
    uint32_t fraction = (uint32_t)((uint64_t)n << (32 - whole));
    uint32_t index = fraction >> (32 - KNOT_BITS), between = fraction & UINT32_MAX >> KNOT_BITS;
    int64_t low = knots[index], high = knots[index + 1];
    return whole * BIT + low + ((high - low) * between >> (32 - KNOT_BITS));
}

/* Below 2^63 for n up to 1.1 * 2^30. */
TDZ_INLINE int64_t log_factorial(const int32_t *knots, uint32_t n) {
    if (n < 2) return 0;
    int64_t logarithm = log_of(knots, n);
    return n * (logarithm - LOG2_E) + logarithm / 2 + LOG2_ROOT_TWO_PI + LOG2_E / 12 / n;
}

static inline int64_t gain(const int32_t *knots, uint32_t n_a, uint32_t n_b, uint32_t n_ab,
                           bool same, uint32_t head, uint32_t total, bool forbid) {
    uint32_t n_a_after = same ? n_a - 2 * n_ab + 2 : n_a - n_ab + 1,
             n_b_after = same ? n_a_after : n_b - n_ab + 1;
    int64_t bits = log_factorial(knots, n_a_after) - log_factorial(knots, n_a);
    if (!same) bits += log_factorial(knots, n_b_after) - log_factorial(knots, n_b);
    bits += log_factorial(knots, n_ab);

    uint32_t total_after = total - n_ab + 3;
    bits += log_factorial(knots, total - 1) - log_factorial(knots, total_after - 1);
    bits += log_of(knots, head) + log_of(knots, head + 2) - log_of(knots, head + 4);

    if (forbid) {
        uint32_t remaining = n_a - (same ? 2 * n_ab : n_ab);
        bits +=
            remaining * (log_of(knots, total_after) - log_of(knots, total_after - n_b_after - 1));
    }
    return bits;
}

#endif
