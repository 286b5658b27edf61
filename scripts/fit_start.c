/* The hot loop of fit_start.py: the real `mix` model, whose frozen nodes are learning.
 *
 * Floats are only added, multiplied, divided and rooted, which every CPU does alike. */
#if defined(__AVX2__)
#include "models/kernels/vector_avx2.h"
#else
#include "models/kernels/vector_portable.h"
#endif

#include "models/mix/loop.h"

#define SLOT_BITS 27
/* A slot has this and a candidate's number, or else a count and a document. */
#define TAKEN (1u << 31)
#define MOST_MET (1 << 19) /* nodes that one sample may meet */

/* A node that the start may keep. CANDIDATE in fit_start.py is the same. */
typedef struct {
    uint32_t key; /* the top 32 bits of its hash */
    uint32_t met; /* its place in the list of the sample that met it last */
    uint64_t node; /* as the start would hold it */
    uint64_t sources; /* a bit for each that has met it */
    double worth; /* the bits that it has saved */
    float logits[16], squares[16]; /* the second is the sum of the gradient's squares */
} candidate;

typedef struct {
    candidate *candidate;
    float gradient[16];
} meeting;

/* Fitter in fit_start.py has the first of these fields. */
typedef struct {
    mix_model *model;
    candidate *candidates;
    const float *costs; /* the bits that a decision costs, by its logit / 16 + 2048 */
    size_t count, room; /* of candidates */
    size_t least_documents; /* that must meet a node before it is a candidate */
    float rate, damping; /* of AdaGrad */
    uint32_t *slots;
    meeting *meetings;
    size_t met;
    mix_model *blank;
    uint8_t code[1 << 18]; /* which nothing reads */
    /* The model's start has a bucket for each input, where its candidate is put for one step. */
    uint8_t window[MAX_INPUTS][FROZEN_BUCKET];
} fitter;

static uint32_t *slot_of(fitter *fit, uint32_t key) {
    return fit->slots + (key >> (32 - SLOT_BITS));
}

/* The candidate of `key`, if enough documents have met it. One counts again after another. */
static candidate *find(fitter *fit, uint32_t key, uint32_t document) {
    uint32_t *slot = slot_of(fit, key);
    if (*slot < TAKEN) {
        if (fit->count == fit->room || (*slot & 0xFFFFFF) == document) return NULL;
        *slot = ((*slot >> 24) + 1) << 24 | document;
        if (*slot >> 24 < fit->least_documents) return NULL;
        fit->candidates[fit->count] = (candidate){.key = key};
        *slot = TAKEN + (uint32_t)fit->count++;
    }
    candidate *found = fit->candidates + (*slot - TAKEN);
    TDZ_PREFETCH(found);
    return found;
}

static float *gradient_of(fitter *fit, candidate *one) {
    if (one->met >= fit->met || fit->meetings[one->met].candidate != one) {
        one->met = (uint32_t)fit->met++;
        fit->meetings[one->met] = (meeting){.candidate = one};
    }
    return fit->meetings[one->met].gradient;
}

static float cost_of(const fitter *fit, int logit) {
    return fit->costs[TDZ_MAX(0, TDZ_MIN(logit / 16 + 2048, 4095))];
}

/* Credit each candidate with what the symbol would have cost without it, and note its gradient. */
static void credit(fitter *fit, candidate *const *found, const mix_forward *forward,
                   uint32_t symbol, const mix_variant variant) {
    lanes shares[MAX_INPUTS], logits;
    vector sum = v_zero();
    for (size_t i = 0; i <= variant.contexts; i++) {
        vector weight = v_add(v_load(forward->inputs[i].by_hits), v_load(forward->by_order + i));
        for (size_t j = 0; j < variant.selectors; j++)
            weight = v_add(weight, v_load(forward->by_selector[j] + i));
        v_store(&shares[i], v_scale(forward->inputs[i].seen, weight));
        sum = v_add(sum, v_load(&shares[i]));
    }
    v_store(&logits, sum);
    for (size_t i = 0; i < variant.frozen; i++) {
        float *gradient = found[i] ? gradient_of(fit, found[i]) : NULL;
        for (uint32_t leaf = 16 + symbol; gradient && leaf > 1; leaf /= 2) {
            int lane = (int)leaf / 2, bit = leaf & 1, sign = 2 * bit - 1, logit = logits.lane[lane];
            found[i]->worth +=
                cost_of(fit, sign * (logit - shares[i].lane[lane])) - cost_of(fit, sign * logit);
            gradient[lane] += (float)bit - forward->probabilities.lane[lane] / 32768.f;
        }
    }
}

/* The level whose logit is nearest. */
static uint64_t level_of(const mix_model *model, float logit) {
    const uint8_t *levels = model->frozen_logits.entry;
    float size = logit < 0 ? -logit : logit;
    uint64_t level = 0;
    for (int i = 0; i < 7; i++) level += 2 * size > levels[i] + levels[i + 1];
    return logit < 0 ? -level % 16 : level;
}

