/* The twin of models/mix/fields.py and rows.py: follows the fields of tables, logs and markup. */
#include "models/mix/tokens.h"

#define LEFTS 4
#define LONGEST_SKIP 16
#define LONGEST_QUOTED 1024

typedef struct {
    size_t position;
    uint32_t misses;
} mix_guide;

typedef struct {
    mix_field_memory *memories;
    size_t start, left_starts[LEFTS];
    uint32_t name, key, text, tokens, left, left_size, first, first_size, sames;
    uint32_t quote, separator;
    uint64_t votes[SEPARATORS];
    bool has_values, has_tokens, has_keys, indented;
    mix_guide above, echo;
} mix_fields;

TDZ_INLINE mix_field_memory *field_memory(const mix_fields *fields, uint32_t name) {
    return fields->memories + (name >> (32 - FIELD_BITS));
}

TDZ_INLINE uint64_t guide_value(const mix_guide *guide, const uint8_t *text) {
    return text[guide->position] | (guide->misses & 15) << 8;
}

TDZ_INLINE void fields_gather(const mix_fields *fields, const mix_tokens *tokens,
                              const uint8_t *text, uint64_t values[FACTS]) {
    const mix_field_memory *memory = field_memory(fields, fields->name);
    uint64_t cell = part(stir(fields->name, fields->text), 24, 0);
    values[FACT_FIELD] = part(fields->name, 16, 0) | guide_value(&fields->above, text) << 16 |
                         guide_value(&fields->echo, text) << 28 |
                         (uint64_t)(fields->sames & 15) << 40 |
                         (uint64_t)(memory->sames & 15) << 44 | part(tokens->token, 16, 48);
    values[FACT_CELL] = cell | part(memory->value, 20, 24) | part(fields->left, 20, 44);
    values[FACT_ROW] = cell | part(fields->first, 16, 24) | part(fields->left_size, 12, 40) |
                       part(fields->first_size, 12, 52);
}

TDZ_INLINE void guide_follow(const mix_model *model, mix_guide *guide, const uint8_t *text,
                             uint32_t byte) {
    size_t position = guide->position;
    guide->misses = guide->misses << 1 | (text[position] != byte);
    if (IS_PLAIN(byte)) {
        guide->position += IS_PLAIN(text[position]);
        return;
    }
    for (size_t end = position + LONGEST_SKIP; position < end && IS_PLAIN(text[position]);)
        position++;
    guide->position = position + (text[position] != 0);
}

/* The field ends before `end`. */
TDZ_INLINE void end_field(mix_model *model, mix_fields *fields, size_t end, bool is_value,
                          const bool tracing) {
    const uint8_t *text = TABLE_AT(model, TEXT);
    mix_field_memory *memory = field_memory(fields, fields->name);
    if (tracing) mix_touch(model, memory, sizeof *memory);
    uint32_t value = stir(fields->text, 0);
    bool same = memory->value == value;
    memory->start = (uint32_t)fields->start, memory->value = value,
    memory->sames = (uint8_t)(memory->sames << 1 | same);
    if (!is_value) return;

    uint64_t opening = load_little(text + fields->start);
    uint32_t length = (uint32_t)(end - fields->start), agreed[LEFTS];
    for (int i = 0; i < LEFTS; i++)
        agreed[i] =
            TDZ_MIN(low_zero_bytes(opening ^ load_little(text + fields->left_starts[i])), length);
    uint32_t echo = memory->echo;
    for (uint32_t i = 0; i < LEFTS; i++) echo = agreed[i] > agreed[echo] + 1 ? i : echo;
    memory->echo = (uint8_t)echo;

    for (int i = LEFTS - 1; i; i--) fields->left_starts[i] = fields->left_starts[i - 1];
    fields->left_starts[0] = fields->start;
    fields->sames = fields->sames << 1 | same;
    fields->left = value, fields->left_size = stir(opening & 0xFFFF, length << 16);
    if (!fields->has_values) fields->first = fields->left, fields->first_size = fields->left_size;
    fields->has_values = true;
}

