/* The twin of models/mix/nodes.py and mixer.py: one step, which codes one of 16 symbols.
 *
 * Python visits the four lanes on the symbol's path. Here all 15 are predicted at once, before the path
 * is known, and the lanes off the path learn nothing because their sign and error are 0.
 */

#define CHECK_MASK ((1 << CHECK_BITS) - 1)
#define LOGIT_SHIFT 10 /* a mixed logit counts 1024ths of a bit */

typedef struct {
    lanes seen[MAX_INPUTS]; /* each node as it was when it predicted */
    lanes *nodes[MAX_INPUTS];
    lanes *by_record[MAX_INPUTS];
    uint32_t checks[MAX_INPUTS];
    lanes *by_situation, *by_selector;
    lanes probabilities;
    uint32_t symbol;
    int learning_rate;
} mix_step;

static const lanes blank_node;

TDZ_INLINE uint32_t header_of(const lanes *node) { return (uint16_t)node->lane[0]; }

TDZ_INLINE lanes *bucket_of(mix_model *model, uint64_t hash) {
    return (lanes *)((uint8_t *)model + model->nodes_at) + 2 * (hash >> (64 - model->recipe.table_bits));
}

/* Find the node of `hash` in its bucket, or the place of the less used one. Returns its record. */
TDZ_INLINE uint32_t step_find(mix_model *model, mix_step *step, size_t input, lanes *bucket, uint32_t check) {
    uint32_t first = header_of(bucket) ^ check, second = header_of(bucket + 1) ^ check;
    first = first & CHECK_MASK ? first : 0;
    second = second & CHECK_MASK ? second : 0;
    lanes *node = bucket + (second < first);
    const lanes *seen = (const lanes *)(uintptr_t)choose(TDZ_MIN(first, second), (uintptr_t)&blank_node, (uintptr_t)node);
    uint32_t record = header_of(seen) >> CHECK_BITS;
    v_store(&step->seen[input], v_load(seen));
    step->nodes[input] = node;
    step->checks[input] = check;
    step->by_record[input] = &model->weights_by_record[input][record];
    return record;
}

TDZ_INLINE vector lookup_wide(const byte_table *low, const byte_table *high, vector index) {
    return v_or(v_and(v_right(v_lookup(low, index), 8), v_all(255)), v_lookup(high, index));
}

TDZ_INLINE vector squash(const mix_model *model, vector logit) {
    vector sign = v_or(v_right(logit, 15), v_all(1));
    vector size = v_min(v_max(logit, v_subtract(v_all(0), logit)), v_all((15 << LOGIT_SHIFT) - 1));
    vector index = v_add(v_right(size, LOGIT_SHIFT), v_all(1));
    vector fraction = v_and(v_left(size, 15 - LOGIT_SHIFT), v_all(32767));
    vector drop = v_scale(fraction, lookup_wide(&model->drop_low, &model->drop_high, index));
    vector lead = v_add(v_subtract(v_all(16384), lookup_wide(&model->squash_low, &model->squash_high, index)), drop);
    return v_add(v_all(16384), v_sign(lead, sign));
}

TDZ_INLINE void step_predict(const mix_model *model, mix_step *step, size_t inputs, bool selected) {
    vector logit = v_all(0);
    for (size_t i = 0; i < inputs; i++) {
        vector weight = v_add(v_load(step->by_record[i]), v_load(step->by_situation + i));
        if (selected) weight = v_add(weight, v_load(step->by_selector + i));
        logit = v_add(logit, v_scale(v_load(&step->seen[i]), weight));
    }
    v_store(&step->probabilities, squash(model, logit));
}

TDZ_INLINE uint32_t step_code(mix_step *step, range_coder *coder, bool decoding, uint32_t symbol) {
    uint32_t lane = 1;
    for (int shift = 3; shift >= 0; shift--)
        lane = 2 * lane + range_code_bit(coder, decoding, (uint32_t)step->probabilities.lane[lane], symbol >> shift & 1);
    return step->symbol = decoding ? lane - 16 : symbol;
}

TDZ_INLINE void nudge(lanes *weight, vector change) { v_store(weight, v_add(v_load(weight), change)); }

TDZ_INLINE void step_learn(const mix_model *model, mix_step *step, size_t inputs, bool selected) {
    const mix_recipe *recipe = &model->recipe;
    vector signs = v_load(&model->paths[step->symbol]), on_path = v_and(signs, v_all(1));
    /* The probability that went to the wrong bit. */
    vector lead = v_subtract(v_load(&step->probabilities), v_all(16384));
    vector surprise = v_subtract(v_all(16384), v_sign(lead, signs));
    vector error = v_scale(v_sign(surprise, signs), v_all(step->learning_rate));
    vector push = v_add(v_all((int)recipe->drift), v_scale(surprise, v_all((int)recipe->error_gain)));
    vector knee = v_all((int)recipe->knee);
    lanes *by_situation = step->by_situation, *by_selector = step->by_selector;

    for (size_t i = 0; i < inputs; i++) {
        vector seen = v_load(&step->seen[i]), change = v_scale(seen, error);
        lanes *node = step->nodes[i];
        uint32_t record = header_of(&step->seen[i]) >> CHECK_BITS;
        nudge(step->by_record[i], change);
        nudge(by_situation + i, change);
        if (selected) nudge(by_selector + i, change);

        vector belief = v_sign(seen, signs), count = v_add(v_and(seen, v_all(COUNTS - 1)), on_path);
        vector shortfall = v_max(v_subtract(knee, belief), v_all(0));
        vector move = v_sign(v_add(v_scale(shortfall, shortfall), push), signs);
        vector moved = v_add(seen, v_scale(move, v_lookup(&model->rates[i], count)));
        v_store(node, v_or(v_and(moved, v_all(-COUNTS)), v_min(count, v_all(COUNTS - 1))));
        if (i) node->lane[0] = (int16_t)(model->next_record[!v_any_negative(belief)][record] | step->checks[i]);
    }
}
