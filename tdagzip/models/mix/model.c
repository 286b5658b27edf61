/* Checks a recipe, and sets up a model for it. */
#include "models/mix/mix.h"

static bool within(uint64_t value, uint64_t least, uint64_t most) {
    return least <= value && value <= most;
}

static bool context_is_valid(const mix_context *context) {
    return context->fact < FACTS && within(context->rate, 1, 127);
}

bool mix_recipe_is_valid(const mix_recipe *r) {
    if (r->context_count < 1 || r->context_count > MAX_CONTEXTS ||
        r->selector_count > MAX_SELECTORS)
        return false;
    for (size_t i = 0; i < r->context_count + r->selector_count; i++)
        if (!context_is_valid(&r->contexts[i])) return false;
    for (int i = 0; i < COUNTS - 1; i++)
        if (r->first_rates[i] > 127) return false;
    return within(r->table_bits, 4, 24) && r->stride <= 1 << 24 &&
           within(r->cursors, 1, MAX_CURSORS) && within(r->chunk_bits, 4, 20) &&
           r->short_order <= 8 && r->long_order <= LONGEST_ORDER && within(r->finder_bits, 4, 26) &&
           r->shortest_match <= 16 && r->most_misses <= 32 && r->gate <= 32767 &&
           r->gate_order <= 7 && within(r->gate_bits, 6, 26) && r->match_rate <= 127 &&
           r->knee <= 32767 && r->drift <= 32767 && r->error_gain <= 32767 &&
           r->first_weight <= 32767 && r->extra_rate <= 16383 && r->final_rate <= 16383 &&
           within(r->half_life, 1, 32767);
}

static void set_entry(byte_table *table, int index, uint64_t value) {
    table->entry[index] = table->entry[16 + index] = (uint8_t)value;
}

static void set_up_nodes(mix_model *model) {
    const mix_recipe *recipe = &model->recipe;
    for (size_t input = 0; input <= recipe->context_count; input++) {
        uint64_t last =
            input < recipe->context_count ? recipe->contexts[input].rate : recipe->match_rate;
        model->salts[input] = (input + 1) * (HASH_A << 8);
        for (int count = 0; count < COUNTS; count++) {
            uint64_t first = count < COUNTS - 1 ? recipe->first_rates[count] : 0;
            set_entry(&model->rates[input], count + 1, TDZ_MAX(first, last));
        }
    }
    for (int hit = 0; hit < 2; hit++)
        for (int hits = 0; hits < HIT_HISTORIES; hits++) {
            int next = hits == 0 ? 1 : hits < 32 ? 2 * hits + hit : 32 | (2 * hits + hit) % 32;
            model->next_hits[4 * hits + !hit] = (uint8_t)(4 * next);
        }
    for (int symbol = 0; symbol < 16; symbol++)
        for (int leaf = 16 + symbol; leaf > 1; leaf /= 2)
            model->paths[symbol].lane[leaf / 2] = leaf & 1 ? 1 : -1;
    model->table_shift = 64 - recipe->table_bits;
    model->all.knee = in_every_lane(recipe->knee);
    model->all.drift = in_every_lane(recipe->drift);
    model->all.error_gain = in_every_lane(recipe->error_gain);
    model->all.one = in_every_lane(1);
    model->all.count_mask = in_every_lane(COUNTS - 1);
}

static int squash_point(int bits) { return (65536 / (1 + (1 << bits)) + 1) / 2; }

static void set_up_mixer(mix_model *model) {
    for (int bits = 0; bits < 15; bits++) {
        int point = squash_point(bits), drop = point - squash_point(bits + 1);
        set_entry(&model->squash_low, bits + 1, (uint64_t)point);
        set_entry(&model->squash_high, bits + 1, (uint64_t)point >> 8);
        set_entry(&model->drop_low, bits + 1, (uint64_t)drop);
        set_entry(&model->drop_high, bits + 1, (uint64_t)drop >> 8);
    }
    for (size_t input = 0; input <= model->recipe.context_count; input++)
        for (int hits = 0; hits < HIT_HISTORIES; hits++)
            model->weights_by_hits[input][hits] = in_every_lane(model->recipe.first_weight);
    model->all.half = in_every_lane(16384);
    model->all.largest = in_every_lane(32767);
    model->all.largest_logit = in_every_lane((15 << LOGIT_SHIFT) - 1);
}

