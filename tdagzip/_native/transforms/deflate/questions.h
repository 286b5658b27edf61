/* The twin of transforms/deflate/questions.py. */
#ifndef TDZ_DEFLATE_QUESTIONS_H
#define TDZ_DEFLATE_QUESTIONS_H

#include "coders/arithmetic.h"

enum { FLAGS = 0, HITS = 1, LITERAL = 17, FOUND = 18 };
enum { STEP = 19, SHORTFALL = 51, HOPS = 67, LENGTH = 75, DISTANCE = 76 };
enum { BIT = 77, LEAD = 78, PADDING = 79, KIND = 80, SIZE = 83 };
enum { WORD_LENGTH = 86, LISTED = 134, RUN_KIND = 137, RUN_COUNT = 141, ROWS = 144, ROW = 32 };
enum { COUNT_BITS = 10, MOST_COUNT = 1023, LONGEST_NUMBER = 30 };

typedef struct {
    range_coder coder;
    bool decoding, corrupt;
    uint32_t counters[ROWS * ROW];
} questions;

TDZ_INLINE bool has_failed(const questions *self) { return self->corrupt || range_overrun(&self->coder, self->decoding); }

TDZ_INLINE uint32_t bit_length(uint32_t value) { return value ? top_bit(value) + 1 : 0; }

TDZ_INLINE bool ask(questions *self, uint32_t row, uint32_t column, bool answer) {
    uint32_t *counter = &self->counters[ROW * row + column], count = *counter & MOST_COUNT;
    int64_t chance = *counter >> COUNT_BITS;
    answer = range_code_bit(&self->coder, self->decoding, (uint32_t)chance >> 7 | 1, answer);
    uint32_t rate = count == MOST_COUNT ? 131072 / (2 * MOST_COUNT + 3) : 131072 / (2 * count + 3);
    chance += (answer * ((1 << 22) - 1) - chance) * rate >> 16;
    *counter = (uint32_t)chance << COUNT_BITS | (count + (count < MOST_COUNT));
    return answer;
}

/* On a fault it returns 0, which is in every range. */
static uint32_t number(questions *self, uint32_t row, uint32_t value, uint32_t most) {
    uint32_t length = 0;
    while (!ask(self, row, TDZ_MIN(length, 15), bit_length(value) == length))
        if (++length > LONGEST_NUMBER) return self->corrupt = true, 0;
    uint32_t coded = TDZ_MIN(length, 1);
    for (int place = (int)length - 2; place >= 0; place--) {
        bool bit = value >> place & 1;
        coded = 2 * coded + (coded == 1 ? ask(self, row, 16 + TDZ_MIN(length - 2, 15), bit)
                                        : range_code_bit(&self->coder, self->decoding, 1 << 14, bit));
    }
    if (coded > most) return self->corrupt = true, 0;
    return coded;
}

#endif
