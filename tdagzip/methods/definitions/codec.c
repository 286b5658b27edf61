/* The twin of methods/definitions/codec.py and symbols.py, and of models/definitions/weights.py. */
#include "models/definitions/definitions.h"

#include <stdlib.h>

#include "methods/papers.h"

enum { MAX_DEFINITIONS, FORBID }; /* places in `numbers` */

#define REBUILD_GROWTH 16
#define SPARE_WORDS 64
#define NOTHING (MAX_SYMBOLS - 1) /* never defined, so it forbids nothing */
#define NO_SYMBOL 0xFFFEu /* what damaged data decodes to */

typedef struct {
    paper_coder *coder;
    const uint16_t *planned; /* NULL when decoding */

    bool forbid;
    uint32_t symbols, total, weights[MAX_SYMBOLS], lengths[MAX_SYMBOLS];
    symbol_pair definitions[MAX_SYMBOLS]; /* by their symbols */
    uint16_t *forbidden[MAX_SYMBOLS], forbidden_count[MAX_SYMBOLS];
    uint16_t waiting[MAX_SYMBOLS];

    uint32_t sums[MAX_SYMBOLS], barred[MAX_FORBIDDEN + 1]; /* for shares */

    bool in_body; /* for words */
    uint32_t symbol_words, words, good_until;
    uint16_t code[HUFFMAN_ENTRIES(MAX_SYMBOLS)];
    uint64_t scratch[MAX_SYMBOLS];
} code_model;

static void count(code_model *model, uint32_t symbol) {
    model->weights[symbol]++;
    model->total++;
    if (model->coder->uses_huffman) return;
    for (uint32_t entry = symbol + 1; entry < MAX_SYMBOLS; entry += entry & (0 - entry))
        model->sums[entry]++;
}

static void add_symbol(code_model *model, uint32_t length) {
    model->lengths[model->symbols] = length;
    model->weights[model->symbols] = 0; /* it may have been a spare word's */
    count(model, model->symbols++);
}

static bool define(code_model *model, uint32_t left, uint32_t right) {
    if (model->forbid) {
        uint32_t place = model->forbidden_count[left];
        uint16_t *forbidden = realloc(model->forbidden[left], (place + 1) * sizeof *forbidden);
        if (!forbidden) return false;
        for (; place > 0 && forbidden[place - 1] > right; place--)
            forbidden[place] = forbidden[place - 1];
        forbidden[place] = (uint16_t)right;
        model->forbidden[left] = forbidden;
        model->forbidden_count[left]++;
    }
    model->definitions[model->symbols] = PAIR(left, right);
    add_symbol(model, model->lengths[left] + model->lengths[right]);
    return true;
}

TDZ_INLINE uint32_t bisect_left(const uint16_t *sorted, uint32_t low, uint32_t high,
                                uint32_t value) {
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (sorted[middle] < value) low = middle + 1;
        else high = middle;
    }
    return low;
}

static uint32_t code_shares(code_model *model, uint32_t symbol, uint32_t previous,
                            bool comma_is_legal) {
    range_coder *coder = &model->coder->range;
    bool decoding = model->coder->decoding;
    const uint16_t *forbidden = model->forbidden[previous];
    uint32_t *barred = model->barred, low = 0, high = model->forbidden_count[previous], sum = 0;
    for (uint32_t i = 0; i < high; i++) barred[i + 1] = sum += model->weights[forbidden[i]];
    uint32_t legal_total = model->total - sum, total = legal_total + comma_is_legal;
    uint64_t share = decoding ? range_peek(coder, total) : 0;
    if (share >= total) return NO_SYMBOL;
    if (symbol == COMMA || share == legal_total) {
        range_code_shares(coder, decoding, legal_total, 1, total);
        return COMMA;
    }

    uint32_t found = 0, below = 0, start = 0;
    for (uint32_t step = MAX_SYMBOLS / 2; step; step /= 2) {
        uint32_t weight = below + model->sums[found + step],
                 place = bisect_left(forbidden, low, high, found + step);
        uint32_t legal = weight - barred[place];
        if (decoding ? legal <= share : found + step <= symbol)
            found += step, below = weight, start = legal, low = place;
        else high = place;
    }
    range_code_shares(coder, decoding, start, model->weights[found], total);
    return found;
}

