/* The `mix` model: its recipe and its state. loop.h runs it. */
#ifndef TDZ_MIX_H
#define TDZ_MIX_H

#include "coders/arithmetic.h"
#include "models/mix/spelling.h"

#define MAX_CONTEXTS 31
#define MAX_SELECTORS 7
#define MAX_INPUTS (MAX_CONTEXTS + 1) /* the last input is the match model's */
#define MAX_CURSORS 4
#define MARGIN 32 /* zeros before the text, so that a look back needs no test */
#define RECORD_GAP LONGEST_ORDER /* zeros before each record of a prior */
#define COUNTS 8 /* a lane counts its updates in its low 3 bits */
#define HIT_HISTORIES 64 /* a node's hit history has 6 bits */
#define LOGIT_SHIFT 10 /* a mixed logit counts 1024ths of a bit */
#define CONFIDENCES 16
#define DEPTHS 4
#define ABSENCES 8
#define SELECTOR_BITS 12
#define MATCH_GRADES 32
#define STREAKS 128
#define LONGEST_MATCH 64
#define LONGEST_ORDER 24 /* the most bytes that a finder hashes */

/* clang-format off */
enum {
    FACT_HISTORY, FACT_OLDER, FACT_MATCH, FACT_WORDS, FACT_ABOVE, FACT_LINE, FACT_FOLLOWERS,
    FACT_LOUDNESS, FACT_ARM64, FACT_X86, FACT_WASM, FACT_WASM_STACK,
    FACT_SHAPE, FACT_SKELETON, FACT_TEMPLATE, FACT_TOKENS, FACT_SEQUELS, FACT_LINE_NUMBER,
    FACT_FIELD, FACT_CELL, FACT_ROW, FACT_FIELD_NUMBER,
    FACT_FLOW, FACT_JOINED, FACT_PHRASE, FACT_CLAUSE, FACT_OUTLINE, FACT_LAYOUT, FACT_RECALL, FACTS
};
/* clang-format on */

/* A bit for each fact from `first` up to `end`. */
#define FACTS_FROM(first, end) ((1u << (end)) - (1u << (first)))

/* What a byte is to tokens and fields. The first roles are the kinds of separator. */
enum { SEPARATORS = 6, ROLE_PLAIN = SEPARATORS, ROLE_QUOTE, ROLE_OPENER, ROLE_CLOSER, ROLE_OTHER };

#define TAGS 8
#define SEQUEL_BITS 18
#define RECALL_BITS 20
#define FIELD_BITS 12
#define SERIES_BITS 13
#define GUESSES 4

typedef struct {
    uint32_t start, value;
    uint8_t sames, echo;
} mix_field_memory;

typedef struct {
    uint64_t number, change;
    uint8_t digits, best, hits, errors[GUESSES];
} mix_series;

typedef struct {
    mix_field_memory fields[1 << FIELD_BITS];
    mix_series by_line[1 << SERIES_BITS], by_field[1 << SERIES_BITS];
} mix_cursor_tables;

/* Every field is 64 bits wide, in the order of Recipe.numbers() in models/mix/recipe.py. */
typedef struct {
    uint64_t history, fact, mask, rate;
} mix_context;

typedef struct {
    uint64_t table_bits, stride, cursors, chunk_bits;
    uint64_t short_order, long_order, finder_bits, shortest_match, most_misses;
    uint64_t gate, gate_order, gate_bits;
    uint64_t first_rates[COUNTS - 1], match_rate, knee, drift, error_gain;
    uint64_t first_weight, extra_rate, final_rate, half_life;
    uint64_t context_count, selector_count;
    mix_context contexts[MAX_CONTEXTS + MAX_SELECTORS]; /* the selectors follow the contexts */
} mix_recipe;

#define WAYS 8
#define FROZEN_BUCKET (WAYS * (2 + 8)) /* the checks, and then the nodes */
#define START_ROW (4 + 16) /* a table, an input and a set, and then a byte for each lane */

/* What a model knows before its first byte. It does not own `buckets` or `rows`. */
typedef struct {
    size_t frozen; /* how many of the recipe's first contexts have their nodes here */
    const uint8_t *buckets, *rows;
    size_t bucket_count, row_count;
} mix_start;

