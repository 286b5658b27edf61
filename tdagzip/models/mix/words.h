/* The twin of models/mix/words.py: the text as words and the gaps between them. */
#include "models/mix/tokens.h"

#define LEAST_ROOM (-3)
#define MOST_ROOM 12
#define WIDTH_UNIT 16
#define CURLY 3
#define CURLY_OPENER 0xE2809C
#define CURLY_CLOSER 0xE2809D

typedef struct {
    uint32_t column, width, indent, indent_above;
    bool has_text;
} mix_lines;

typedef struct {
    uint32_t brackets, quote;
} mix_nest;

typedef struct {
    uint64_t flow, joined;
    uint32_t outline, marks;
    uint32_t word, length, gap, span, before[3], clause_head, line_head;
    mix_lines lines;
    mix_nest nest;
    uint32_t recall_slots[4];
} mix_words;

TDZ_INLINE bool ends_wide_character(uint64_t history) {
    return (history & 0xF0C0C0) == 0xE08080 && history & 0x0E0000;
}

TDZ_INLINE uint64_t lines_room(const mix_lines *lines) {
    int room = (int)(lines->width / WIDTH_UNIT) - (int)lines->column;
    return (uint64_t)(TDZ_MIN(TDZ_MAX(room, LEAST_ROOM), MOST_ROOM) - LEAST_ROOM);
}

TDZ_INLINE uint64_t lines_margins(const mix_lines *lines) {
    return (lines->has_text ? 0 : lines->indent + 1) | lines->indent_above << 6;
}

TDZ_INLINE void end_line(mix_lines *lines) {
    uint32_t length = WIDTH_UNIT * lines->column;
    if (length > lines->width) lines->width += (length - lines->width) / 2;
    else if (2 * length > lines->width) lines->width -= (lines->width - length) / 16;
    if (lines->has_text) lines->indent_above = lines->indent;
    lines->column = lines->indent = 0;
    lines->has_text = false;
}

TDZ_INLINE void lines_observe(mix_lines *lines, uint32_t byte) {
    if (byte == '\n') {
        end_line(lines);
        return;
    }
    lines->column = TDZ_MIN(lines->column + ((byte & 0xC0) != 0x80), 255);
    lines->has_text |= byte > ' ';
    lines->indent = TDZ_MIN(lines->indent + !lines->has_text, 62);
}

TDZ_INLINE void nest_observe(const mix_model *model, mix_nest *nest, uint64_t history) {
    uint32_t before = history >> 16 & 255, last = history >> 8 & 255, byte = history & 255;
    if (model->roles[byte] == ROLE_OPENER)
        nest->brackets = nest->brackets << 2 | (byte == '(' ? 1 : byte == '[' ? 2 : 3);
    else if (model->roles[byte] == ROLE_CLOSER) nest->brackets >>= 2;

    if (model->roles[last] == ROLE_QUOTE) {
        uint32_t quote = last == '"' ? 1 : 2;
        if (before <= ' ' || before == '(' || before == '[' || before == '=')
            nest->quote = nest->quote ? nest->quote : quote;
        else if (nest->quote == quote && !model->letters[byte]) nest->quote = 0;
    }
    if ((history & 0xFFFFFF) == CURLY_OPENER) nest->quote = CURLY;
    else if ((history & 0xFFFFFF) == CURLY_CLOSER || (last == '\n' && byte == '\n'))
        nest->quote = 0;
}

TDZ_INLINE uint32_t piece_of(const mix_words *words) {
    return (uint32_t)choose(words->length > 0, words->word, words->gap);
}

