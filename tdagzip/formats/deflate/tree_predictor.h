/* The twin of formats/deflate/tree_predictor.py. A decoder's header starts as zeros, and is filled
 * in. */
#ifndef TDZ_DEFLATE_TREE_PREDICTOR_H
#define TDZ_DEFLATE_TREE_PREDICTOR_H

#include "formats/deflate/huffman.h"
#include "formats/deflate/token_predictor.h"

enum { USUAL_LENGTHS = 4, USUAL_RUN = 7, MOST_RUN_BITS = 7 };

static void code_lengths(counters *codec, uint32_t which, uint8_t *real, const uint32_t *counts,
                         uint32_t symbols) {
    uint8_t expected[LITERALS];
    lengths_for(counts, symbols, which == 2 ? MOST_RUN_BITS : MOST_BITS, expected);
    if (ask(codec, FLAGS, USUAL_LENGTHS + which, !memcmp(real, expected, symbols))) {
        memcpy(real, expected, symbols);
        return;
    }
    int values = which == 2 ? 8 : 16;
    for (uint32_t symbol = 0; symbol < symbols; symbol++) {
        int guess = expected[symbol],
            change = ((real[symbol] - guess + values / 2) & (values - 1)) - values / 2;
        int folded = change >= 0 ? 2 * change : -2 * change - 1;
        folded = (int)number(codec, WORD_LENGTH + 16 * which + (uint32_t)guess, (uint32_t)folded,
                             (uint32_t)values - 1);
        real[symbol] = (uint8_t)((guess + (folded >> 1 ^ -(folded & 1))) & (values - 1));
    }
}

static void code_listed(counters *codec, uint32_t which, header *real, const uint8_t *lengths,
                        uint32_t symbols, uint32_t least) {
    uint32_t needed = symbols;
    while (needed > least && !lengths[needed - 1]) needed--;
    real->listed[which] =
        needed + number(codec, LISTED + which, real->listed[which] - needed, symbols - needed);
}

TDZ_INLINE uint32_t kind_of(length_run run) {
    return run.symbol < AGAIN ? 0 : run.symbol - AGAIN + 1u;
}

static void code_runs(counters *codec, header *real) {
    uint8_t lengths[LITERALS + DISTANCES];
    uint32_t first = real->listed[0], total = first + real->listed[1];
    memcpy(lengths, real->literals, first);
    memcpy(lengths + first, real->distances, real->listed[1]);
    real->run_count = 0;
    for (uint32_t place = 0; place < total && !codec->corrupt;) {
        length_run *run = &real->runs[real->run_count++];
        length_run expected =
            next_run(lengths, place, place < first ? 0 : first, place < first ? first : total);
        uint32_t kind = kind_of(expected);
        if (ask(codec, FLAGS, USUAL_RUN + kind,
                run->symbol == expected.symbol && run->count == expected.count)) {
            *run = expected;
        } else if ((kind = number(codec, RUN_KIND + kind, kind_of(*run), 3))) {
            uint32_t symbol = AGAIN + kind - 1, base = run_base(symbol),
                     most = (1u << run_bits(symbol)) - 1;
            *run = (length_run){
                (uint8_t)symbol,
                (uint8_t)(base + number(codec, RUN_COUNT + kind - 1, run->count - base, most))};
            codec->corrupt |= place + run->count > total || (symbol == AGAIN && !place);
            for (uint32_t i = 0; i < run->count && !codec->corrupt; i++)
                codec->corrupt = lengths[place + i] != (symbol == AGAIN ? lengths[place - 1] : 0);
        } else {
            *run = (length_run){lengths[place], 1};
        }
        place += run->count;
    }
}

static void code_header(counters *codec, header *real, const token_list *tokens) {
    uint32_t literals[LITERALS] = {[END] = 1}, distances[DISTANCES] = {0}, runs[RUNS] = {0};
    for (size_t i = 0; i < tokens->count; i++) {
        token next = tokens->items[i];
        if (next.length == 1) literals[next.value]++;
        else
            literals[END + 1 + length_symbol(next.length)]++,
                distances[distance_symbol(next.value)]++;
    }
    code_lengths(codec, 0, real->literals, literals, LITERALS);
    code_lengths(codec, 1, real->distances, distances, DISTANCES);
    code_listed(codec, 0, real, real->literals, LITERALS, END + 1);
    code_listed(codec, 1, real, real->distances, DISTANCES, 1);
    code_runs(codec, real);
    for (uint32_t i = 0; i < real->run_count; i++) runs[real->runs[i].symbol]++;
    code_lengths(codec, 2, real->run_lengths, runs, RUNS);
    uint8_t in_order[RUNS];
    for (uint32_t i = 0; i < RUNS; i++) in_order[i] = real->run_lengths[RUN_ORDER[i]];
    code_listed(codec, 2, real, in_order, RUNS, 4);
}

#endif