#if defined(__GNUC__)
typedef struct __attribute__((aligned(32), may_alias)) {
#else
typedef struct __declspec(align(32)) {
#endif
    int16_t lane[16];
} lanes;

static inline lanes in_every_lane(uint64_t value) {
    lanes result;
    for (int lane = 0; lane < 16; lane++) result.lane[lane] = (int16_t)value;
    return result;
}

/* A mask for the newest `count` bytes of a history, or for none if that is negative. */
static inline uint64_t newest_bytes(int64_t count) {
    return count >= 8 ? UINT64_MAX : (1ull << 8 * TDZ_MAX(count, 0)) - 1;
}

/* Sixteen bytes, twice over, as AVX2 looks each half of a register up in its own half. */
typedef struct {
    uint8_t entry[32];
} byte_table;

/* The numbers that the vector code needs in every lane. */
typedef struct {
    lanes knee, drift, error_gain, learning_rate;
    lanes one, half, count_mask, largest_logit, largest;
} mix_constants;

/* The tables behind a model, in order. Only a copy has the last: a bit for each changed line. */
/* clang-format off */
enum {
    AT_WEIGHTS_BY_ORDER, AT_WEIGHTS_BY_SELECTOR, AT_FOLLOWERS, AT_SEQUELS, AT_CURSOR_TABLES,
    AT_RECALLS, AT_STREAKS, AT_POSITIONS, AT_NODES, AT_TEXT, AT_TOUCHED, AT_COUNT
};
/* clang-format on */

/* All that the model knows. It holds no pointers into itself, so that a copy of its bytes is a copy
 * of the model. */
typedef struct {
    mix_recipe recipe;
    mix_start start; /* all 0 for a blank model */
    size_t size; /* of this struct and the tables behind it */
    size_t at[AT_COUNT]; /* where each of those starts */
    size_t length; /* of the text so far, with its margin */
    size_t limit; /* the most that `length` may become */
    uint64_t steps;
    volatile uint32_t *gauge; /* NULL, or where another thread reads the count of bytes coded */

    /* Worked out from the recipe. */
    unsigned facts_used;
    uint64_t table_shift, finder_shift, gate_shift;
    uint64_t short_mask, long_masks[2], gate_mask;
    uint32_t place_mask;
    uint64_t salts[MAX_INPUTS];
    mix_constants all;
    byte_table rates[MAX_INPUTS];

    /* The same for every recipe. */
    byte_table squash_low, squash_high, drop_low, drop_high, frozen_logits;
    lanes paths[16], blank_node;
    uint8_t next_hits[4 * HIT_HISTORIES];
    uint8_t next_streak[2][STREAKS];
    uint8_t length_grades[LONGEST_MATCH + 1], miss_grades[33], confidences[1024],
        counter_shifts[256];
    uint8_t letters[256], shapes[256], roles[256];

    uint32_t counters[MATCH_GRADES][STREAKS];
    lanes match_nodes[DEPTHS][CONFIDENCES][NO_SYMBOL + 1];
    lanes weights_by_hits[MAX_INPUTS][HIT_HISTORIES];
    spelling_tables spelling;
} mix_model;

#define USES(fact) (model->facts_used & 1u << (fact))
#define TABLE_AT(model, table) ((void *)((uint8_t *)(model) + (model)->at[AT_##table]))

bool mix_recipe_is_valid(const mix_recipe *recipe);

/* A model with room for `capacity` bytes of text. `successors` is NULL for plain nibbles, or for
 * each previous byte its LISTED successors. */
mix_model *mix_new(const mix_recipe *recipe, const uint8_t *successors, size_t capacity);
void mix_free(mix_model *model);

/* Give a new model a start, which must outlive it. */
void mix_begin_at(mix_model *model, const mix_start *start);

/* A copy that notes what it changes, so that mix_restore() can cheaply make it equal `original`
 * again. */
mix_model *mix_copy(const mix_model *original);
void mix_restore(mix_model *copy, const mix_model *original);

#define LINE 64 /* the bytes that one bit of `touched` stands for */

TDZ_INLINE void mix_touch(mix_model *model, const void *start, size_t size) {
    uint64_t *touched = TABLE_AT(model, TOUCHED);
    size_t offset = (size_t)((const uint8_t *)start - (const uint8_t *)model);
    for (size_t line = offset / LINE; line * LINE < offset + size; line++)
        touched[line / 64] |= 1ull << line % 64;
}

/* Add `size` bytes to the model's text. An encoder takes them from `source`, and a decoder has
 * none. */
typedef tdz_status mix_loop(mix_model *model, range_coder *coder, const uint8_t *source,
                            size_t size);

#define HASH_A 0x9E3779B97F4A7C15ull
#define HASH_B 0xD6E8FEB86659FD93ull
#define HASH_C 0x2F0B4C47u

#endif
