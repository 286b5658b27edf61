/* The twin of models/counters.py. */
#ifndef TDZ_COUNTERS_H
#define TDZ_COUNTERS_H

#include "coders/arithmetic.h"

enum { ROW = 32, MOST_ROWS = 144, COUNT_BITS = 10, MOST_COUNT = 1023, LONGEST_NUMBER = 30 };
enum { COUNTERS_PRIOR = 3 };

TDZ_INLINE uint32_t counter_probability(uint32_t counter) { return counter >> 17 | 1; }

TDZ_INLINE uint32_t counter_rate(uint32_t count, uint32_t prior) {
    return 131072 / (2 * count + prior);
}

/* The caller finds `rate`, as it may have a table that spares the division. */
TDZ_INLINE uint32_t counter_updated(uint32_t counter, int bit, uint32_t rate) {
    int64_t target = -bit & ((1 << 22) - 1), step = (target - (counter >> COUNT_BITS)) * rate >> 16;
    return counter + ((uint32_t)step << COUNT_BITS) + ((counter & MOST_COUNT) < MOST_COUNT);
}

typedef struct {
    range_coder coder;
    bool decoding, corrupt;
    uint32_t state[MOST_ROWS * ROW];
} counters;

TDZ_INLINE bool has_failed(const counters *self) {
    return self->corrupt || range_overrun(&self->coder, self->decoding);
}

/* Code a bit that a CPU will mostly guess, or else one that is `hard`, which takes no branch. */
TDZ_INLINE bool code_answer(counters *self, uint32_t row, uint32_t column, bool bit, bool hard) {
    uint32_t *counter = &self->state[ROW * row + column], seen = *counter,
             count = seen & MOST_COUNT;
    bit = hard ? range_code_fork(&self->coder, self->decoding, counter_probability(seen), 0, bit)
               : range_code_bit(&self->coder, self->decoding, counter_probability(seen), bit);
    uint32_t rate = count == MOST_COUNT ? counter_rate(MOST_COUNT, COUNTERS_PRIOR)
                                        : counter_rate(count, COUNTERS_PRIOR);
    *counter = counter_updated(seen, bit, rate);
    return bit;
}

TDZ_INLINE bool ask(counters *self, uint32_t row, uint32_t column, bool bit) {
    return code_answer(self, row, column, bit, false);
}

TDZ_INLINE uint32_t code_bits(counters *self, uint32_t row, uint32_t column, uint32_t value,
                              uint32_t count) {
    uint64_t coded = code_answer(self, row, column, value >> --count & 1, true);
    while (count--)
        coded = range_code_fork(&self->coder, self->decoding, 1 << 14, coded, value >> count & 1);
    return (uint32_t)coded;
}

/* On a fault it returns 0, which is in every range. */
static inline uint32_t number(counters *self, uint32_t row, uint32_t value, uint32_t most) {
    uint32_t length = 0;
    while (!ask(self, row, TDZ_MIN(length, 15), (uint32_t)bit_length(value) == length))
        if (++length > LONGEST_NUMBER) return self->corrupt = true, 0;
    uint32_t coded = length;
    if (length > 1)
        coded = (1u << (length - 1)) +
                code_bits(self, row, 16 + TDZ_MIN(length - 2, 15), value, length - 1);
    if (coded > most) return self->corrupt = true, 0;
    return coded;
}

#endif
