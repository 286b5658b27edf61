/* The twin of models/mix/step.py, nodes.py and mixer.py: one step, which codes one of 16 symbols.
 *
 * Python visits the four lanes on the symbol's path. Here all 15 are predicted at once, before the
 * path is known, and the lanes off the path learn nothing because their sign and error are 0.
 */
#ifndef TDZ_MIX_STEP_H
#define TDZ_MIX_STEP_H

#include "models/mix/start.h"

#if defined(SPECIALIZED) && defined(__GNUC__)
/* Far enough to unroll in full the loops of the default level, with up to 10 inputs. */
#define EACH_INPUT _Pragma("GCC unroll 10") for
#else
#define EACH_INPUT for
#endif

#define CHECK_SHIFT 32
#define RATE_PERIOD 64 /* steps between changes of the learning rate */
#define ALL(name) v_load(&model->all.name)

/* What the compiler may take as known in one copy of the loop. No copy writes other bytes than the
 * general one. */
typedef struct {
    bool decoding;
    size_t contexts, selectors;
    size_t frozen; /* the first contexts, whose nodes are the start's */
    bool tracing; /* true for a model from mix_copy() */
    bool deferring; /* an encoder's steps, or a decoder's learning, wait while nodes are fetched */
    float *costs; /* NULL unless the loop is a meter */
} mix_variant;

#define CONTEXTS ((size_t)model->recipe.context_count)
#define SELECTORS ((size_t)model->recipe.selector_count)
#define FROZEN (model->start.frozen)

/* What is known of a step before its nodes have come from memory. */
typedef struct {
    uint64_t hashes[MAX_CONTEXTS], selectors[MAX_SELECTORS];
    lanes *buckets[MAX_CONTEXTS];
    lanes *match_node;
    size_t match_state;
} mix_lookup;

/* Lane 0 is the header: a byte of check bits, and a byte with 4 times the hit history. */
#define CHECK_OF(node) (((uint8_t *)(node))[0])
#define HITS_OF(node) (((uint8_t *)(node))[1])

TDZ_INLINE lanes *bucket_of(mix_model *model, uint64_t hash) {
    return (lanes *)TABLE_AT(model, NODES) + 2 * (hash >> model->table_shift);
}

/* The weights, one for each input, that selector `j` picks by `hash`. */
TDZ_INLINE lanes *selected_weights(mix_model *model, size_t j, uint64_t hash, size_t contexts) {
    size_t set = j << SELECTOR_BITS | (size_t)(hash >> (64 - SELECTOR_BITS));
    return (lanes *)TABLE_AT(model, WEIGHTS_BY_SELECTOR) + set * (contexts + 1);
}

TDZ_INLINE void step_probe(mix_model *model, mix_lookup *lookup, size_t input, uint64_t hash,
                           const mix_variant variant) {
    lookup->hashes[input] = hash;
    lookup->buckets[input] = bucket_of(model, hash);
    if (input < variant.frozen) {
        TDZ_PREFETCH(start_bucket(&model->start, hash));
        TDZ_PREFETCH(start_bucket(&model->start, hash) + FROZEN_BUCKET - 1);
    } else TDZ_PREFETCH(lookup->buckets[input]);
}

/* A selector's weights are too many for the nearer caches. */
TDZ_INLINE void step_prefetch_weights(mix_model *model, const mix_lookup *lookup,
                                      const mix_variant variant) {
    const size_t contexts = variant.contexts;
    for (size_t j = 0; j < variant.selectors; j++) {
        const lanes *weights = selected_weights(model, j, lookup->selectors[j], contexts);
        for (size_t i = 0; i <= contexts; i += LINE / sizeof(lanes)) TDZ_PREFETCH(weights + i);
    }
}

typedef struct {
    vector seen; /* the node as it was when it predicted */
    lanes *node, *by_hits;
    size_t hits;
    uint8_t check;
} mix_input;

/* A step's forward pass, kept for the update once its symbol is known. */
typedef struct {
    mix_input inputs[MAX_INPUTS];
    lanes probabilities, *by_order, *by_selector[MAX_SELECTORS];
} mix_forward;

