/* The twin of models/mixers.py.
 *
 * A counter's top bit is stored inverted, so that zeroed memory means even odds. `contexts` is a
 * constant wherever these are called, so the compiler unrolls the loops. */
#ifndef TDZ_MIXERS_H
#define TDZ_MIXERS_H

#include "models/counters.h"

enum { DECISIONS = 64, MOST_CONTEXTS = 5, FLAGS = 2, FLAG_WEIGHT = 40000, FIRST_WEIGHT = 15000 };
enum { CERTAIN = 1 << 15, LIMIT = 2047, MIXER_PRIOR = 4 };
#define EVEN 0x80000000u

typedef struct {
    uint16_t squash[2 * LIMIT + 1], rates[MOST_COUNT + 1];
    int16_t stretch[4096];
    /* A step is under 2^12, so these cannot overflow in a block. */
    int64_t weights[DECISIONS][MOST_CONTEXTS];
} mixer_tables;

typedef struct {
    mixer_tables *tables;
    int bits;
    uint32_t *counters, *rows[MOST_CONTEXTS];
} binary_mixer;

typedef struct {
    uint32_t seen[MOST_CONTEXTS];
    int inputs[MOST_CONTEXTS], probability;
} mixer_inputs;

static inline void mixer_fill(mixer_tables *tables, bool mixed) {
    for (uint32_t count = 0; count <= MOST_COUNT; count++)
        tables->rates[count] = (uint16_t)counter_rate(count, MIXER_PRIOR);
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
    for (int decision = 0; decision < DECISIONS; decision++)
        for (int i = 0; i < MOST_CONTEXTS; i++)
            tables->weights[decision][i] = decision < FLAGS ? FLAG_WEIGHT : FIRST_WEIGHT;
}

TDZ_INLINE void mixer_select(binary_mixer *self, int index, const uint32_t *context, size_t parts) {
    uint32_t key = 0;
    for (size_t i = 0; i < parts; i++) key = (key + context[i] + 1) * 0x9E3779B1u;
    self->rows[index] = self->counters + (size_t)(key >> (32 - self->bits)) * DECISIONS;
}

#define SELECT(mixer, index, ...) \
    mixer_select(mixer, index, (const uint32_t[]){__VA_ARGS__}, \
                 sizeof((const uint32_t[]){__VA_ARGS__}) / sizeof(uint32_t))

TDZ_INLINE int mixer_predict(const binary_mixer *self, int contexts, int decision,
                             mixer_inputs *held) {
    for (int i = 0; i < contexts; i++) held->seen[i] = self->rows[i][decision] ^ EVEN;
    if (contexts == 1) return held->probability = (int)counter_probability(held->seen[0]);
    int64_t total = 0;
    for (int i = 0; i < contexts; i++) {
        held->inputs[i] = self->tables->stretch[held->seen[i] >> (32 - 12)];
        total += held->inputs[i] * self->tables->weights[decision][i];
    }
    return held->probability =
               self->tables->squash[TDZ_MIN(TDZ_MAX(total >> 16, -LIMIT), LIMIT) + LIMIT];
}

TDZ_INLINE void mixer_update(binary_mixer *self, int contexts, int decision,
                             const mixer_inputs *held, int bit) {
    int error = bit * CERTAIN - held->probability;
    for (int i = 0; contexts > 1 && i < contexts; i++)
        self->tables->weights[decision][i] += (held->inputs[i] * error + (1 << 13)) >> 14;
    for (int i = 0; i < contexts; i++) {
        uint32_t rate = self->tables->rates[held->seen[i] & MOST_COUNT];
        self->rows[i][decision] = counter_updated(held->seen[i], bit, rate) ^ EVEN;
    }
}

#endif
