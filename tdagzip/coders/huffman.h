/* The twin of coders/huffman.py. */
#ifndef TDZ_HUFFMAN_H
#define TDZ_HUFFMAN_H

#include "_native/common.h"

#define HUFFMAN_MAX_SYMBOLS 32768

/* A code for n symbols is a tree of 2n - 1 parts: the leaves, then the forks as they were made.
 * Entry p of the code says where part p hangs: 2 * (its fork's number) + (its bit). Entry 2n plus
 * such a place says which part hangs there. */
#define HUFFMAN_ENTRIES(count) (4 * (size_t)(count))

/* `code` has HUFFMAN_ENTRIES(count) entries, and `scratch` `count`. Weights sum below 2^34. */
void huffman_build(const uint32_t *weights, uint32_t count, uint16_t *code, uint64_t *scratch);

typedef struct {
    uint8_t *bytes;
    size_t size;
    uint64_t
        position; /* in bits; may pass the end: such writes are dropped, and such reads give 0 */
} huffman_coder;

/* Whether the encoder ran out of room, or the decoder out of input. */
TDZ_INLINE bool huffman_overrun(const huffman_coder *coder) {
    return coder->position > 8 * (uint64_t)coder->size;
}

TDZ_INLINE uint32_t huffman_code_bit(huffman_coder *coder, bool decoding, uint32_t bit) {
    uint64_t index = coder->position >> 3;
    uint32_t shift = ~coder->position++ & 7;
    if (index >= coder->size) return 0;
    if (decoding) return coder->bytes[index] >> shift & 1;
    coder->bytes[index] = (uint8_t)((shift == 7 ? 0 : coder->bytes[index]) | bit << shift);
    return bit;
}

/* Code the word for `index`, and return the index. The decoder ignores `index`. */
uint32_t huffman_code_word(huffman_coder *coder, bool decoding, const uint16_t *code,
                           uint32_t count, uint32_t index);

#endif