static void set_up_match(mix_model *model) {
    static const int length_steps[] = {1, 3, 6, 10, 16, 28, 64}, miss_steps[] = {1, 2, 5};
    for (int length = 0; length <= LONGEST_MATCH; length++)
        for (int i = 0; i < 7; i++) model->length_grades[length] += length >= length_steps[i];
    for (int misses = 0; misses <= 32; misses++)
        for (int i = 0; i < 3; i++) model->miss_grades[misses] += misses >= miss_steps[i] ? 8 : 0;
    for (int streak = 0; streak < STREAKS; streak++) {
        int run = streak % 32;
        model->next_streak[1][streak] = (uint8_t)(streak + (run < 31));
        model->next_streak[0][streak] = (uint8_t)(32 * (1 + (run >= 2) + (run >= 12)));
        for (int grade = 0; grade < MATCH_GRADES; grade++)
            model->counters[grade][streak] = 0xFFFFFFu / (uint32_t)(2 + run / 2 + grade % 8) << 8;
    }
    for (unsigned coarse = 0; coarse < 1024; coarse++) {
        int length = bit_length(coarse);
        int confidence =
            length < 5 ? 13 + (length < 4) : 22 - 2 * length - (int)(coarse >> (length - 2) & 1);
        model->confidences[coarse] = (uint8_t)confidence;
    }
    for (unsigned count = 0; count < 256; count++)
        model->counter_shifts[count] = (uint8_t)TDZ_MIN(8, bit_length(count + 2));

    const mix_recipe *recipe = &model->recipe;
    model->finder_shift = 64 - recipe->finder_bits;
    model->gate_shift = 64 - recipe->gate_bits;
    model->gate_mask = newest_bytes((int64_t)recipe->gate_order - 1);
    model->place_mask = (uint32_t)newest_bytes((int64_t)recipe->gate_order + 1);
    model->short_mask = newest_bytes((int64_t)recipe->short_order);
    model->long_masks[0] = newest_bytes((int64_t)recipe->long_order - 8);
    model->long_masks[1] = newest_bytes((int64_t)recipe->long_order - 16);
}

static void set_up_facts(mix_model *model) {
    for (int byte = 0; byte < 256; byte++) {
        int lower = byte >= 'A' && byte <= 'Z' ? byte + 32 : byte;
        model->letters[byte] =
            (uint8_t)((lower >= 'a' && lower <= 'z') || lower >= 128 ? lower : 0);
        bool digit = byte >= '0' && byte <= '9', small = model->letters[byte] == byte && byte;
        model->shapes[byte] = (uint8_t)(digit                  ? '0'
                                        : small                ? 'a'
                                        : model->letters[byte] ? 'A'
                                                               : byte);
        model->roles[byte] = digit || model->letters[byte] || byte == '_' ? ROLE_PLAIN : ROLE_OTHER;
    }
    static const char *const marks[ROLE_OTHER] = {",",          " ", ":",   ";",   "|^~",
                                                  "\t\x01\x1f", "",  "\"'", "([{", ")]}"};
    for (int role = 0; role < ROLE_OTHER; role++)
        for (const char *mark = marks[role]; *mark; mark++)
            model->roles[(uint8_t)*mark] = (uint8_t)role;
}

/* The tables share one allocation, so AddressSanitizer needs a fence before each to see a stray
 * access. */
#if defined(TDZ_CHECKED_MEMORY)
#include <sanitizer/asan_interface.h>
#define FENCE 64
#define FENCE_OFF(model, offset) \
    ASAN_POISON_MEMORY_REGION((uint8_t *)(model) + (offset) - FENCE, FENCE)
#else
#define FENCE 0
#define FENCE_OFF(model, offset) ((void)(offset))
#endif

