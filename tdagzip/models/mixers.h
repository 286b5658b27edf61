/* The twin of models/mixers.py.
 *
 * A counter is a probability over a count, in 32 bits. Its top bit is stored inverted, so zeroed
 * memory means even odds. `contexts` is a constant wherever these are called, so the compiler
 * unrolls the loops. */
#ifndef TDZ_NUMBERS_MIXER_H
#define TDZ_NUMBERS_MIXER_H

#include "models/integers.h"

enum { QUESTIONS = 64, MOST_CONTEXTS = 5, CERTAIN = 1 << 15 };
enum { LIMIT = 2047, COUNTER_BITS = 22, MOST_COUNT = 1023, FIRST_MAGNITUDE = 2 };
#define EVEN 0x80000000u

typedef struct {
    uint16_t squash[2 * LIMIT + 1], rates[MOST_COUNT + 1];
    int16_t stretch[4096];
    int64_t weights[QUESTIONS]
                   [MOST_CONTEXTS]; /* A step is under 2^12, so these cannot overflow in a block. */
} mixer_tables;

typedef struct {
    mixer_tables *tables;
    int bits;
    uint32_t *counters, *rows[MOST_CONTEXTS];
} number_mixer;

typedef struct {
    uint32_t seen[MOST_CONTEXTS];
    int inputs[MOST_CONTEXTS], probability;
} opinions;

static inline int row_bits(size_t count, bool mixed) {
    return clamp(bit_length(count) - 2, 9, mixed ? 13 : 11);
}

static inline void mixer_fill(mixer_tables *tables, bool mixed) {
    for (uint32_t count = 0; count <= MOST_COUNT; count++)
        tables->rates[count] = (uint16_t)(65536 / (count + 2));
    if (!mixed) return;
    uint64_t odds_against = 1ull << 32;
    for (int i = 0; i <= LIMIT; i++, odds_against -= odds_against / 192) {
        tables->squash[LIMIT + i] =
            (uint16_t)(((uint64_t)CERTAIN << 32) / ((1ull << 32) + odds_against));
        tables->squash[LIMIT - i] = (uint16_t)(CERTAIN - tables->squash[LIMIT + i]);
    }
    for (int i = 0, place = 0; i < 4096; i++) {
        while (tables->squash[place] < 8 * i + 4) place++;
        tables->stretch[i] = (int16_t)(place - LIMIT);
    }
    for (int question = 0; question < QUESTIONS; question++)
        for (int i = 0; i < MOST_CONTEXTS; i++)
            tables->weights[question][i] = question < FIRST_MAGNITUDE ? 40000 : 15000;
}

TDZ_INLINE void mixer_choose(number_mixer *self, int index, const uint32_t *context, size_t parts) {
    uint32_t key = 0;
    for (size_t i = 0; i < parts; i++) key = (key + context[i] + 1) * 0x9E3779B1u;
    self->rows[index] = self->counters + (size_t)(key >> (32 - self->bits)) * QUESTIONS;
}

#define CHOOSE(mixer, index, ...) \
    mixer_choose(mixer, index, (const uint32_t[]){__VA_ARGS__}, \
                 sizeof((const uint32_t[]){__VA_ARGS__}) / sizeof(uint32_t))

TDZ_INLINE int mixer_predict(const number_mixer *self, int contexts, int question, opinions *held) {
    for (int i = 0; i < contexts; i++) held->seen[i] = self->rows[i][question] ^ EVEN;
    if (contexts == 1) return held->probability = (int)(held->seen[0] >> (32 - 15) | 1);
    int64_t total = 0;
    for (int i = 0; i < contexts; i++) {
        held->inputs[i] = self->tables->stretch[held->seen[i] >> (32 - 12)];
        total += held->inputs[i] * self->tables->weights[question][i];
    }
    return held->probability =
               self->tables->squash[TDZ_MIN(TDZ_MAX(total >> 16, -LIMIT), LIMIT) + LIMIT];
}

TDZ_INLINE void mixer_update(number_mixer *self, int contexts, int question, const opinions *held,
                             int answer) {
    int error = answer * CERTAIN - held->probability;
    for (int i = 0; contexts > 1 && i < contexts; i++)
        self->tables->weights[question][i] += (held->inputs[i] * error + (1 << 13)) >> 14;
    int64_t target = -answer & ((1 << COUNTER_BITS) - 1);
    for (int i = 0; i < contexts; i++) {
        uint32_t count = held->seen[i] & MOST_COUNT;
        int64_t step =
            (target - (held->seen[i] >> (32 - COUNTER_BITS))) * self->tables->rates[count] >> 16;
        self->rows[i][question] =
            (held->seen[i] + ((uint32_t)step << (32 - COUNTER_BITS)) + (count < MOST_COUNT)) ^ EVEN;
    }
}

#endif
