/* The twin of models/counters.py. */
#ifndef TDZ_COUNTERS_H
#define TDZ_COUNTERS_H

#include "coders/arithmetic.h"

enum { ROW = 32, MOST_ROWS = 144, COUNT_BITS = 10, MOST_COUNT = 1023, LONGEST_NUMBER = 30 };

typedef struct {
    range_coder coder;
    bool decoding, corrupt;
    uint32_t state[MOST_ROWS * ROW];
} counters;

TDZ_INLINE bool has_failed(const counters *self) {
    return self->corrupt || range_overrun(&self->coder, self->decoding);
}

/* For an answer that is easy to guess, or else is `hard`. */
TDZ_INLINE bool code_answer(counters *self, uint32_t row, uint32_t column, bool answer, bool hard) {
    uint32_t *counter = &self->state[ROW * row + column], count = *counter & MOST_COUNT;
    int64_t chance = *counter >> COUNT_BITS;
    answer =
        hard ? range_code_fork(&self->coder, self->decoding, (uint32_t)chance >> 7 | 1, 0, answer)
             : range_code_bit(&self->coder, self->decoding, (uint32_t)chance >> 7 | 1, answer);
    uint32_t rate = count == MOST_COUNT ? 131072 / (2 * MOST_COUNT + 3) : 131072 / (2 * count + 3);
    chance += (answer * ((1 << 22) - 1) - chance) * rate >> 16;
    *counter = (uint32_t)chance << COUNT_BITS | (count + (count < MOST_COUNT));
    return answer;
}

TDZ_INLINE bool ask(counters *self, uint32_t row, uint32_t column, bool answer) {
    return code_answer(self, row, column, answer, false);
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
