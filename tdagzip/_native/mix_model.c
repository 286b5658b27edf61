/* Checks a recipe, and sets up a model for it. */
#include "mix.h"

static bool context_is_valid(const mix_context *context, uint64_t lowest_rate) {
    return context->fact < FACTS && context->rate >= lowest_rate && context->rate <= 127;
}

bool mix_recipe_is_valid(const mix_recipe *r) {
    if (r->context_count < 1 || r->context_count > MAX_CONTEXTS) return false;
    for (size_t i = 0; i < r->context_count; i++)
        if (!context_is_valid(&r->contexts[i], 1)) return false;
    for (int i = 0; i < COUNTS - 1; i++)
        if (r->first_rates[i] > 127) return false;
    for (int i = 0; i < FINDERS; i++)
        if (r->finder_shifts[i] > 32) return false;
    return context_is_valid(&r->selector, 0) && r->table_bits >= 4 && r->table_bits <= 26 &&
           r->stride <= 1 << 24 && r->finder_bits >= 4 && r->finder_bits <= 26 && r->shortest_match <= 16 &&
           r->most_misses <= 32 && r->gate <= 32767 && r->gate_order <= 7 && r->gate_bits >= 4 &&
           r->gate_bits <= 26 && r->match_rate <= 127 && r->knee <= 32767 && r->drift <= 32767 &&
           r->error_gain <= 32767 && r->first_weight <= 32767 && r->extra_rate <= 16383 &&
           r->final_rate <= 16383 && r->half_life >= 1 && r->half_life <= 32767;
}

static int bit_length(unsigned value) {
    int length = 0;
    for (; value; value >>= 1) length++;
    return length;
}

static void set_up_nodes(mix_model *model) {
    const mix_recipe *recipe = &model->recipe;
    for (size_t input = 0; input <= recipe->context_count; input++) {
        uint64_t last = input ? recipe->contexts[input - 1].rate : recipe->match_rate;
        for (int count = 0; count < COUNTS; count++) {
            uint64_t first = count < COUNTS - 1 ? recipe->first_rates[count] : 0;
            model->rates[input].entry[count + 1] = (uint8_t)TDZ_MAX(first, last);
        }
    }
    for (int hit = 0; hit < 2; hit++)
        for (int record = 0; record < RECORDS; record++) {
            int next = record == 0 ? 1 : record < 32 ? 2 * record + hit : 32 | (2 * record + hit) % 32;
            model->next_record[hit][record] = (uint16_t)(next << CHECK_BITS);
        }
    for (int symbol = 0; symbol < 16; symbol++)
        for (int leaf = 16 + symbol; leaf > 1; leaf /= 2) model->paths[symbol].lane[leaf / 2] = leaf & 1 ? 1 : -1;
}

static int squash_point(int bits) { return (65536 / (1 + (1 << bits)) + 1) / 2; }

static void set_up_mixer(mix_model *model) {
    for (int bits = 0; bits < 15; bits++) {
        int point = squash_point(bits), drop = point - squash_point(bits + 1);
        model->squash_low.entry[bits + 1] = (uint8_t)point;
        model->squash_high.entry[bits + 1] = (uint8_t)(point >> 8);
        model->drop_low.entry[bits + 1] = (uint8_t)drop;
        model->drop_high.entry[bits + 1] = (uint8_t)(drop >> 8);
    }
    for (size_t input = 0; input <= model->recipe.context_count; input++)
        for (int record = 0; record < RECORDS; record++)
            for (int lane = 0; lane < 16; lane++)
                model->weights_by_record[input][record].lane[lane] = (int16_t)model->recipe.first_weight;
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
            model->odds[grade][streak] = 0xFFFFFFu / (uint32_t)(2 + run / 2 + grade % 8) << 8;
    }
    for (unsigned odds = 0; odds < 1024; odds++) {
        int length = bit_length(odds);
        model->confidences[odds] = (uint8_t)(length < 5 ? 13 + (length < 4) : 22 - 2 * length - (int)(odds >> (length - 2) & 1));
    }
    for (unsigned count = 0; count < 256; count++) model->odds_shifts[count] = (uint8_t)TDZ_MIN(8, bit_length(count + 2));
}

static void set_up_facts(mix_model *model) {
    for (int byte = 0; byte < 256; byte++) {
        int lower = byte >= 'A' && byte <= 'Z' ? byte + 32 : byte;
        model->letters[byte] = (uint8_t)((lower >= 'a' && lower <= 'z') || lower >= 128 ? lower : 0);
    }
}

static void set_up_ranks(mix_model *model, const uint8_t *successors) {
    model->ranked = true;
    memcpy(model->successors, successors, sizeof model->successors);
    memset(model->ranks, UNLISTED, sizeof model->ranks);
    for (int previous = 0; previous < 256; previous++)
        for (int rank = LISTED; rank-- > 0;) model->ranks[previous][model->successors[previous][rank]] = (uint8_t)rank;
}

/* Reserve `bytes` behind the model, and return their offset. */
static uint64_t reserve(uint64_t *size, uint64_t bytes) {
    uint64_t offset = (*size + 63) / 64 * 64;
    *size = offset + bytes;
    return offset;
}

mix_model *mix_new(const mix_recipe *recipe, const uint8_t *successors) {
    unsigned facts_used = recipe->selector.rate ? 1u << recipe->selector.fact : 0;
    for (size_t i = 0; i < recipe->context_count; i++) facts_used |= 1u << recipe->contexts[i].fact;

    uint64_t size = sizeof(mix_model), weight_set = (recipe->context_count + 1) * sizeof(lanes);
    uint64_t finders = recipe->finder_shifts[1] ? 2 : 1;
    uint64_t by_situation = reserve(&size, DEPTHS * CONFIDENCES * ABSENCES * weight_set);
    uint64_t by_selector = reserve(&size, recipe->selector.rate ? weight_set << SELECTOR_BITS : 0);
    uint64_t followers = reserve(&size, facts_used >> FACT_FOLLOWERS & 1 ? (256 + 65536) * sizeof(uint32_t) : 0);
    uint64_t streaks = reserve(&size, 1ull << recipe->gate_bits);
    uint64_t positions = reserve(&size, finders * sizeof(uint32_t) << recipe->finder_bits);
    uint64_t nodes = reserve(&size, 2 * (uint64_t)sizeof(lanes) << recipe->table_bits);
    mix_model *model = size == (size_t)size ? tdz_pages_new((size_t)size) : NULL;
    if (!model) return NULL;

    model->recipe = *recipe;
    model->size = (size_t)size;
    model->facts_used = facts_used;
    model->weights_by_situation_at = (size_t)by_situation;
    model->weights_by_selector_at = (size_t)by_selector;
    model->followers_at = (size_t)followers;
    model->streaks_at = (size_t)streaks;
    model->positions_at = (size_t)positions;
    model->nodes_at = (size_t)nodes;
    set_up_nodes(model);
    set_up_mixer(model);
    set_up_match(model);
    set_up_facts(model);
    if (successors) set_up_ranks(model, successors);
    return model;
}

void mix_free(mix_model *model) {
    if (model) tdz_pages_free(model, model->size);
}
