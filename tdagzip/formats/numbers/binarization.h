/* The twin of formats/numbers/binarization.py. */
#ifndef TDZ_NUMBERS_QUESTIONS_H
#define TDZ_NUMBERS_QUESTIONS_H

#include "coders/arithmetic.h"
#include "models/mixers.h"

enum {
    FOLLOW = 0,
    START = 3,
    RESIDUAL = 5,
    ZEROS = 10,
    ALIGNED = 11,
    DISTANCE = 12,
    EXPONENT = 13
};
enum { RAW_PIECE = 24, LEARNED_BITS = 3 };

/* What the loop is compiled for. Each of the four has its own copy, with no tests of these left in
 * it. */
typedef struct {
    bool decoding, mixed;
} variant;

typedef struct {
    range_coder coder;
    number_mixer mixer;
    bool corrupt;
} number_questions;

TDZ_INLINE int ask(number_questions *self, variant mode, int contexts, int question, bool answer) {
    opinions held;
    contexts = mode.mixed ? contexts : 1;
    int probability = mixer_predict(&self->mixer, contexts, question, &held);
    int coded = (int)range_code_fork(&self->coder, mode.decoding, (uint32_t)probability, 0, answer);
    mixer_update(&self->mixer, contexts, question, &held, coded);
    return coded;
}

TDZ_INLINE uint64_t raw(number_questions *self, variant mode, uint64_t value, int bits) {
    uint64_t coded = 0;
    while (bits) {
        int taken = TDZ_MIN(bits, RAW_PIECE);
        bits -= taken;
        uint64_t share = self->coder.range >> taken;
        uint64_t piece = mode.decoding ? self->coder.low / share : low_bits(value >> bits, taken);
        self->corrupt |= piece >> taken != 0;
        range_narrow(&self->coder, mode.decoding, share * piece, share);
        coded = coded << taken | low_bits(piece, taken);
    }
    return coded;
}

TDZ_INLINE uint32_t tree(number_questions *self, variant mode, uint32_t value, int bits) {
    int path = 1;
    while (bits--) path = 2 * path + ask(self, mode, 1, path, value >> bits & 1);
    return (uint32_t)path;
}

TDZ_INLINE uint32_t code_count(number_questions *self, variant mode, uint32_t use, uint32_t value) {
    CHOOSE(&self->mixer, 0, use, 0);
    int length = (int)tree(self, mode, (uint32_t)bit_length(value), 5) - 32;
    if (!length) return 0;
    int rest = TDZ_MAX(length - 1 - LEARNED_BITS, 0);
    CHOOSE(&self->mixer, 0, use, length);
    uint32_t high = tree(self, mode, value >> rest, length - 1 - rest);
    return high << rest | (uint32_t)raw(self, mode, value, rest);
}

/* The twin of Questions.spent. */
TDZ_INLINE int64_t spent(const number_questions *self) {
    return (int64_t)self->coder.position * 8 * BIT - logarithm(self->coder.range);
}

#endif
