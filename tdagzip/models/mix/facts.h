/* The twin of models/mix/facts.py: what contexts are made of. */
#include "models/mix/fields.h"
#include "models/mix/instructions.h"
#include "models/mix/numerals.h"
#include "models/mix/tokens.h"
#include "models/mix/words.h"

#define USES_RARE_FACTS \
    (model->facts_used & ~(1u << FACT_HISTORY | 1u << FACT_MATCH | 1u << FACT_WORDS))
#define USES_INSTRUCTIONS (model->facts_used & 15u << FACT_ARM64)
#define USES_TOKENS (model->facts_used & FACTS_FROM(FACT_SHAPE, FACT_FLOW))
#define USES_FIELDS (model->facts_used & FACTS_FROM(FACT_FIELD, FACT_FLOW))
#define USES_PIECES (model->facts_used & FACTS_FROM(FACT_FLOW, FACTS))
#define WORD_BITS 21
#define MOST_PHASES 24 /* each byte of a record this short has means of its own */

typedef struct {
    uint64_t history;
    uint64_t word, words_before;
    size_t column;
    size_t line_start, line_above;
    uint64_t line_head, field, marks;
    uint16_t fast_means[MOST_PHASES], slow_means[MOST_PHASES];
    uint64_t arm64, x86, wasm, wasm_stack;
    mix_tokens tokens;
    mix_fields fields;
    mix_numerals by_line, by_field;
    mix_words words;
} mix_facts;

/* The facts at the start of a chunk. Each cursor keeps its tables from one of its chunks to the
 * next. */
TDZ_INLINE mix_facts facts_at(mix_model *model, size_t cursor, size_t start, size_t column) {
    mix_facts facts = {
        .column = column, .line_start = start, .line_above = start, .fields.start = start};
    if (USES_TOKENS) {
        mix_cursor_tables *tables = (mix_cursor_tables *)TABLE_AT(model, CURSOR_TABLES) + cursor;
        facts.fields.memories = tables->fields;
        facts.by_line.known = tables->by_line;
        facts.by_field.known = tables->by_field;
    }
    return facts;
}

/* The seven bytes around the one a stride ago. */
TDZ_INLINE uint64_t row_above(const mix_model *model, const uint8_t *text, size_t position) {
    size_t stride = (size_t)model->recipe.stride;
    return stride && position >= stride + 4 ? load_little(text + position - stride - 4) >> 8 : 0;
}

TDZ_INLINE uint64_t words_of(const mix_facts *facts) {
    return facts->words_before << WORD_BITS | facts->word >> (32 - WORD_BITS);
}

TDZ_INLINE size_t phase_of(const mix_model *model, const mix_facts *facts) {
    return model->recipe.stride <= MOST_PHASES ? facts->column : 0;
}

/* A mean's logarithm, in 16ths of an octave. */
TDZ_INLINE uint64_t loudness(uint32_t mean) {
    uint32_t octave = top_bit(mean + 16) - 4;
    return 16 * octave + ((mean + 16) >> octave) - 16;
}

/* The facts about structure take much code, so all the copies of the loop share one of it. */
TDZ_NOINLINE void gather_structure(mix_model *model, const mix_facts *facts, const uint8_t *text,
                                   uint64_t values[FACTS]) {
    tokens_gather(model, &facts->tokens, values);
    if (USES_FIELDS) fields_gather(&facts->fields, &facts->tokens, text, values);
    if (USES(FACT_LINE_NUMBER)) values[FACT_LINE_NUMBER] = numerals_gather(&facts->by_line);
    if (USES(FACT_FIELD_NUMBER)) values[FACT_FIELD_NUMBER] = numerals_gather(&facts->by_field);
}

/* Fill in the facts that the recipe uses, all but FACT_MATCH. */
TDZ_INLINE void facts_gather(mix_model *model, const mix_facts *facts, const uint8_t *text,
                             size_t position, uint64_t values[FACTS]) {
    values[FACT_HISTORY] = facts->history;
    values[FACT_WORDS] = words_of(facts);
    if (!USES_RARE_FACTS) return;
    if (USES_INSTRUCTIONS) {
        values[FACT_ARM64] = facts->arm64;
        values[FACT_X86] = facts->x86;
        values[FACT_WASM] = facts->wasm;
        values[FACT_WASM_STACK] = facts->wasm_stack;
    }
    if (USES_TOKENS) gather_structure(model, facts, text, values);
    if (USES_PIECES) words_gather(model, &facts->words, values);
    if (USES(FACT_OLDER)) values[FACT_OLDER] = load_big(text + position - 16);
    if (USES(FACT_ABOVE))
        values[FACT_ABOVE] = row_above(model, text, position) | (uint64_t)facts->column << 56;
    if (USES(FACT_LINE)) {
        size_t column = position - facts->line_start, above = facts->line_above + column;
        uint64_t over =
            choose(above + 1 < facts->line_start, text[above] | (uint64_t)text[above + 1] << 8, 0);
        values[FACT_LINE] = TDZ_MIN(column, 255) | over << 8 | facts->line_head << 24 |
                            (facts->field & 255) << 32 | facts->marks << 40;
    }
    if (USES(FACT_FOLLOWERS)) {
        const uint32_t *followers = TABLE_AT(model, FOLLOWERS);
        values[FACT_FOLLOWERS] = followers[facts->history & 255] |
                                 (uint64_t)followers[256 + (facts->history & 65535)] << 32;
    }
    if (USES(FACT_LOUDNESS)) {
        uint64_t above = row_above(model, text, position), phase = phase_of(model, facts);
        uint32_t over = 0;
        for (int i = 0; i < 7; i++)
            over += (uint32_t)(above >> 8 * i & 255) * (uint32_t)(i < 4 ? i + 1 : 7 - i);
        values[FACT_LOUDNESS] = loudness(facts->fast_means[phase]) |
                                loudness(facts->slow_means[phase]) << 8 |
                                loudness(16 * over) << 16 | phase << 56;
    }
}

