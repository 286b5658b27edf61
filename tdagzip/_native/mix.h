/* The `mix` model: its recipe, its state, and one loop for each kind of CPU. */
#ifndef TDZ_MIX_H
#define TDZ_MIX_H

#include "range_coder.h"

#define MAX_CONTEXTS 23
#define MAX_INPUTS (MAX_CONTEXTS + 1) /* input 0 is the match model's */
#define FINDERS 2
#define COUNTS 8       /* a lane counts its updates in its low 3 bits */
#define RECORDS 64     /* a node's record of hits and misses has 6 bits */
#define CHECK_BITS 10  /* and the rest of its header checks the hash */
#define CONFIDENCES 16
#define DEPTHS 4
#define NO_SYMBOL 16
#define ABSENCES 8
#define SELECTOR_BITS 12
#define MATCH_GRADES 32
#define STREAKS 128
#define LONGEST_MATCH 64
#define FIRST_LIST 14 /* successors that take one step */
#define LISTED 30     /* successors that take one step or two */
#define UNLISTED 255

enum { FACT_HISTORY, FACT_OLDER, FACT_MATCH, FACT_WORDS, FACT_ABOVE, FACT_LINE, FACT_FOLLOWERS, FACT_LEVEL, FACTS };
enum { STAGE_FIRST_LIST, STAGE_SECOND_LIST, STAGE_HIGH_NIBBLE, STAGE_LOW_NIBBLE };

/* Every field is 64 bits wide, in the order of Recipe.numbers() in models/mix/recipe.py. */
typedef struct {
    uint64_t history, fact, mask, rate;
} mix_context;

typedef struct {
    uint64_t table_bits, stride;
    uint64_t finder_shifts[FINDERS], finder_bits, shortest_match, most_misses;
    uint64_t gate, gate_order, gate_bits;
    uint64_t first_rates[COUNTS - 1], match_rate, knee, drift, error_gain;
    uint64_t first_weight, extra_rate, final_rate, half_life;
    mix_context selector; /* unused if its rate is 0 */
    uint64_t context_count;
    mix_context contexts[MAX_CONTEXTS];
} mix_recipe;

#if defined(__GNUC__)
typedef struct __attribute__((aligned(32), may_alias)) {
#else
typedef struct __declspec(align(32)) {
#endif
    int16_t lane[16];
} lanes;

typedef struct {
    uint8_t entry[16];
} byte_table;

typedef struct {
    uint64_t history, older;
    uint32_t word;
    uint64_t words_before;
    size_t column;
    size_t line_start, line_above;
    uint64_t line_head, field, marks;
    uint32_t fast_level, slow_level;
} mix_facts;

typedef struct {
    uint64_t hash;
    uint32_t slot, candidate;
} mix_finder;

typedef struct {
    uint32_t pointer; /* 0 if there is no match */
    uint32_t length, misses;
    mix_finder finders[FINDERS];
} mix_match;

/* All that the model knows. It holds no pointers, so that a copy of its bytes is a copy of the model. */
typedef struct {
    mix_recipe recipe;
    size_t size; /* of this struct and the tables behind it */
    size_t nodes_at, weights_by_situation_at, weights_by_selector_at, positions_at, streaks_at, followers_at;
    unsigned facts_used;
    bool ranked;

    size_t position;
    uint64_t steps;
    mix_facts facts;
    mix_match match;

    byte_table rates[MAX_INPUTS];
    byte_table squash_low, squash_high, drop_low, drop_high;
    lanes paths[16];
    uint16_t next_record[2][RECORDS];
    uint8_t next_streak[2][STREAKS];
    uint8_t length_grades[LONGEST_MATCH + 1], miss_grades[33], confidences[1024], odds_shifts[256];
    uint8_t letters[256];

    uint32_t odds[MATCH_GRADES][STREAKS];
    lanes match_nodes[DEPTHS][CONFIDENCES][NO_SYMBOL + 1];
    lanes weights_by_record[MAX_INPUTS][RECORDS];
    uint8_t successors[256][LISTED];
    uint8_t ranks[256][256];
} mix_model;

bool mix_recipe_is_valid(const mix_recipe *recipe);

/* `successors` is NULL for plain nibbles, or for each previous byte its LISTED successors. */
mix_model *mix_new(const mix_recipe *recipe, const uint8_t *successors);
void mix_free(mix_model *model);

/* Code text[model->position:end]. The decoder writes those bytes, and reads only the ones before. */
typedef tdz_status mix_loop(mix_model *model, range_coder *coder, uint8_t *text, size_t end);

typedef struct {
    const char *name;
    mix_loop *encode, *decode;
} mix_kernel;

/* Each returns NULL if this build or this CPU lacks it. */
const mix_kernel *mix_portable(void);
const mix_kernel *mix_avx2(void);

#define HASH_A 0x9E3779B97F4A7C15ull
#define HASH_B 0xD6E8FEB86659FD93ull
#define HASH_C 0x2F0B4C47u

#endif
