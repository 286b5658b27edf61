/* The twin of formats/numbers/binarization.py. */
#ifndef TDZ_NUMBERS_BINARIZATION_H
#define TDZ_NUMBERS_BINARIZATION_H

#include "models/integers.h"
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

/* What the loop is compiled for. Each of the four is a copy with no tests of these in it. */
typedef struct {
    bool decoding, mixed;
} variant;

typedef struct {
    range_coder coder;
    binary_mixer mixer;
    bool corrupt;
} number_binarizer;

TDZ_INLINE int code_decision(number_binarizer *self, variant loop, int contexts, int decision,
                             bool bit) {
    mixer_inputs held;
    contexts = loop.mixed ? contexts : 1;
    int probability = mixer_predict(&self->mixer, contexts, decision, &held);
    int coded = (int)range_code_fork(&self->coder, loop.decoding, (uint32_t)probability, 0, bit);
    mixer_update(&self->mixer, contexts, decision, &held, coded);
    return coded;
}

TDZ_INLINE uint64_t code_raw(number_binarizer *self, variant loop, uint64_t value, int bits) {
    uint64_t coded = 0;
    while (bits) {
        int taken = TDZ_MIN(bits, RAW_PIECE);
        bits -= taken;
        uint64_t share = self->coder.range >> taken;
        uint64_t piece = loop.decoding ? self->coder.low / share : low_bits(value >> bits, taken);
        self->corrupt |= piece >> taken != 0;
        range_narrow(&self->coder, loop.decoding, share * piece, share);
        coded = coded << taken | low_bits(piece, taken);
    }
    return coded;
}

TDZ_INLINE uint32_t code_tree(number_binarizer *self, variant loop, uint32_t value, int bits) {
    int path = 1;
    while (bits--) path = 2 * path + code_decision(self, loop, 1, path, value >> bits & 1);
    return (uint32_t)path;
}

TDZ_INLINE uint32_t code_count(number_binarizer *self, variant loop, uint32_t use, uint32_t value) {
    SELECT(&self->mixer, 0, use, 0);
    int length = (int)code_tree(self, loop, (uint32_t)bit_length(value), 5) - 32;
    if (!length) return 0;
    int rest = TDZ_MAX(length - 1 - LEARNED_BITS, 0);
    SELECT(&self->mixer, 0, use, length);
    uint32_t high = code_tree(self, loop, value >> rest, length - 1 - rest);
    return high << rest | (uint32_t)code_raw(self, loop, value, rest);
}

TDZ_INLINE int64_t spent(const number_binarizer *self) {
    return (int64_t)self->coder.position * 8 * BIT - logarithm(self->coder.range);
}

#endif