/* A sample is one step of AdaGrad, so that its own repeats teach no more than a single use. */
static void learn(fitter *fit, uint32_t source) {
    for (meeting *met = fit->meetings; met < fit->meetings + fit->met; met++) {
        candidate *one = met->candidate;
        uint64_t node = one->node & ~15ull;
        for (int lane = 1; lane < 16; lane++) {
            float gradient = met->gradient[lane];
            if (gradient == 0) continue;
            one->squares[lane] += gradient * gradient;
            one->logits[lane] +=
                fit->rate * gradient / __builtin_sqrtf(fit->damping + one->squares[lane]);
            int shift = 16 * (lane % 4) + 4 * (lane / 4);
            node = (node & ~(15ull << shift)) | level_of(fit->model, one->logits[lane]) << shift;
        }
        one->sources |= 1ull << source % 64;
        one->node = node | (uint64_t)bit_length((uint64_t)__builtin_popcountll(one->sources));
    }
}

/* Make the model forget its text, and all but its weights and the match model's nodes. */
static void forget(mix_model *model, const mix_model *blank) {
    size_t first = model->at[AT_FOLLOWERS], end = model->at[AT_TEXT] + model->length;
    memset((uint8_t *)model + first, 0, end - first);
    memcpy(model->counters, blank->counters, sizeof model->counters);
    model->length = MARGIN;
    model->steps = 0;
}

/* Code one sample, and learn from it. */
void read_sample(fitter *fit, const uint8_t *sample, uint32_t size, uint32_t document,
                 uint32_t source) {
    mix_model *model = fit->model;
    forget(model, fit->blank);
    const mix_variant variant = {false, CONTEXTS, SELECTORS, .frozen = FROZEN};
    uint32_t gauge;
    size_t end = model->length = MARGIN + size;
    mix_job job = {TABLE_AT(model, TEXT), sample, MARGIN, MARGIN, size, end, NULL, &gauge};
    mix_cursor cursor[MAX_CURSORS];
    range_coder coder = range_encoder(fit->code, sizeof fit->code);
    fit->met = 0;
    for (bool goes_on = start_cursors(model, &job, cursor, false); goes_on;) {
        mix_lookup lookup = cursor->lookup;
        candidate *found[MAX_CONTEXTS];
        for (size_t i = 0; i < FROZEN; i++) TDZ_PREFETCH(slot_of(fit, lookup.hashes[i] >> 32));
        for (size_t i = 0; i < FROZEN; i++) found[i] = find(fit, lookup.hashes[i] >> 32, document);
        for (size_t i = 0; i < FROZEN; i++) {
            if (found[i] && found[i]->key != lookup.hashes[i] >> 32) found[i] = NULL;
            uint64_t node = found[i] ? found[i]->node : 0;
            memcpy(fit->window[i] + 2 * WAYS, &node, sizeof node);
            lookup.hashes[i] = i * (UINT64_MAX / MAX_INPUTS + 1);
        }
        mix_forward forward;
        uint32_t symbol = model->spelling.symbols[cursor->stage][cursor->rank];
        step_code(model, &coder, &lookup, symbol, &forward, variant);
        if (fit->rate && fit->met + FROZEN < MOST_MET)
            credit(fit, found, &forward, symbol, variant);
        step_learn(model, &forward, symbol, variant);
        goes_on = advance(model, &coder, &job, cursor, symbol, variant);
    }
    learn(fit, source);
}

/* Keep only the first `count` candidates. */
void index_candidates(fitter *fit) {
    tdz_pages_free(fit->slots, sizeof(uint32_t) << SLOT_BITS);
    fit->slots = tdz_pages_new(sizeof(uint32_t) << SLOT_BITS);
    for (uint32_t i = 0; i < fit->count; i++) *slot_of(fit, fit->candidates[i].key) = TAKEN + i;
}

fitter *new_fitter(const mix_recipe *recipe, uint32_t frozen, uint32_t longest) {
    fitter *fit = calloc(1, sizeof *fit);
    fit->model = mix_new(recipe, NULL, longest);
    fit->blank = mix_new(recipe, NULL, 0);
    fit->meetings = malloc(MOST_MET * sizeof(meeting));
    mix_begin_at(fit->model, &(mix_start){frozen, fit->window[0], NULL, MAX_INPUTS, 0});
    index_candidates(fit);
    return fit;
}

/* The lanes of each table that a start's rows can set. */
int16_t *table_of(fitter *fit, int table) {
    mix_model *model = fit->model;
    void *tables[] = {model->match_nodes, model->weights_by_hits, TABLE_AT(model, WEIGHTS_BY_ORDER),
                      TABLE_AT(model, WEIGHTS_BY_SELECTOR)};
    return tables[table];
}