/* Reserve `bytes` behind the model, and return their offset. */
static uint64_t reserve(uint64_t *size, uint64_t bytes) {
    uint64_t offset = (*size + 63) / 64 * 64 + FENCE;
    *size = offset + bytes;
    return offset;
}

mix_model *mix_new(const mix_recipe *recipe, const uint8_t *successors, size_t capacity) {
    unsigned facts_used = 0;
    for (size_t i = 0; i < recipe->context_count + recipe->selector_count; i++)
        facts_used |= 1u << recipe->contexts[i].fact;

    uint64_t size = sizeof(mix_model), weight_set = (recipe->context_count + 1) * sizeof(lanes);
    /* Reads stray from the text and its margin, and must find zeros: before an empty finder slot's
     * position 0, a few bytes past the end with a short stride, and up to a chunk past it along a
     * match that lies ahead. */
    uint64_t ahead = MARGIN + (recipe->cursors > 1 ? 1ull << recipe->chunk_bits : 0);
    const uint64_t sizes[AT_TOUCHED] = {
        [AT_WEIGHTS_BY_ORDER] = DEPTHS * CONFIDENCES * ABSENCES * weight_set,
        [AT_WEIGHTS_BY_SELECTOR] = recipe->selector_count * weight_set << SELECTOR_BITS,
        [AT_FOLLOWERS] = facts_used >> FACT_FOLLOWERS & 1 ? (256 + 65536) * sizeof(uint32_t) : 0,
        [AT_SEQUELS] = facts_used >> FACT_SEQUELS & 1 ? sizeof(uint32_t) << SEQUEL_BITS : 0,
        [AT_CURSOR_TABLES] = facts_used & FACTS_FROM(FACT_SHAPE, FACT_FLOW)
                                 ? recipe->cursors * sizeof(mix_cursor_tables)
                                 : 0,
        [AT_RECALLS] = facts_used >> FACT_RECALL & 1 ? sizeof(uint16_t) << RECALL_BITS : 0,
        [AT_STREAKS] = 1ull << recipe->gate_bits,
        [AT_POSITIONS] = (uint64_t)sizeof(uint32_t) << recipe->finder_bits,
        [AT_NODES] = 2 * (uint64_t)sizeof(lanes) << recipe->table_bits,
        [AT_TEXT] = 2 * MARGIN + (uint64_t)capacity + ahead,
    };
    size_t at[AT_COUNT] = {0};
    for (int i = 0; i <= AT_TEXT; i++) at[i] = (size_t)reserve(&size, sizes[i]);
    mix_model *model = size == (size_t)size ? tdz_pages_new((size_t)size) : NULL;
    if (!model) return NULL;
    for (int i = 0; i <= AT_TEXT; i++) FENCE_OFF(model, at[i]);
    at[AT_TEXT] += MARGIN;

    memcpy(model->at, at, sizeof at);
    model->recipe = *recipe;
    model->size = (size_t)size;
    model->facts_used = facts_used;
    model->length = MARGIN;
    model->limit = MARGIN + capacity;
    set_up_nodes(model);
    set_up_mixer(model);
    set_up_match(model);
    set_up_facts(model);
    spelling_set_up(&model->spelling, successors);
    return model;
}

enum { MATCH_NODES, BY_HITS, BY_ORDER, BY_SELECTOR };

/* The lanes that a row of a start is for, or NULL if this model has none such. */
static lanes *place_of_row(mix_model *model, size_t table, size_t input, size_t set) {
    size_t inputs = (size_t)model->recipe.context_count + 1;
    if (input >= inputs) return NULL;
    input = (input + inputs - 1) % inputs; /* A row calls the match model 0, though it is last. */
    if (table == MATCH_NODES && input == inputs - 1 &&
        set < sizeof model->match_nodes / sizeof(lanes))
        return (lanes *)model->match_nodes + set;
    if (table == BY_HITS && set < HIT_HISTORIES) return &model->weights_by_hits[input][set];
    if (table == BY_ORDER && set < DEPTHS * CONFIDENCES * ABSENCES)
        return (lanes *)TABLE_AT(model, WEIGHTS_BY_ORDER) + set * inputs + input;
    if (table < BY_SELECTOR || table >= BY_SELECTOR + model->recipe.selector_count) return NULL;
    if (set >> SELECTOR_BITS) return NULL;
    set |= (table - BY_SELECTOR) << SELECTOR_BITS;
    return (lanes *)TABLE_AT(model, WEIGHTS_BY_SELECTOR) + set * inputs + input;
}

