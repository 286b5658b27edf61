/* The twin of models/mix/tokens.py: the text with its details left out. */
#ifndef TDZ_MIX_TOKENS_H
#define TDZ_MIX_TOKENS_H

#include "models/mix/mix.h"

typedef struct {
    uint64_t shapes, skeleton;
    uint32_t token, token_before, digits, digits_before, template, template_above;
    bool is_word, naming;
    uint32_t depth, tags[TAGS];
    uint32_t sequel_slots[2];
} mix_tokens;

#define IS_DIGIT(byte) ((uint32_t)(byte) - '0' < 10)
#define IS_PLAIN(byte) (model->roles[byte] == ROLE_PLAIN)

TDZ_INLINE uint32_t stir(uint32_t hash, uint32_t value) {
    hash = (hash + value + 1) * HASH_C;
    return hash ^ hash >> 15;
}

/* A hash's top `bits`, moved up by `shift`. */
TDZ_INLINE uint64_t part(uint32_t hash, int bits, int shift) {
    return (uint64_t)(hash >> (32 - bits)) << shift;
}

TDZ_INLINE uint64_t skeleton_of(const mix_tokens *tokens) {
    return tokens->skeleton << 16 | tokens->digits >> 16;
}

TDZ_INLINE void tokens_gather(mix_model *model, const mix_tokens *tokens, uint64_t values[FACTS]) {
    values[FACT_SHAPE] = tokens->shapes;
    values[FACT_SKELETON] = skeleton_of(tokens);
    if (USES(FACT_TEMPLATE))
        values[FACT_TEMPLATE] = part(tokens->digits, 16, 0) | part(tokens->digits_before, 16, 16) |
                                part(tokens->template, 16, 32) |
                                part(tokens->template_above, 16, 48);
    if (USES(FACT_TOKENS))
        values[FACT_TOKENS] = part(tokens->token, 16, 0) | part(tokens->token_before, 16, 16) |
                              part(tokens->tags[tokens->depth % TAGS], 16, 32) |
                              part(tokens->tags[(tokens->depth + 1) % TAGS], 16, 48);
    if (USES(FACT_SEQUELS)) {
        const uint32_t *sequels = TABLE_AT(model, SEQUELS);
        values[FACT_SEQUELS] =
            sequels[tokens->sequel_slots[0]] | (uint64_t)sequels[tokens->sequel_slots[1]] << 32;
    }
}

TDZ_INLINE void follow_tags(mix_model *model, mix_tokens *tokens, uint32_t byte, uint32_t last) {
    if (IS_PLAIN(byte)) {
        tokens->depth += last == '<';
        tokens->naming |= last == '<';
        return;
    }
    if (tokens->naming) tokens->tags[tokens->depth % TAGS] = tokens->token_before;
    tokens->naming = false;
    if (model->roles[byte] == ROLE_OPENER)
        tokens->tags[++tokens->depth % TAGS] = tokens->token_before;
    tokens->depth -= (model->roles[byte] == ROLE_CLOSER) | ((last == '<') & (byte == '/')) |
                     ((last == '/') & (byte == '>'));
}

TDZ_INLINE void follow_sequels(mix_model *model, mix_tokens *tokens, uint32_t byte,
                               const bool tracing) {
    uint32_t *sequels = TABLE_AT(model, SEQUELS);
    const uint64_t keys[2] = {tokens->token ? tokens->token : tokens->token_before + (uint64_t)byte,
                              skeleton_of(tokens) << 16 | 1};
    for (int i = 0; i < 2; i++) {
        uint32_t *sequel = sequels + tokens->sequel_slots[i];
        if (tracing) mix_touch(model, sequel, sizeof *sequel);
        *sequel = *sequel << 8 | byte;
        tokens->sequel_slots[i] = (uint32_t)(keys[i] * HASH_A >> (64 - SEQUEL_BITS));
        TDZ_PREFETCH(sequels + tokens->sequel_slots[i]);
    }
}

TDZ_INLINE void tokens_observe(mix_model *model, mix_tokens *tokens, uint32_t byte, uint32_t last,
                               const bool tracing) {
    uint32_t shape = model->shapes[byte];
    tokens->shapes =
        choose(shape == (tokens->shapes & 255), tokens->shapes, tokens->shapes << 8 | shape);
    if (IS_DIGIT(byte)) {
        tokens->digits = (tokens->digits + byte) * HASH_C;
    } else {
        if (tokens->digits) tokens->digits_before = tokens->digits;
        tokens->digits = 0;
        tokens->skeleton = tokens->skeleton << 8 | byte;
        if (byte == '\n') tokens->template_above = tokens->template;
        tokens->template = byte == '\n' ? 0 : (tokens->template + byte) * HASH_C;
    }
    if (IS_PLAIN(byte)) {
        if (!tokens->token) tokens->is_word = !IS_DIGIT(byte);
        tokens->token = (tokens->token + byte) * HASH_C;
    } else if (tokens->token) {
        tokens->token_before = tokens->token;
        tokens->token = 0;
    }
    if (USES(FACT_TOKENS)) follow_tags(model, tokens, byte, last);
    if (USES(FACT_SEQUELS)) follow_sequels(model, tokens, byte, tracing);
}

#endif
