/* The twin of formats/deflate/huffman.py. */
#ifndef TDZ_DEFLATE_HUFFMAN_H
#define TDZ_DEFLATE_HUFFMAN_H

#include "formats/deflate/syntax.h"

enum { MOST_NODES = 2 * LITERALS, HEIGHT_BITS = 16 };

/* A weight is a count over a subtree's height. */
static void sink(uint16_t *heap, uint32_t size, uint32_t place, const uint64_t *weights) {
    uint16_t node = heap[place];
    for (uint32_t child; (child = 2 * place + 1) < size; place = child) {
        child += child + 1 < size && weights[heap[child + 1]] <= weights[heap[child]];
        if (weights[node] <= weights[heap[child]]) break;
        heap[place] = heap[child];
    }
    heap[place] = node;
}

static void make_room(uint32_t *tally, uint32_t too_deep, uint32_t most_bits) {
    for (uint32_t moved = 0; moved < too_deep; moved += 2) {
        uint32_t depth = most_bits - 1;
        while (!tally[depth]) depth--;
        tally[depth]--, tally[depth + 1] += 2, tally[most_bits]--;
    }
}

static void lengths_for(const uint32_t *counts, uint32_t symbols, uint32_t most_bits,
                        uint8_t *lengths) {
    uint64_t weights[MOST_NODES];
    uint16_t heap[LITERALS], parents[MOST_NODES], joined[MOST_NODES];
    uint32_t size = 0, nodes = symbols, count = 0;
    for (uint32_t symbol = 0; symbol < symbols; symbol++)
        if ((weights[symbol] = (uint64_t)counts[symbol] << HEIGHT_BITS))
            heap[size++] = (uint16_t)symbol;
    for (; size < 2; size++) {
        heap[size] = size && heap[0] < 2 ? heap[0] + 1 : 0;
        weights[heap[size]] = 1 << HEIGHT_BITS;
    }
    for (uint32_t place = size / 2; place--;) sink(heap, size, place, weights);

    while (size > 1) {
        uint16_t first = heap[0];
        heap[0] = heap[--size];
        sink(heap, size, 0, weights);
        parents[joined[count++] = first] = (uint16_t)nodes;
        parents[joined[count++] = heap[0]] = (uint16_t)nodes;
        uint64_t one = weights[first], other = weights[heap[0]];
        weights[nodes] = one + other - TDZ_MIN((uint16_t)one, (uint16_t)other) + 1;
        heap[0] = (uint16_t)nodes++;
        sink(heap, size, 0, weights);
    }

    uint8_t depths[MOST_NODES] = {0};
    uint32_t tally[MOST_BITS + 1] = {0}, too_deep = 0;
    for (uint32_t i = count; i--;) {
        uint32_t node = joined[i], above = depths[parents[node]];
        too_deep += above == most_bits;
        depths[node] = (uint8_t)TDZ_MIN(above + 1, most_bits);
        tally[depths[node]] += node < symbols;
    }
    if (too_deep) {
        make_room(tally, too_deep, most_bits);
        for (uint32_t i = 0, depth = most_bits; i < count; i++) {
            if (joined[i] >= symbols) continue;
            while (!tally[depth]) depth--;
            depths[joined[i]] = (uint8_t)depth, tally[depth]--;
        }
    }
    memcpy(lengths, depths, symbols);
}

static length_run next_run(const uint8_t *lengths, uint32_t place, uint32_t start, uint32_t end) {
    uint32_t length = lengths[place], count = 1, symbol;
    while (place + count < end && lengths[place + count] == length) count++;
    if (length) symbol = place > start && lengths[place - 1] == length ? AGAIN : length;
    else symbol = count >= run_base(MANY_ZEROS) ? MANY_ZEROS : FEW_ZEROS;
    if (count < run_base(symbol)) return (length_run){(uint8_t)length, 1};
    return (length_run){(uint8_t)symbol,
                        (uint8_t)TDZ_MIN(count, run_base(symbol) + (1u << run_bits(symbol)) - 1)};
}

#endif
