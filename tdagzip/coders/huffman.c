#include "coders/huffman.h"

/* A tree in the heap is its weight, then its all-zeros leaf, so ties fall as the format says. */
#define LEAF_BITS 15
#define LEAF_MASK ((1u << LEAF_BITS) - 1)

static void sift_down(uint64_t *heap, uint32_t size, uint32_t place) {
    uint64_t tree = heap[place];
    for (uint32_t child; (child = 2 * place + 1) < size; place = child) {
        child += child + 1 < size && heap[child + 1] < heap[child];
        if (tree <= heap[child]) break;
        heap[place] = heap[child];
    }
    heap[place] = tree;
}

void huffman_build(const uint32_t *weights, uint32_t count, uint16_t *code, uint64_t *heap) {
    /* Until the end, the code's first entries hold the top part of each all-zeros leaf's tree. */
    uint16_t *parts = code + 2 * count, *tops = code;
    for (uint32_t leaf = 0; leaf < count; leaf++) {
        heap[leaf] = (uint64_t)weights[leaf] << LEAF_BITS | leaf;
        tops[leaf] = (uint16_t)leaf;
    }
    for (uint32_t place = count / 2; place-- > 0;) sift_down(heap, count, place);
    for (uint32_t fork = 0, size = count - 1; size > 0; fork++, size--) {
        uint64_t lighter = heap[0];
        heap[0] = heap[size];
        sift_down(heap, size, 0);
        parts[2 * fork] = tops[lighter & LEAF_MASK];
        parts[2 * fork + 1] = tops[heap[0] & LEAF_MASK];
        tops[lighter & LEAF_MASK] = (uint16_t)(count + fork);
        heap[0] = lighter + (heap[0] >> LEAF_BITS << LEAF_BITS);
        sift_down(heap, size, 0);
    }
    for (uint32_t place = 0; place < 2 * (count - 1); place++) code[parts[place]] = (uint16_t)place;
}

/* Write the bits on the way from the root to `part`. Only weights of 0 make that way long. */
static void write_word(huffman_coder *coder, const uint16_t *code, uint32_t count, uint32_t part) {
    uint64_t bits = 0;
    int length = 0;
    for (; part != 2 * count - 2 && length < 64; part = count + code[part] / 2u)
        bits |= (uint64_t)(code[part] & 1) << length++;
    if (part != 2 * count - 2) write_word(coder, code, count, part);
    while (length-- > 0) huffman_code_bit(coder, false, bits >> length & 1);
}

uint32_t huffman_code_word(huffman_coder *coder, bool decoding, const uint16_t *code,
                           uint32_t count, uint32_t index) {
    if (!decoding) {
        write_word(coder, code, count, index);
        return index;
    }
    uint32_t part = 2 * count - 2;
    while (part >= count) part = code[2 * part + huffman_code_bit(coder, true, 0)];
    return part;
}
