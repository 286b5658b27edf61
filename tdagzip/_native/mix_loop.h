/* The twin of models/mix/model.py. Each kind of CPU includes it once, after its vector primitives. */
#include "mix_facts.h"
#include "mix_match.h"
#include "mix_step.h"

#define MISSED (CONFIDENCES - 1)
#define RATE_PERIOD 64 /* steps between changes of the learning rate */

/* The symbol that spells `byte` at `stage`, or NO_SYMBOL if its spelling does not get there. */
TDZ_INLINE uint32_t symbol_at(uint32_t stage, uint32_t rank, uint32_t byte) {
    if (stage == STAGE_FIRST_LIST) return TDZ_MIN(rank, FIRST_LIST) + (rank >= LISTED);
    if (stage == STAGE_SECOND_LIST) return TDZ_MIN(rank - FIRST_LIST, NO_SYMBOL);
    if (stage == STAGE_HIGH_NIBBLE) return rank == UNLISTED ? byte >> 4 : NO_SYMBOL;
    return (uint32_t)choose((rank == UNLISTED) & (byte >> 4 == stage - STAGE_LOW_NIBBLE), byte & 15, NO_SYMBOL);
}

TDZ_INLINE uint64_t hash_context(const mix_context *context, size_t input, const uint64_t facts[FACTS]) {
    return ((facts[FACT_HISTORY] & context->history) * HASH_A + (facts[context->fact] & context->mask)) * HASH_B +
           input * (HASH_A << 5);
}

TDZ_INLINE tdz_status run(mix_model *model, range_coder *shared_coder, uint8_t *text, size_t end,
                          const bool decoding, const size_t inputs, const bool selected) {
    const mix_recipe *recipe = &model->recipe;
    /* Local copies, which the compiler knows that no store to a table can change. */
    range_coder coder = *shared_coder;
    mix_facts facts = model->facts;
    mix_match match = model->match;
    uint64_t steps = model->steps;
    mix_step step = {0};
    bool unlearned = false;

    size_t position = model->position;
    for (; position < end && !range_overrun(&coder, decoding); position++) {
        uint32_t byte = decoding ? 0 : text[position];
        uint32_t predicted = 0, confidence = 0;
        bool matching = match.pointer != 0;
        match_bet bet = {0};
        if (matching) {
            predicted = text[match.pointer];
            bet = match_place_bet(model, &match, facts.history, predicted);
            uint32_t miss = match_miss_probability(bet);
            if (miss >= recipe->gate) {
                confidence = model->confidences[miss >> 5];
            } else if (range_code_bit(&coder, decoding, miss, byte != predicted)) {
                confidence = MISSED;
            } else {
                byte = predicted;
                goto coded;
            }
        }

        uint64_t values[FACTS], contexts[MAX_INPUTS], selector = 0;
        facts_gather(model, &facts, text, position, values);
        values[FACT_MATCH] = predicted | confidence << 8 | (uint32_t)model->length_grades[match.length] << 16;
        for (size_t i = 1; i < inputs; i++) contexts[i] = hash_context(&recipe->contexts[i - 1], i, values);
        if (selected) selector = hash_context(&recipe->selector, 0, values);

        uint32_t previous = facts.history & 255, stage = STAGE_HIGH_NIBBLE, rank = UNLISTED, predicted_rank = UNLISTED;
        if (model->ranked) {
            stage = STAGE_FIRST_LIST;
            rank = model->ranks[previous][byte];
            predicted_rank = model->ranks[previous][predicted];
        }
        for (;;) {
            uint64_t salt = stage * HASH_A;
            lanes *buckets[MAX_INPUTS];
            for (size_t i = 1; i < inputs; i++) TDZ_PREFETCH(buckets[i] = bucket_of(model, contexts[i] + salt));

            /* The last step learns only now, while this one's nodes are on their way from memory. */
            if (unlearned) step_learn(model, &step, inputs, selected);
            if (!unlearned || steps % RATE_PERIOD == 0)
                step.learning_rate = (int)(recipe->final_rate + recipe->extra_rate * recipe->half_life /
                                                                    (recipe->half_life + steps / RATE_PERIOD));
            unlearned = true;
            steps++;

            uint32_t expected = matching ? symbol_at(stage, predicted_rank, predicted) : NO_SYMBOL;
            uint32_t depth = TDZ_MIN(stage, STAGE_LOW_NIBBLE);
            uint32_t situation = depth * CONFIDENCES + (uint32_t)choose(expected == NO_SYMBOL, 0, confidence);
            step.nodes[0] = &model->match_nodes[depth][confidence][expected];
            v_store(&step.seen[0], v_load(step.nodes[0]));
            step.by_record[0] = &model->weights_by_record[0][situation];

            uint32_t absent = 0;
            for (size_t i = 1; i < inputs; i++)
                absent += !step_find(model, &step, i, buckets[i], (contexts[i] + salt) >> 28 & CHECK_MASK);
            situation = situation * ABSENCES + TDZ_MIN(absent, ABSENCES - 1);
            step.by_situation = (lanes *)((uint8_t *)model + model->weights_by_situation_at) + situation * inputs;
            step.by_selector = (lanes *)((uint8_t *)model + model->weights_by_selector_at) +
                               ((selector + salt) >> (64 - SELECTOR_BITS)) * inputs;

            step_predict(model, &step, inputs, selected);
            uint32_t symbol = step_code(&step, &coder, decoding, decoding ? 0 : symbol_at(stage, rank, byte));

            if (stage == STAGE_FIRST_LIST && symbol >= FIRST_LIST) {
                stage = STAGE_SECOND_LIST + symbol - FIRST_LIST;
            } else if (stage == STAGE_HIGH_NIBBLE) {
                stage = STAGE_LOW_NIBBLE + symbol;
            } else {
                if (decoding)
                    byte = stage >= STAGE_LOW_NIBBLE ? (stage - STAGE_LOW_NIBBLE) << 4 | symbol
                                                     : model->successors[previous][stage * FIRST_LIST + symbol];
                break;
            }
        }

    coded:
        if (decoding) text[position] = (uint8_t)byte;
        if (matching) match_settle(model, &match, bet, byte == predicted);
        facts_observe(model, &facts, position, byte);
        match_observe(model, &match, &facts, text, position);
    }
    if (unlearned) step_learn(model, &step, inputs, selected);

    *shared_coder = coder;
    model->facts = facts;
    model->match = match;
    model->steps = steps;
    model->position = position;
    return !range_overrun(&coder, decoding) ? TDZ_OK : decoding ? TDZ_CORRUPT : TDZ_NO_ROOM;
}

TDZ_INLINE tdz_status dispatch(mix_model *model, range_coder *coder, uint8_t *text, size_t end, const bool decoding) {
    size_t inputs = (size_t)model->recipe.context_count + 1;
    if (model->recipe.selector.rate) return run(model, coder, text, end, decoding, inputs, true);
    return run(model, coder, text, end, decoding, inputs, false);
}

static tdz_status encode(mix_model *model, range_coder *coder, uint8_t *text, size_t end) {
    return dispatch(model, coder, text, end, false);
}

static tdz_status decode(mix_model *model, range_coder *coder, uint8_t *text, size_t end) {
    return dispatch(model, coder, text, end, true);
}
