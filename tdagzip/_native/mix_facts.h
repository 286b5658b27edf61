/* The twin of models/mix/facts.py: what contexts are made of. */

#define USES(fact) (model->facts_used >> (fact) & 1)
#define WORD_BITS 21

TDZ_INLINE uint32_t *followers_of(mix_model *model) { return (uint32_t *)((uint8_t *)model + model->followers_at); }

/* The seven bytes around the one a stride ago. */
TDZ_INLINE uint64_t row_above(const mix_model *model, const uint8_t *text, size_t position) {
    size_t stride = (size_t)model->recipe.stride;
    return stride > 3 && position >= stride + 4 ? load_little(text + position - stride - 4) >> 8 : 0;
}

/* Fill in the facts that the recipe uses, all but FACT_MATCH. */
TDZ_INLINE void facts_gather(mix_model *model, const mix_facts *facts, const uint8_t *text, size_t position,
                             uint64_t values[FACTS]) {
    values[FACT_HISTORY] = facts->history;
    values[FACT_OLDER] = facts->older;
    if (USES(FACT_WORDS)) values[FACT_WORDS] = facts->words_before << WORD_BITS | facts->word >> (32 - WORD_BITS);
    if (model->facts_used < 1 << FACT_ABOVE) return;
    if (USES(FACT_ABOVE)) values[FACT_ABOVE] = row_above(model, text, position) | (uint64_t)facts->column << 56;
    if (USES(FACT_LINE)) {
        size_t column = position - facts->line_start, above = facts->line_above + column;
        uint64_t over = above + 1 < facts->line_start ? text[above] | (uint64_t)text[above + 1] << 8 : 0;
        values[FACT_LINE] = TDZ_MIN(column, 255) | over << 8 | facts->line_head << 24 |
                            (facts->field & 255) << 32 | facts->marks << 40;
    }
    if (USES(FACT_FOLLOWERS)) {
        const uint32_t *followers = followers_of(model);
        values[FACT_FOLLOWERS] =
            followers[facts->history & 255] | (uint64_t)followers[256 + (facts->history & 65535)] << 32;
    }
    if (USES(FACT_LEVEL)) {
        uint64_t above = row_above(model, text, position);
        uint32_t over = (uint32_t)((above >> 8 & 255) + (above >> 16 & 255) + 2 * (above >> 24 & 255) +
                                   (above >> 32 & 255) + (above >> 40 & 255));
        uint32_t near = (over + 2 * (facts->history & 255) + (facts->fast_level >> 7)) / 10;
        values[FACT_LEVEL] = facts->fast_level >> 8 | (facts->slow_level >> 8) << 8 | (over / 6) << 16 | near << 24;
    }
}

TDZ_INLINE void facts_observe(mix_model *model, mix_facts *facts, size_t position, uint32_t byte) {
    uint32_t letter = model->letters[byte];
    if (USES(FACT_WORDS)) {
        uint64_t ended = facts->words_before << WORD_BITS | facts->word >> (32 - WORD_BITS);
        facts->words_before = choose(!letter & (facts->word != 0), ended, facts->words_before);
        facts->word = (uint32_t)choose(letter, (facts->word + letter) * HASH_C, 0);
    }
    if (model->facts_used >= 1 << FACT_ABOVE) {
        if (USES(FACT_ABOVE) && ++facts->column >= model->recipe.stride) facts->column = 0;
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
        if (USES(FACT_FOLLOWERS)) {
            uint32_t *one = followers_of(model) + (facts->history & 255);
            uint32_t *two = followers_of(model) + 256 + (facts->history & 65535);
            *one = *one << 8 | byte;
            *two = *two << 8 | byte;
        }
        if (USES(FACT_LEVEL)) {
            facts->fast_level += (byte << 6) - (facts->fast_level >> 2);
            facts->slow_level += (byte << 4) - (facts->slow_level >> 4);
        }
    }
    facts->older = facts->older << 8 | facts->history >> 56;
    facts->history = facts->history << 8 | byte;
}