/* Find the node of `hash` in its bucket, or the place of the less used one. */
TDZ_INLINE void step_find(mix_model *model, mix_input *input, lanes *bucket, uint64_t hash) {
    uint8_t check = (uint8_t)(hash >> CHECK_SHIFT);
    lanes *seen = &model->blank_node, *node = bucket, *second = bucket + 1;
#if defined(__GNUC__) && defined(__x86_64__)
    /* The lines below, without the jumps that GCC would make of them. */
    __asm__("cmp %[header], 32(%[first])\n\tcmovb %[second], %[node]\n\t"
            "cmp %[check], (%[second])\n\tcmove %[second], %[node]\n\tcmove %[second], %[seen]\n\t"
            "cmp %[check], (%[first])\n\tcmove %[first], %[node]\n\tcmove %[first], %[seen]"
            : [node] "+&r"(node), [seen] "+&r"(seen)
            : [first] "r"(bucket), [second] "r"(second), [check] "r"(check),
              [header] "r"(bucket->lane[0]), "m"(*(lanes(*)[2])bucket)
            : "cc");
#else
    node += (uint16_t)second->lane[0] < (uint16_t)bucket->lane[0];
    if (CHECK_OF(second) == check) seen = node = second;
    if (CHECK_OF(bucket) == check) seen = node = bucket;
#endif
    input->seen = v_load(seen);
    input->node = node;
    input->check = check;
    input->hits = HITS_OF(seen);
}

TDZ_INLINE vector squash(const mix_model *model, vector logit) {
    vector size = v_size(logit, ALL(largest_logit));
    vector index = v_add(v_right(size, LOGIT_SHIFT), ALL(one));
    vector point =
        v_or(v_lookup_low(&model->squash_low, index), v_lookup_high(&model->squash_high, index));
    vector drop =
        v_or(v_lookup_low(&model->drop_low, index), v_lookup_high(&model->drop_high, index));
    vector fraction = v_and(v_left(size, 15 - LOGIT_SHIFT), ALL(largest));
    vector lead = v_add(v_subtract(ALL(half), point), v_scale(fraction, drop));
    return v_add(ALL(half), v_sign(lead, logit));
}

/* A node that has moved further along the path whose bits are `signs`. */
TDZ_INLINE vector moved(const mix_model *model, vector seen, const byte_table *rates, vector signs,
                        vector push) {
    vector count = v_add(v_and(seen, ALL(count_mask)), v_and(signs, ALL(one)));
    vector shortfall = v_max(v_subtract(ALL(knee), v_sign(seen, signs)), v_zero());
    vector move = v_sign(v_add(v_scale(shortfall, shortfall), push), signs);
    vector node = v_add(seen, v_scale(move, v_lookup_high(rates, count)));
    return v_or(v_without(node, ALL(count_mask)), v_min(count, ALL(count_mask)));
}

TDZ_INLINE void add_to(lanes *weight, vector change) {
    v_store(weight, v_add(v_load(weight), change));
}

TDZ_INLINE void step_count(mix_model *model) {
    const mix_recipe *recipe = &model->recipe;
    if (TDZ_RARELY(model->steps++ % RATE_PERIOD == 0)) {
        uint64_t extra = recipe->extra_rate * recipe->half_life /
                         (recipe->half_life + model->steps / RATE_PERIOD);
        for (int i = 0; i < 16; i++)
            model->all.learning_rate.lane[i] = (int16_t)(recipe->final_rate + extra);
    }
}