TDZ_INLINE void begin_field(mix_fields *fields, size_t start, uint32_t name) {
    const mix_field_memory *memory = field_memory(fields, name);
    fields->start = start, fields->name = name, fields->text = fields->tokens = 0;
    fields->above = (mix_guide){memory->start, 0};
    fields->echo = (mix_guide){fields->left_starts[memory->echo], 0};
}

/* Returns the name of the next row's first field. */
TDZ_INLINE uint32_t end_row(mix_fields *fields) {
    bool goes_on = fields->indented && fields->has_keys;
    for (uint32_t i = 0; i < SEPARATORS; i++)
        if (fields->votes[i] > fields->votes[fields->separator]) fields->separator = i;
    for (uint32_t i = 0; i < SEPARATORS; i++) fields->votes[i] /= 2;
    fields->quote = fields->has_tokens = fields->has_keys = fields->indented = false;
    if (goes_on) return stir(fields->name, 1);
    return fields->key = fields->has_values = 0;
}

enum { WITHIN, NEXT_FIELD, AFTER_KEY, NEXT_ROW };

/* What a byte that is not plain does to the field. */
TDZ_INLINE int read_mark(mix_model *model, mix_fields *fields, const mix_tokens *tokens,
                         size_t position, uint32_t byte, uint64_t history) {
    static const uint8_t weights[SEPARATORS] = {16, 4, 4, 24, 32, 64};
    const uint8_t *text = TABLE_AT(model, TEXT);
    uint32_t last = history & 255, role = model->roles[byte];
    if (byte == '\n')
        return fields->quote && text[fields->start] == fields->quote &&
                       position - fields->start < LONGEST_QUOTED
                   ? WITHIN
                   : NEXT_ROW;
    if (fields->quote) {
        if (byte == fields->quote && last != '\\') fields->quote = 0;
        return WITHIN;
    }
    if (last == '\n') fields->indented = byte <= ' ';
    if (role == ROLE_QUOTE && model->shapes[last] != 'a' && !IS_DIGIT(last)) fields->quote = byte;
    if (role == ROLE_OPENER && last == ',' && model->roles[history >> 8 & 255] == ROLE_CLOSER &&
        byte != '{')
        return NEXT_ROW;
    if (role < SEPARATORS && !(byte == ' ' && (last == ' ' || !fields->has_tokens))) {
        fields->votes[role] += fields->has_tokens * weights[role];
        if (role == fields->separator) return NEXT_FIELD;
    }
    return (byte == ':' || byte == '=' || byte == '>') && fields->tokens && tokens->is_word
               ? AFTER_KEY
               : WITHIN;
}

/* Take in the byte at `position`, which is in the text and in `tokens` already. Returns whether the
 * name is new. */
TDZ_INLINE bool fields_observe(mix_model *model, mix_fields *fields, const mix_tokens *tokens,
                               size_t position, uint32_t byte, uint64_t history,
                               const bool tracing) {
    const uint8_t *text = TABLE_AT(model, TEXT);
    bool renamed = (history & 255) == '\n' && byte > ' ' && !fields->quote && fields->name;
    if (TDZ_RARELY(renamed)) {
        fields->key = fields->has_values = 0;
        begin_field(fields, position, 0);
    }
    int event = WITHIN;
    if (IS_PLAIN(byte)) {
        fields->tokens += !IS_PLAIN(history & 255);
        fields->has_tokens = true;
    } else {
        event = read_mark(model, fields, tokens, position, byte, history);
    }
    if (event == WITHIN) {
        guide_follow(model, &fields->above, text, byte);
        guide_follow(model, &fields->echo, text, byte);
        fields->text = (fields->text + byte) * HASH_C;
        return renamed;
    }
    end_field(model, fields, position, fields->tokens > (event == AFTER_KEY), tracing);
    uint32_t name = stir(fields->name, 0);
    if (event == NEXT_ROW) name = end_row(fields);
    if (event == AFTER_KEY) {
        name = stir(stir(tokens->token_before, 0), fields->key);
        fields->key = tokens->token_before, fields->has_keys = true;
    }
    begin_field(fields, position + 1, name);
    return true;
}
