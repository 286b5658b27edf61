/* The twin of formats/deflate/writing.py. */
#ifndef TDZ_DEFLATE_WRITING_H
#define TDZ_DEFLATE_WRITING_H

#include "formats/deflate/token_predictor.h"

/* Each write stores eight bytes, so `reserve` allows for that. */
typedef struct {
    uint8_t *data;
    size_t size, capacity;
    uint64_t held;
    uint32_t count;
    bool corrupt;
} bit_writer;

enum { MOST_TOKEN_BYTES = 6, MOST_HEADER_BYTES = 1024 };

static bool reserve(bit_writer *bits, size_t more) {
    if (bits->size + more + 8 <= bits->capacity) return true;
    size_t capacity = bits->size + bits->size / 2 + more + 8;
    uint8_t *data = realloc(bits->data, capacity);
    if (data) bits->data = data, bits->capacity = capacity;
    return data;
}

/* Up to 56 bits. */
TDZ_INLINE void put(bit_writer *bits, uint64_t value, uint32_t count) {
    bits->held |= value << bits->count;
    memcpy(bits->data + bits->size, &bits->held, sizeof bits->held);
    count += bits->count;
    bits->size += count / 8, bits->held >>= count & ~7u, bits->count = count % 8;
}

typedef struct {
    const uint8_t *lengths;
    uint16_t words[LITERALS];
} word_list;

static void words_for(bit_writer *bits, const uint8_t *lengths, uint32_t symbols, word_list *made) {
    bits->corrupt |= tdz_spare(lengths, symbols) < 0;
    tdz_words_of(made->lengths = lengths, symbols, made->words);
}

/* A symbol, and the `count` bits that follow it. */
TDZ_INLINE void put_symbol(bit_writer *bits, const word_list *code, uint32_t symbol, uint32_t extra,
                           uint32_t count) {
    uint32_t length = code->lengths[symbol];
    bits->corrupt |= !length;
    put(bits, code->words[symbol] | (uint64_t)extra << length, length + count);
}

static void write_header(bit_writer *bits, const header *made) {
    put(bits, (made->listed[0] - 257) | (made->listed[1] - 1) << 5 | (made->listed[2] - 4) << 10,
        14);
    for (uint32_t i = 0; i < made->listed[2]; i++) put(bits, made->run_lengths[RUN_ORDER[i]], 3);
    word_list code;
    words_for(bits, made->run_lengths, RUNS, &code);
    for (uint32_t i = 0; i < made->run_count; i++) {
        length_run run = made->runs[i];
        put_symbol(bits, &code, run.symbol, run.count - run_base(run.symbol), run_bits(run.symbol));
    }
}

/* It stops once it has passed `room`. It returns false if memory runs out. */
static bool write_tokens(bit_writer *writer, const header *made, const token_list *tokens,
                         size_t room) {
    enum { BATCH = 4096 };
    word_list literals, distances;
    words_for(writer, made->literals, LITERALS, &literals);
    words_for(writer, made->distances, DISTANCES, &distances);
    for (size_t first = 0; first < tokens->count && writer->size <= room; first += BATCH) {
        size_t last = TDZ_MIN(first + BATCH, tokens->count);
        if (!reserve(writer, MOST_TOKEN_BYTES * (last - first + 1))) return false;
        bit_writer bits = *writer; /* A local copy stays in registers. */
        for (size_t i = first; i < last; i++) {
            token next = tokens->items[i];
            if (next.length == 1) {
                put_symbol(&bits, &literals, next.value, 0, 0);
                continue;
            }
            uint32_t symbol = length_symbol(next.length),
                     extra = TDZ_MIN(next.length, LONGEST) - LENGTH_BASES[symbol];
            put_symbol(&bits, &literals, END + 1 + symbol, extra, LENGTH_BITS[symbol]);
            symbol = distance_symbol(next.value);
            put_symbol(&bits, &distances, symbol, next.value - distance_base(symbol),
                       distance_bits(symbol));
        }
        *writer = bits;
    }
    put_symbol(writer, &literals, END, 0, 0);
    return true;
}

#endif
