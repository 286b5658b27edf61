/* The twin of coders/arithmetic.py: a range coder with a 64-bit range, moved 32 bits at a time. */
#ifndef TDZ_RANGE_CODER_H
#define TDZ_RANGE_CODER_H

#include "_native/common.h"

#define PROBABILITY_BITS 15
#define RANGE_FLOOR (1ull << 32)
#define RANGE_LOOKAHEAD 8 /* the decoder is this many bytes ahead of the encoder */

/* One struct serves both ways, so that a model's loop is written once. */
typedef struct {
    uint64_t range;
    uint64_t low; /* when decoding: the code's distance above the low end */
    uint8_t *bytes;
    size_t position; /* may pass `size`: such writes are dropped, and such reads give 0 */
    size_t size;
} range_coder;

static inline range_coder range_encoder(uint8_t *output, size_t capacity) {
    return (range_coder){UINT64_MAX, 0, output, 0, capacity};
}

TDZ_INLINE void range_write(range_coder *coder, int count) {
    for (int i = 0; i < count; i++, coder->position++, coder->low <<= 8)
        if (coder->position < coder->size)
            coder->bytes[coder->position] = (uint8_t)(coder->low >> 56);
}

TDZ_INLINE void range_read(range_coder *coder, int count) {
    for (int i = 0; i < count; i++, coder->position++)
        coder->low =
            coder->low << 8 | (coder->position < coder->size ? coder->bytes[coder->position] : 0);
}

static inline range_coder range_decoder(const uint8_t *input, size_t size) {
    range_coder coder = {UINT64_MAX, 0, (uint8_t *)input, 0, size};
    range_read(&coder, RANGE_LOOKAHEAD);
    return coder;
}

/* Whether the encoder ran out of room, or the decoder out of input. */
TDZ_INLINE bool range_overrun(const range_coder *coder, bool decoding) {
    return coder->position > coder->size + (decoding ? RANGE_LOOKAHEAD : 0);
}

TDZ_INLINE void range_raise(range_coder *coder, uint64_t amount) {
    coder->low += amount;
    if (TDZ_RARELY(coder->low < amount))
        for (size_t i = TDZ_MIN(coder->position, coder->size); i-- > 0 && ++coder->bytes[i] == 0;)
            continue;
}

/* Keep `width` of the range, from `start` upwards. */
TDZ_INLINE void range_narrow(range_coder *coder, bool decoding, uint64_t start, uint64_t width) {
    if (decoding) coder->low -= start;
    else range_raise(coder, start);
    coder->range = width;
    if (TDZ_RARELY(width < RANGE_FLOOR)) {
        if (decoding) range_read(coder, 4);
        else range_write(coder, 4);
        coder->range = width << 32;
    }
}

/* Code a bit that is 1 with `probability` out of 2^15. The decoder ignores `bit`. */
TDZ_INLINE bool range_code_bit(range_coder *coder, bool decoding, uint32_t probability, bool bit) {
    uint64_t split = (coder->range >> PROBABILITY_BITS) * probability;
    if (decoding) bit = coder->low < split;
    range_narrow(coder, decoding, bit ? 0 : split, bit ? split : coder->range - split);
    return bit;
}

/* The same, without a jump, for a bit that is hard to guess. Returns 2 * path + bit. */
TDZ_INLINE uint64_t range_code_fork(range_coder *coder, bool decoding, uint32_t probability,
                                    uint64_t path, uint64_t bit) {
#if defined(__GNUC__) && defined(__x86_64__)
    /* GCC turns both the plain expressions and most masking tricks back into jumps. */
    uint64_t start = (coder->range >> PROBABILITY_BITS) * probability, width = coder->range - start;
#define ON_CARRY "\n\tcmovc %[start], %[width]\n\tcmovc %[zero], %[start]\n\tadc %[path], %[path]"
#define CHANGED [start] "+&r"(start), [width] "+&r"(width), [path] "+&r"(path)
    static const uint64_t zero;
    if (decoding)
        __asm__("cmp %[start], %[low]" ON_CARRY
                : CHANGED
                : [low] "r"(coder->low), [zero] "m"(zero)
                : "cc");
    else __asm__("bt $0, %[bit]" ON_CARRY : CHANGED : [bit] "r"(bit), [zero] "m"(zero) : "cc");
    range_narrow(coder, decoding, start, width);
    return path;
#else
    return 2 * path + range_code_bit(coder, decoding, probability, bit & 1);
#endif
}

/* Which of `total` equal shares the next symbol covers. `total` or more means damage. */
TDZ_INLINE uint64_t range_peek(const range_coder *coder, uint32_t total) {
    return coder->low / (coder->range / total);
}

/* Code the symbol that covers `count` shares from `start`, out of `total`. */
TDZ_INLINE void range_code_shares(range_coder *coder, bool decoding, uint32_t start, uint32_t count,
                                  uint32_t total) {
    uint64_t share = coder->range / total;
    range_narrow(coder, decoding, share * start, share * count);
}

/* Write the fewest bytes that, followed by zeros, lie within the range. */
static inline tdz_status range_finish(range_coder *coder) {
    for (int count = 0;; count++) {
        uint64_t gap = (0 - coder->low) & UINT64_MAX >> 8 * count;
        if (gap < coder->range) {
            range_raise(coder, gap);
            range_write(coder, count);
            return range_overrun(coder, false) ? TDZ_NO_ROOM : TDZ_OK;
        }
    }
}

#endif