/* All the copies of the loop share one of this function, and one of words_observe(). */
TDZ_NOINLINE void words_gather(mix_model *model, const mix_words *words, uint64_t values[FACTS]) {
    uint32_t piece = piece_of(words);
    uint64_t nest = (words->nest.brackets & 3) | words->nest.quote << 2;
    uint64_t room = lines_room(&words->lines);
    uint64_t lengths = words->length | TDZ_MIN(words->length, 3) << 4;
    values[FACT_FLOW] = words->flow;
    values[FACT_JOINED] =
        (words->joined & newest_bytes(6)) | part(words->gap, 12, 48) | (uint64_t)words->span << 60;
    values[FACT_PHRASE] = part(piece, 20, 0) | part(words->before[0], 16, 20) |
                          part(words->before[1], 14, 36) | part(words->before[2], 14, 50);
    values[FACT_CLAUSE] =
        part(piece, 20, 0) | nest << 20 | room << 24 | part(words->clause_head, 16, 28);
    values[FACT_OUTLINE] = part(piece, 16, 0) | nest << 16 | part(words->line_head, 12, 20) |
                           (uint64_t)words->outline << 32;
    values[FACT_LAYOUT] = part(words->gap, 16, 0) | nest << 16 | room << 20 | lengths << 24 |
                          (words->marks & newest_bytes(2)) << 30 |
                          lines_margins(&words->lines) << 46;
    if (USES(FACT_RECALL)) {
        const uint16_t *recalls = TABLE_AT(model, RECALLS);
        uint64_t recall = 0;
        for (int i = 0; i < 4; i++) recall |= (uint64_t)recalls[words->recall_slots[i]] << 16 * i;
        values[FACT_RECALL] = recall;
    }
}

TDZ_INLINE void extend_word(const mix_model *model, mix_words *words, uint32_t byte) {
    words->outline =
        (uint32_t)choose(!words->length, words->outline << 8 | model->shapes[byte], words->outline);
    words->word = stir(words->word, model->letters[byte]);
    words->length = TDZ_MIN(words->length + 1, 15);
    words->span = 0;
    words->joined = words->joined << 8 | model->letters[byte];
}

TDZ_INLINE void end_word(mix_words *words) {
    if (!words->length) return;
    words->before[2] = words->before[1];
    words->before[1] = words->before[0];
    words->before[0] = words->word;
    words->clause_head = words->clause_head ? words->clause_head : words->word;
    words->line_head = words->line_head ? words->line_head : words->word;
    words->word = words->length = words->gap = 0;
}

TDZ_INLINE void extend_gap(const mix_model *model, mix_words *words, uint32_t byte, uint32_t last) {
    words->gap = stir(words->gap, byte);
    words->span = TDZ_MIN(words->span + 1, 15);
    if (!(IS_DIGIT(byte) && IS_DIGIT(last)))
        words->outline = words->outline << 8 | model->shapes[byte];
    if (byte > ' ' && !IS_DIGIT(byte)) words->marks = words->marks << 8 | byte;
    if (byte == '.' || byte == ',' || byte == ';' || byte == ':' || byte == '!' || byte == '?' ||
        byte == '"')
        words->clause_head = 0;
}

TDZ_INLINE void follow_recalls(mix_model *model, mix_words *words, uint32_t byte, bool tracing) {
    uint16_t *recalls = TABLE_AT(model, RECALLS);
    uint32_t piece = piece_of(words);
    const uint64_t keys[4] = {piece, (uint64_t)piece << 32 | words->before[0],
                              words->flow & newest_bytes(3), words->flow & newest_bytes(5)};
    for (unsigned i = 0; i < 4; i++) {
        uint16_t *recall = recalls + words->recall_slots[i];
        if (tracing) mix_touch(model, recall, sizeof *recall);
        *recall = (uint16_t)(*recall << 8 | (int)byte);
        words->recall_slots[i] = (uint32_t)((4 * keys[i] + i) * HASH_A >> (64 - RECALL_BITS));
        TDZ_PREFETCH(recalls + words->recall_slots[i]);
    }
}

TDZ_NOINLINE void words_observe(mix_model *model, mix_words *words, uint64_t history,
                                bool tracing) {
    uint32_t last = history >> 8 & 255, byte = history & 255, letter = model->letters[byte];
    if (letter) {
        if ((letter != byte) & (last - 'a' < 26)) end_word(words);
        words->flow = words->flow << 8 | letter;
        extend_word(model, words, byte);
        if (ends_wide_character(history)) end_word(words);
    } else {
        uint32_t flowing = byte == '\t' || byte == '\r' || byte == '\n' ? ' ' : byte;
        end_word(words);
        if (flowing != ' ' || (words->flow & 255) != ' ') {
            words->flow = words->flow << 8 | flowing;
            extend_gap(model, words, flowing, last);
        }
        if (byte == '\n') words->line_head = 0;
    }
    lines_observe(&words->lines, byte);
    nest_observe(model, &words->nest, history);
    if (USES(FACT_RECALL)) follow_recalls(model, words, byte, tracing);
}