/* Find, predict and code. Returns the symbol, which a decoder need not know. */
TDZ_INLINE uint32_t step_code(mix_model *model, range_coder *coder, const mix_lookup *lookup,
                              uint32_t symbol, mix_forward *forward, const mix_variant variant) {
    const size_t contexts = variant.contexts, selectors = variant.selectors,
                 frozen = variant.frozen;
    step_count(model);
    mix_input *inputs = forward->inputs;
    size_t absent = 0;
    for (size_t i = 0; i < frozen; i++) {
        uint64_t node = start_find(&model->start, lookup->hashes[i]);
        inputs[i].seen = v_lookup_high(&model->frozen_logits, v_nibbles(node));
        inputs[i].by_hits = &model->weights_by_hits[i][node % 16];
    }
    uint8_t *by_hits = (uint8_t *)model->weights_by_hits[frozen];
    EACH_INPUT (size_t i = frozen; i < contexts; i++, by_hits += sizeof *model->weights_by_hits) {
        step_find(model, &inputs[i], lookup->buckets[i], lookup->hashes[i]);
        inputs[i].by_hits = (lanes *)(by_hits + inputs[i].hits * (sizeof(lanes) / 4));
        absent += inputs[i].hits < 1;
    }
    inputs[contexts].seen = v_load(inputs[contexts].node = lookup->match_node);
    inputs[contexts].by_hits = &model->weights_by_hits[contexts][lookup->match_state];
    size_t order_state = lookup->match_state * ABSENCES +
                         (contexts < ABSENCES ? absent : TDZ_MIN(absent, ABSENCES - 1));
    lanes *by_order = (lanes *)TABLE_AT(model, WEIGHTS_BY_ORDER) + order_state * (contexts + 1);
    lanes **by_selector = forward->by_selector;
    forward->by_order = by_order;
    for (size_t j = 0; j < selectors; j++)
        by_selector[j] = selected_weights(model, j, lookup->selectors[j], contexts);
    if (variant.tracing) {
        for (size_t i = frozen; i < contexts; i++) mix_touch(model, lookup->buckets[i], LINE);
        mix_touch(model, by_order, (contexts + 1) * sizeof(lanes));
        for (size_t j = 0; j < selectors; j++)
            mix_touch(model, by_selector[j], (contexts + 1) * sizeof(lanes));
    }

    vector logit = v_zero();
    EACH_INPUT (size_t i = 0; i <= contexts; i++) {
        vector weight = v_add(v_load(inputs[i].by_hits), v_load(by_order + i));
        for (size_t j = 0; j < selectors; j++) weight = v_add(weight, v_load(by_selector[j] + i));
        logit = v_add(logit, v_scale(inputs[i].seen, weight));
    }
    v_store(&forward->probabilities, squash(model, logit));

    uint64_t lane = 1;
    TDZ_UNROLL
    for (int shift = 3; shift >= 0; shift--)
        lane = range_code_fork(coder, variant.decoding, (uint16_t)forward->probabilities.lane[lane],
                               lane, symbol >> shift);
    return variant.decoding ? (uint32_t)lane - 16 : symbol;
}

TDZ_INLINE void step_learn(mix_model *model, const mix_forward *forward, uint32_t symbol,
                           const mix_variant variant) {
    const size_t contexts = variant.contexts, selectors = variant.selectors;
    const mix_input *inputs = forward->inputs;
    lanes *by_order = forward->by_order, *const *by_selector = forward->by_selector;
    vector signs = v_load(&model->paths[symbol]);
    /* The probability that went to the wrong bit. */
    vector surprise = v_subtract(
        ALL(half), v_sign(v_subtract(v_load(&forward->probabilities), ALL(half)), signs));
    vector error = v_scale(v_sign(surprise, signs), ALL(learning_rate));
    vector push = v_add(ALL(drift), v_scale(surprise, ALL(error_gain)));
    vector change = v_scale(inputs[contexts].seen, error);
    add_to(inputs[contexts].by_hits, change);
    add_to(by_order + contexts, change);
    for (size_t j = 0; j < selectors; j++) add_to(by_selector[j] + contexts, change);
    v_store(inputs[contexts].node,
            moved(model, inputs[contexts].seen, &model->rates[contexts], signs, push));
    EACH_INPUT (size_t i = 0; i < contexts; i++) {
        const mix_input *input = &inputs[i];
        change = v_scale(input->seen, error);
        add_to(input->by_hits, change);
        add_to(by_order + i, change);
        for (size_t j = 0; j < selectors; j++) add_to(by_selector[j] + i, change);
        if (i < variant.frozen) continue;
        lanes *node = input->node;
        bool missed = v_any_negative(v_sign(input->seen, signs));
        uint8_t hits = model->next_hits[input->hits + missed];
        v_store(node, moved(model, input->seen, &model->rates[i], signs, push));
        CHECK_OF(node) = input->check;
        HITS_OF(node) = hits;
    }
}

TDZ_INLINE uint32_t step(mix_model *model, range_coder *coder, const mix_lookup *lookup,
                         uint32_t symbol, const mix_variant variant) {
    mix_forward forward;
    symbol = step_code(model, coder, lookup, symbol, &forward, variant);
    step_learn(model, &forward, symbol, variant);
    return symbol;
}

#endif
