/* Sets up a `quick` model. */
#include "models/quick/quick.h"

enum { SPREAD = 32768 - 16, PARENT_CAUTION = 12 };

static lanes rate_of(ptrdiff_t caution, int count) {
    return in_every_lane((uint64_t)(65536 / (caution + 2 * count + count * count / 32)));
}

static void set_up_nodes(quick_model *model) {
    model->parent_share = in_every_lane((uint64_t)model->recipe.parent_share);
    for (int lane = 1; lane < 16; lane++) {
        int blank = lane * (SPREAD / 16);
        model->but_header.lane[lane] = -1;
        model->blank_starts.lane[lane] = (int16_t)(blank + lane);
        for (int symbol = 0; symbol < 16; symbol++)
            model->certain[symbol].lane[lane] = (int16_t)(SPREAD * (lane > symbol) - blank);
    }
    for (int count = 0; count < QUICK_COUNTS; count++) {
        model->parent_rates[count] = rate_of(PARENT_CAUTION, count);
        model->child_rates[count] = rate_of(model->recipe.caution, count);
        model->next_counts[count] = (uint8_t)TDZ_MIN(count + 1, QUICK_COUNTS - 1);
        if (count < ESTABLISHED) model->child_rates[QUICK_COUNTS + count] = model->child_rates[0];
        model->next_counts[QUICK_COUNTS + count] = (uint8_t)(count < ESTABLISHED ? 1 : count / 2);
    }
}

static void set_up_stages(quick_model *model) {
    model->next_stages[STAGE_FIRST_LIST][FIRST_LIST] = STAGE_SECOND_LIST;
    model->next_stages[STAGE_FIRST_LIST][FIRST_LIST + 1] = STAGE_HIGH_NIBBLE;
    for (int symbol = 0; symbol < 16; symbol++) {
        model->next_stages[STAGE_HIGH_NIBBLE][symbol] = (uint8_t)(STAGE_LOW_NIBBLE + symbol);
        model->final_ranks[STAGE_FIRST_LIST][symbol] = (uint16_t)symbol;
        model->final_ranks[STAGE_SECOND_LIST][symbol] = (uint16_t)(FIRST_LIST + symbol);
        for (int high = 0; high < 16; high++)
            model->final_ranks[STAGE_LOW_NIBBLE + high][symbol] =
                (uint16_t)(LISTED + 16 * high + symbol);
    }
}

quick_model *quick_new(const quick_recipe *recipe, const uint8_t *successors) {
    size_t places = (size_t)1 << recipe->table_bits;
    size_t size =
        sizeof(quick_model) + (places + places / 4) * sizeof(lanes) + 2 * places * sizeof(uint32_t);
    quick_model *model = tdz_pages_new(size);
    if (!model) return NULL;
    model->recipe = *recipe;
    model->size = size;
    model->parents = (lanes *)(model + 1);
    model->children = model->parents + places / 4;
    model->finder = (uint32_t *)(model->children + places);
    model->gauge = &model->unread;
    set_up_nodes(model);
    set_up_stages(model);
    spelling_set_up(&model->spelling, successors);
    return model;
}

void quick_free(quick_model *model) {
    if (model) tdz_pages_free(model, model->size);
}