TDZ_NOINLINE void observe_structure(mix_model *model, mix_facts *facts, size_t position,
                                    uint32_t byte, const bool tracing) {
    tokens_observe(model, &facts->tokens, byte, facts->history & 255, tracing);
    if (USES(FACT_LINE_NUMBER)) {
        numerals_observe(model, &facts->by_line, byte, tracing);
        if (!IS_DIGIT(byte)) facts->by_line.series = facts->tokens.template;
    }
    if (USES(FACT_FIELD_NUMBER)) numerals_observe(model, &facts->by_field, byte, tracing);
    if (USES_FIELDS && fields_observe(model, &facts->fields, &facts->tokens, position, byte,
                                      facts->history, tracing)) {
        facts->by_field.series = facts->fields.name;
        TDZ_PREFETCH(series_of(&facts->by_field));
    }
}

TDZ_NOINLINE void observe_instructions(const mix_model *model, mix_facts *facts, uint32_t byte) {
    if (USES(FACT_ARM64)) facts->arm64 = read_arm64(facts->arm64, byte);
    if (USES(FACT_X86)) facts->x86 = read_x86(facts->x86, byte);
    if (USES(FACT_WASM)) facts->wasm = read_wasm(facts->wasm, byte);
    if (USES(FACT_WASM_STACK)) facts->wasm_stack = read_wasm_stack(facts->wasm_stack, byte);
}

/* Take in the byte at `position`, before it joins the history. */
TDZ_INLINE void facts_observe(mix_model *model, mix_facts *facts, size_t position, uint32_t byte,
                              const bool tracing) {
    if (model->facts_used >= 1 << FACT_WORDS) {
        uint32_t letter = model->letters[byte];
        if (USES(FACT_WORDS)) {
            uint64_t ended =
                if_below((uint32_t)facts->word, 1, facts->words_before, words_of(facts));
            facts->words_before = if_below(letter, 1, ended, facts->words_before);
            facts->word = if_below(letter, 1, 0, ((uint32_t)facts->word + letter) * HASH_C);
        }
        if (USES(FACT_LINE)) {
            bool repeated_space = (byte == ' ') & ((facts->history & 255) == ' ');
            bool mark = !letter & (byte - '0' > 9) & !repeated_space;
            facts->marks = choose(mark, facts->marks << 8 | byte, facts->marks);
            facts->field += mark & ((byte == ',') | (byte == '\t') | (byte == ' ') | (byte == ';'));
            facts->line_head = choose(!facts->line_head & (byte > ' '), byte, facts->line_head);
            if (byte == '\n') {
                facts->line_above = facts->line_start;
                facts->line_start = position + 1;
                facts->line_head = facts->field = 0;
            }
        }
        if (USES_TOKENS) observe_structure(model, facts, position, byte, tracing);
        if (USES_PIECES) words_observe(model, &facts->words, facts->history << 8 | byte, tracing);
        if (USES(FACT_FOLLOWERS)) {
            uint32_t *followers = TABLE_AT(model, FOLLOWERS);
            uint32_t *one = followers + (facts->history & 255),
                     *two = followers + 256 + (facts->history & 65535);
            if (tracing) mix_touch(model, one, sizeof *one), mix_touch(model, two, sizeof *two);
            *one = *one << 8 | byte;
            *two = *two << 8 | byte;
        }
        if (USES(FACT_LOUDNESS)) {
            size_t phase = phase_of(model, facts);
            facts->fast_means[phase] +=
                (uint16_t)((byte << 6) - ((facts->fast_means[phase] + 3u) >> 2));
            facts->slow_means[phase] +=
                (uint16_t)((byte << 4) - ((facts->slow_means[phase] + 15u) >> 4));
        }
        if (USES_INSTRUCTIONS) observe_instructions(model, facts, byte);
        if (USES(FACT_ABOVE) || USES(FACT_LOUDNESS))
            facts->column = if_below((uint32_t)facts->column + 1, (uint32_t)model->recipe.stride,
                                     facts->column + 1, 0);
    }
}

TDZ_INLINE uint64_t hash_context(const mix_context *context, uint64_t history, uint64_t fact) {
    return ((history & context->history) * HASH_A + (fact & context->mask)) * HASH_B;
}