static void build(code_model *model) {
    model->symbol_words = model->symbols + (model->in_body ? 0 : model->symbols / SPARE_WORDS);
    model->words = model->symbol_words + !model->in_body;
    for (uint32_t spare = model->symbols; spare < model->words; spare++) model->weights[spare] = 1;
    huffman_build(model->weights, model->words, model->code, model->scratch);
    model->good_until = model->total + model->total / REBUILD_GROWTH;
}

static uint32_t code_word(code_model *model, uint32_t symbol, bool comma_is_legal) {
    if (model->total > model->good_until || model->symbols > model->symbol_words) build(model);
    uint32_t comma = model->symbol_words;
    uint32_t index = huffman_code_word(&model->coder->huffman, model->coder->decoding, model->code,
                                       model->words, symbol == COMMA ? comma : symbol);
    if (index == comma && comma_is_legal) {
        model->in_body = true;
        build(model);
        return COMMA;
    }
    return index < model->symbols ? index : NO_SYMBOL;
}

static tdz_status code_next(code_model *model, uint32_t previous, bool comma_is_legal,
                            uint32_t *symbol) {
    uint32_t planned = model->planned ? *model->planned++ : NOTHING;
    *symbol = model->coder->uses_huffman ? code_word(model, planned, comma_is_legal)
                                         : code_shares(model, planned, previous, comma_is_legal);
    if (*symbol == NO_SYMBOL) return TDZ_CORRUPT;
    if (*symbol != COMMA) count(model, *symbol);
    return coder_status(model->coder);
}

/* A definition's parts are older than it is, so fewer than MAX_SYMBOLS ever wait. */
static void expand(code_model *model, uint32_t symbol, uint8_t *text) {
    for (uint32_t depth = 0;; symbol = model->waiting[--depth]) {
        for (; symbol >= LETTERS; symbol = LEFT(model->definitions[symbol]))
            model->waiting[depth++] = RIGHT(model->definitions[symbol]);
        *text++ = (uint8_t)symbol;
        if (depth == 0) return;
    }
}

static tdz_status code_definitions(code_model *model, uint32_t max_definitions, size_t size) {
    for (uint32_t left, right;;) {
        tdz_status status = code_next(model, NOTHING, true, &left);
        if (status != TDZ_OK || left == COMMA) return status;
        if ((status = code_next(model, left, false, &right)) != TDZ_OK) return status;
        if (model->symbols - LETTERS == max_definitions ||
            model->forbidden_count[left] == MAX_FORBIDDEN ||
            (uint64_t)model->lengths[left] + model->lengths[right] > size)
            return TDZ_CORRUPT;
        if (!define(model, left, right)) return TDZ_NO_MEMORY;
    }
}

static tdz_status code_body(code_model *model, uint8_t *text, size_t size) {
    uint32_t symbol = NOTHING;
    for (size_t done = 0; done < size; done += model->lengths[symbol]) {
        tdz_status status = code_next(model, symbol, false, &symbol);
        if (status != TDZ_OK) return status;
        if (model->lengths[symbol] > size - done) return TDZ_CORRUPT;
        if (model->coder->decoding) expand(model, symbol, text + done);
    }
    return TDZ_OK;
}

tdz_status definitions_code(paper_coder *coder, const uint32_t *numbers, uint8_t *text,
                            size_t size) {
    code_model *model = calloc(1, sizeof *model);
    if (!model) return TDZ_NO_MEMORY;
    model->coder = coder;
    model->forbid = numbers[FORBID] && !coder->uses_huffman;
    while (model->symbols < LETTERS) add_symbol(model, 1);
    uint32_t max_definitions = (uint32_t)TDZ_MIN(numbers[MAX_DEFINITIONS], size);

    uint16_t *plan = NULL;
    tdz_status status = coder->decoding ? TDZ_OK
                                        : definitions_climb(text, (uint32_t)size, max_definitions,
                                                            model->forbid, &plan);
    model->planned = plan;
    if (status == TDZ_OK) status = code_definitions(model, max_definitions, size);
    if (status == TDZ_OK) status = code_body(model, text, size);

    free(plan);
    for (uint32_t symbol = 0; symbol < model->symbols; symbol++) free(model->forbidden[symbol]);
    free(model);
    return status;
}