void mix_begin_at(mix_model *model, const mix_start *start) {
    static const int8_t logits[16] = {0, 4,   9,   16,  26,  41,  63, 96,
                                      0, -96, -63, -41, -26, -16, -9, -4};
    for (int level = 0; level < 16; level++)
        set_entry(&model->frozen_logits, level, (uint8_t)logits[level]);
    model->start = *start;
    for (size_t i = 0; i < start->row_count; i++) {
        const uint8_t *row = start->rows + i * START_ROW;
        lanes values, *place = place_of_row(model, row[0], row[1], row[2] | (size_t)row[3] << 8);
        int count = row[0] == MATCH_NODES ? COUNTS - 1 : 0;
        for (int lane = 0; lane < 16; lane++)
            values.lane[lane] = (int16_t)((int8_t)row[4 + lane] * 256 + count);
        if (place) *place = values;
    }
}

static size_t touched_words(const mix_model *model) { return model->at[AT_TEXT] / LINE / 64 + 1; }

mix_model *mix_copy(const mix_model *original) {
    uint64_t size = original->size,
             touched = reserve(&size, touched_words(original) * sizeof(uint64_t));
    mix_model *copy = size == (size_t)size ? tdz_pages_new((size_t)size) : NULL;
    if (!copy) return NULL;
    for (size_t i = 0, start = 0, next; i < AT_COUNT; i++, start = next) {
        next = i == AT_TOUCHED ? (size_t)touched : original->at[i] - (i == AT_TEXT ? MARGIN : 0);
        size_t end = TDZ_MIN(next - FENCE, original->at[AT_TEXT] + original->length);
        memcpy((uint8_t *)copy + start, (const uint8_t *)original + start, end - start);
        FENCE_OFF(copy, next);
    }
    copy->size = (size_t)size;
    copy->at[AT_TOUCHED] = (size_t)touched;
    return copy;
}

/* Lines are listed in batches and then copied, so that many come from memory at once. */
#define BATCH 256

static void restore_lines(mix_model *copy, const mix_model *original) {
    uint64_t *touched = TABLE_AT(copy, TOUCHED);
    for (size_t word = 0, words = touched_words(copy); word < words;) {
        size_t offsets[BATCH + 64], count = 0;
        for (; word < words && count < BATCH; word++)
            for (; touched[word]; touched[word] &= touched[word] - 1) {
                offsets[count] = (64 * word + low_zero_bits(touched[word])) * LINE;
                TDZ_PREFETCH((const uint8_t *)original + offsets[count]);
                count++;
            }
        for (size_t i = 0; i < count; i++)
            memcpy((uint8_t *)copy + offsets[i], (const uint8_t *)original + offsets[i], LINE);
    }
}

void mix_restore(mix_model *copy, const mix_model *original) {
    restore_lines(copy, original);
    memset((uint8_t *)TABLE_AT(copy, TEXT) + original->length, 0, copy->length - original->length);
    copy->length = original->length;
    copy->steps = original->steps;
    copy->all = original->all;
    /* These are small, and a record changes much of them. */
    memcpy(copy->counters, original->counters, sizeof copy->counters);
    memcpy(copy->match_nodes, original->match_nodes, sizeof copy->match_nodes);
    memcpy(copy->weights_by_hits, original->weights_by_hits,
           (size_t)(copy->recipe.context_count + 1) * sizeof *copy->weights_by_hits);
}

void mix_free(mix_model *model) {
    if (model) tdz_pages_free(model, model->size);
}
