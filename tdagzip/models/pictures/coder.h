/* The twin of models/pictures/coder.py. */
#ifndef TDZ_PICTURES_CODER_H
#define TDZ_PICTURES_CODER_H

#include "models/counters.h"
#include "models/integers.h"
#include "models/lms.h"
#include "models/kernels/kernel.h"

enum { MOST_RECIPES = 3 };

/* One coder, with its counters and a `mix` model for each kind of symbol. */
typedef struct {
    const mix_kernel *kernel;
    mix_model *models[MOST_RECIPES];
    counters counters;
} picture_coder;

typedef struct {
    /* The encoder reads `text`, and the decoder fills it. */
    tdz_status (*code)(picture_coder *coder, uint8_t *text, size_t size);
    uint64_t most_contexts[MOST_RECIPES]; /* The keys that it makes, besides the selector's. */
} picture_subject;

TDZ_INLINE uint64_t key_of(const uint64_t *parts, size_t count) {
    uint64_t key = 0;
    TDZ_UNROLL
    for (size_t i = 0; i < count; i++) key = ((key >> 32 | key << 32) + parts[i] + 1) * HASH_A;
    return key;
}

#define KEY(...) \
    key_of((const uint64_t[]){__VA_ARGS__}, \
           sizeof((const uint64_t[]){__VA_ARGS__}) / sizeof(uint64_t))

/* The first of `keys` selects weights, and the others are contexts. */
TDZ_INLINE uint32_t code_symbol(picture_coder *self, int which, const uint64_t *keys,
                                uint32_t stage, uint32_t confidence, uint32_t expected,
                                uint32_t symbol) {
    mix_step *step =
        self->counters.decoding ? self->kernel->decode_symbol : self->kernel->encode_symbol;
    return step(self->models[which], &self->counters.coder, keys, stage, confidence, expected,
                symbol);
}

enum { EXTRA_BITS = 0, LARGE = 1, SIGNS = 2, HEADER = 34, OWN_ROWS = 50 };

/* A size's class goes through a model, and its place in that class through counters. */
TDZ_INLINE uint32_t code_size(picture_coder *self, int which, const uint64_t *keys, uint32_t stage,
                              uint32_t confidence, uint32_t size) {
    static const uint16_t bases[] = {0, 1, 2, 3, 4, 5, 7, 9, 13, 17, 25, 33, 65, 129, 257, 513};
    static const uint8_t bits[] = {0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 3, 5, 6, 7, 8};
    static const uint8_t classes[] = {0, 1, 2, 3, 4, 5, 5, 6, 6,  7,  7,  7,  7,  8,  8,  8, 8,
                                      9, 9, 9, 9, 9, 9, 9, 9, 10, 10, 10, 10, 10, 10, 10, 10};
    uint32_t rank = size < sizeof classes ? classes[size] : TDZ_MIN(6 + top_bit(size - 1), 15);
    rank = code_symbol(self, which, keys, stage, confidence, 0, rank);
    if (rank < 5) return rank;
    if (rank == 15)
        return bases[rank] + number(&self->counters, LARGE, size - bases[rank], 1 << 16);
    return bases[rank] +
           code_bits(&self->counters, EXTRA_BITS, rank, size - bases[rank], bits[rank]);
}

/* The logarithm of `value` + 1, in steps of which an octave has 2^`fine`. Small values keep their
 * own. */
TDZ_INLINE uint32_t scaled(uint32_t value, uint32_t fine) {
    uint32_t octave = top_bit(value + (1u << fine)) - fine;
    return (octave << fine) + ((value + (1u << fine)) >> octave) - (1u << fine);
}

TDZ_INLINE uint32_t size_of(int32_t value) {
    return value < 0 ? 0u - (uint32_t)value : (uint32_t)value;
}

/* Code a header's byte as its difference from a guess. */
static inline uint8_t code_header_byte(picture_coder *self, uint32_t context, uint8_t byte,
                                       uint8_t guess) {
    int change = (int8_t)(byte - guess);
    uint32_t folded = number(&self->counters, HEADER + context,
                             (uint32_t)(change >= 0 ? 2 * change : -2 * change - 1), 255);
    return (uint8_t)(guess + (folded >> 1 ^ (0 - (folded & 1))));
}

#endif
