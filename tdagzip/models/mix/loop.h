/* The twin of models/mix/model.py. Each kernel includes it once, after its vector primitives. */
#include "models/mix/backlog.h"
#include "models/mix/facts.h"
#include "models/mix/match.h"
#include "models/mix/meter.h"
#include "models/mix/step.h"

#define NO_MATCH 0
#define MISSED (CONFIDENCES - 1)

/* A place in the text, and the byte that is being spelled there. */
typedef struct mix_cursor {
    struct mix_cursor *next, *previous;
    size_t number, position, end;
    mix_facts facts;
    mix_match match;
    uint32_t stage, confidence, predicted, rank, predicted_rank;
    mix_lookup lookup;
} mix_cursor;

typedef struct {
    uint8_t *text;
    const uint8_t *source;
    size_t start, next_chunk, chunk_size, end;
    mix_backlog *backlog;
    volatile uint32_t *gauge;
} mix_job;

TDZ_INLINE void observe(mix_model *model, mix_cursor *cursor, size_t position, uint32_t byte,
                        const mix_variant variant) {
    facts_observe(model, &cursor->facts, position, byte, variant.tracing);
    cursor->facts.history = cursor->facts.history << 8 | byte;
}

static bool take_chunk(mix_model *model, mix_job *job, mix_cursor *cursor) {
    if (job->next_chunk == job->end) return false;
    size_t start = cursor->position = job->next_chunk, stride = (size_t)model->recipe.stride;
    cursor->end = job->next_chunk = TDZ_MIN(start + job->chunk_size, job->end);
    size_t column = stride ? (start - job->start) % stride : 0;
    cursor->facts = facts_at(model, cursor->number, start, column);
    cursor->match.distance = cursor->match.length = cursor->match.misses = 0;
    return true;
}

/* Pass the bytes that the gate lets through, and predict the next. False at the chunk's end. */
TDZ_INLINE bool pass_gate(mix_model *model, range_coder *coder, const mix_job *job,
                          mix_cursor *cursor, const mix_variant variant) {
    const bool decoding = variant.decoding;
    uint8_t *text = job->text;
    size_t position = cursor->position;
    cursor->confidence = NO_MATCH;
    cursor->predicted = 0;
    for (; position < cursor->end && cursor->match.distance; position++) {
        uint32_t predicted = cursor->predicted = text[position - cursor->match.distance];
        match_prefetch_streaks(model, text + (position - cursor->match.distance));
        uint32_t miss = match_predict(model, &cursor->match, cursor->facts.history, predicted);
        if (variant.tracing) mix_touch(model, cursor->match.streak, 1);
        if (miss >= model->recipe.gate) {
            cursor->confidence = model->confidences[miss >> 5];
            break;
        }
        bool missed = !decoding && job->source[position - job->start] != predicted;
        if (variant.deferring && !decoding)
            backlog_add_bit(job->backlog, model, coder, miss, missed);
        else missed = range_code_bit(coder, decoding, miss, missed);
        if (variant.costs) variant.costs[position - job->start] += meter_read(coder);
        if (missed) {
            cursor->confidence = MISSED;
            break;
        }
        text[position] = (uint8_t)predicted;
        match_update(model, &cursor->match, true);
        observe(model, cursor, position, predicted, variant);
        if (TDZ_RARELY(range_overrun(coder, decoding))) return false;
    }
    cursor->position = position;
    return position < cursor->end;
}

TDZ_INLINE void enter_stage(mix_model *model, mix_cursor *cursor, uint32_t stage,
                            const mix_variant variant) {
    step_prefetch_weights(model, &cursor->lookup, variant);
    uint32_t depth = TDZ_MIN(stage, STAGE_LOW_NIBBLE), confidence = cursor->confidence;
    uint32_t expected = model->spelling.symbols[stage][cursor->predicted_rank];
    uint32_t graded = (uint32_t)if_below(expected, NO_SYMBOL, confidence, NO_MATCH);
    cursor->stage = stage;
    cursor->lookup.match_node = &model->match_nodes[depth][confidence][expected];
    cursor->lookup.match_state = depth * CONFIDENCES + graded;
}

/* Cursors work while each other's lines come from memory. One that is alone must ask early: an
 * encoder for the finders' slots of a later byte, and a decoder for the nodes of the low nibble,
 * in the hope that the match has the high one right. */
TDZ_INLINE void look_ahead(mix_model *model, const mix_job *job, const mix_cursor *cursor,
                           const mix_variant variant) {
    if (!variant.decoding) {
        size_t later = cursor->position + SLOTS_AHEAD;
        if (later < job->start + LONGEST_ORDER || later > job->end) return;
        const uint8_t *there = job->source + (later - job->start);
        mix_match unused;
        match_probe(model, &unused, load_big(there - 8), there);
    } else if (cursor->stage == STAGE_HIGH_NIBBLE && cursor->confidence != NO_MATCH) {
        uint64_t salt = (STAGE_LOW_NIBBLE + (cursor->predicted >> 4)) * HASH_A;
        EACH_INPUT (size_t i = variant.frozen; i < variant.contexts; i++)
            TDZ_PREFETCH(bucket_of(model, cursor->lookup.hashes[i] + salt));
    }
}

TDZ_INLINE void begin_byte(mix_model *model, const mix_job *job, mix_cursor *cursor,
                           const mix_variant variant) {
    uint64_t values[FACTS], history = cursor->facts.history;
    facts_gather(model, &cursor->facts, job->text, cursor->position, values);
    uint32_t length_grade = model->length_grades[cursor->match.length];
    values[FACT_MATCH] = cursor->predicted | cursor->confidence << 8 | length_grade << 16;
    EACH_INPUT (size_t i = 0; i < variant.contexts; i++) {
        const mix_context *context = &model->recipe.contexts[i];
        uint64_t hash = hash_context(context, history, values[context->fact]);
        step_probe(model, &cursor->lookup, i, hash + model->salts[i], variant);
    }
    for (size_t j = 0; j < variant.selectors; j++) {
        const mix_context *selector = &model->recipe.contexts[variant.contexts + j];
        cursor->lookup.selectors[j] = hash_context(selector, history, values[selector->fact]);
    }

    const uint16_t *ranks = model->spelling.ranks[history & model->spelling.row_mask];
    if (!variant.decoding) cursor->rank = ranks[job->source[cursor->position - job->start]];
    match_probe(model, &cursor->match, history, job->text + cursor->position);
    cursor->predicted_rank = cursor->confidence == NO_MATCH ? NO_RANK : ranks[cursor->predicted];
    enter_stage(model, cursor, model->spelling.first_stage, variant);
    if (cursor->next == cursor) look_ahead(model, job, cursor, variant);
}

TDZ_INLINE void end_byte(mix_model *model, const mix_job *job, mix_cursor *cursor, uint32_t byte,
                         const mix_variant variant) {
    size_t position = cursor->position++;
    job->text[position] = (uint8_t)byte;
    *job->gauge = (uint32_t)(position - job->start);
    observe(model, cursor, position, byte, variant);
    if (cursor->confidence != NO_MATCH)
        match_update(model, &cursor->match, byte == cursor->predicted);
    if (variant.tracing) {
        mix_touch(model, cursor->match.short_slot, sizeof(uint32_t));
        mix_touch(model, cursor->match.long_slot, sizeof(uint32_t));
    }
    match_search(model, &cursor->match, cursor->facts.history, job->text, position);
}

/* Move past `symbol`, and ask memory for the nodes of the next. Returns false if there is none. */
TDZ_INLINE bool advance(mix_model *model, range_coder *coder, mix_job *job, mix_cursor *cursor,
                        uint32_t symbol, const mix_variant variant) {
    uint32_t stage = cursor->stage;
    match_prefetch(model, &cursor->next->match, job->text);
    if (stage == STAGE_HIGH_NIBBLE || (stage == STAGE_FIRST_LIST && symbol >= FIRST_LIST)) {
        stage = symbol +
                (stage == STAGE_HIGH_NIBBLE ? STAGE_LOW_NIBBLE : STAGE_SECOND_LIST - FIRST_LIST);
        uint64_t salt = stage * HASH_A;
        EACH_INPUT (size_t i = 0; i < variant.contexts; i++)
            step_probe(model, &cursor->lookup, i, cursor->lookup.hashes[i] + salt, variant);
        for (size_t j = 0; j < variant.selectors; j++) cursor->lookup.selectors[j] += salt;
        enter_stage(model, cursor, stage, variant);
        return true;
    }
    const uint8_t *successors = model->spelling.successors[cursor->facts.history & 255];
    uint32_t byte = stage >= STAGE_LOW_NIBBLE ? (stage - STAGE_LOW_NIBBLE) << 4 | symbol
                                              : successors[stage * FIRST_LIST + symbol];
    end_byte(model, job, cursor, byte, variant);
    while (TDZ_RARELY(!pass_gate(model, coder, job, cursor, variant)))
        if (range_overrun(coder, variant.decoding) || !take_chunk(model, job, cursor)) return false;
    begin_byte(model, job, cursor, variant);
    return true;
}

/* Code one symbol. Returns false if it was the cursor's last. */
TDZ_INLINE bool take_turn(mix_model *model, range_coder *coder, mix_job *job, mix_cursor *cursor,
                          const mix_variant variant) {
    const bool late = variant.deferring && variant.decoding;
    uint32_t symbol = variant.decoding ? 0 : model->spelling.symbols[cursor->stage][cursor->rank];
    mix_forward forward;
    if (variant.deferring && !variant.decoding) {
        backlog_add_step(job->backlog, model, coder, &cursor->lookup, symbol, variant);
    } else {
        symbol = step_code(model, coder, &cursor->lookup, symbol, &forward, variant);
        if (!late) step_learn(model, &forward, symbol, variant);
        if (variant.costs) variant.costs[cursor->position - job->start] += meter_read(coder);
    }
    bool goes_on = advance(model, coder, job, cursor, symbol, variant);
    if (late) step_learn(model, &forward, symbol, variant);
    return goes_on;
}

/* Link as many cursors as find a chunk, each at its first byte. False if there is no text. */
TDZ_NOINLINE bool start_cursors(mix_model *model, mix_job *job, mix_cursor *ring, bool decoding) {
    size_t count = 0;
    for (; count < model->recipe.cursors; count++) {
        mix_cursor *cursor = &ring[count];
        *cursor = (mix_cursor){.number = count, .confidence = NO_MATCH};
        cursor->match.short_slot = cursor->match.long_slot = TABLE_AT(model, POSITIONS);
        if (!take_chunk(model, job, cursor)) break;
        begin_byte(model, job, cursor,
                   (mix_variant){decoding, CONTEXTS, SELECTORS, .frozen = FROZEN});
    }
    for (size_t i = 0; i < count; i++)
        ring[i].next = &ring[(i + 1) % count], ring[i].next->previous = &ring[i];
    return count > 0;
}

TDZ_INLINE tdz_status run(mix_model *model, range_coder *shared_coder, const uint8_t *source,
                          size_t size, const mix_variant variant) {
    const bool decoding = variant.decoding;
    size_t count = (size_t)model->recipe.cursors, start = model->length;
    size_t chunk_size = count > 1 ? (size_t)1 << model->recipe.chunk_bits : size;
    uint32_t unread;
    mix_backlog backlog;
    backlog.steps_added = backlog.steps_taken = backlog.bits_added = backlog.bits_taken = 0;
    volatile uint32_t *gauge = model->gauge ? model->gauge : &unread;
    uint8_t *text = TABLE_AT(model, TEXT);
    mix_job job = {text, source, start, start, chunk_size, start + size, &backlog, gauge};
    mix_cursor ring[MAX_CURSORS];
    if (!start_cursors(model, &job, ring, variant.decoding)) return TDZ_OK;

    range_coder coder = *shared_coder; /* a local copy can stay in registers */
    for (mix_cursor *cursor = ring; !TDZ_RARELY(range_overrun(&coder, decoding));
         cursor = cursor->next) {
        if (!TDZ_RARELY(!take_turn(model, &coder, &job, cursor, variant))) continue;
        if (cursor->next == cursor) break;
        cursor->previous->next = cursor->next;
        cursor->next->previous = cursor->previous;
    }
    if (variant.deferring && !decoding) coder = backlog_take_all(&backlog, model, coder);
    *shared_coder = coder;
    model->length = job.end;
    return !range_overrun(&coder, decoding) ? TDZ_OK : decoding ? TDZ_CORRUPT : TDZ_NO_ROOM;
}

/* Each copy of the loop is a function of its own, as a compiler's time grows faster than the size
 * of a function. */
#define LOOP(name, ...) \
    TDZ_NOINLINE tdz_status name(mix_model *model, range_coder *coder, const uint8_t *source, \
                                 size_t size) { \
        return run(model, coder, source, size, (mix_variant){__VA_ARGS__}); \
    }
#define LOOPS(name, ...) \
    LOOP(encode_##name, false, __VA_ARGS__) LOOP(decode_##name, true, __VA_ARGS__)

LOOPS(traced, CONTEXTS, SELECTORS, FROZEN, .tracing = true)
LOOPS(general, CONTEXTS, SELECTORS, FROZEN, .deferring = true)
#ifdef SPECIALIZED
/* The compiler unrolls a loop whose count it knows. That is worth a copy for the fast levels, which
 * gain most, and for the default, which has 6 contexts, or 9 for text with fields. */
LOOPS(one_selector, CONTEXTS, 1, .deferring = true)
LOOPS(no_selector, CONTEXTS, 0, .deferring = true)
LOOPS(1, 1, .selectors = 0)
LOOPS(2, 2, .selectors = 0)
LOOPS(3, 3, .selectors = 0)
LOOPS(4, 4, .selectors = 0)
LOOPS(6, 6, 1, .deferring = true)
LOOPS(6_at_once, 6, .selectors = 1) /* Four cursors hide the wait for memory by themselves. */
LOOPS(9, 9, 1, .deferring = true)
LOOPS(light, 13, 1, 6, .deferring = true) /* The built-in start's light recipe. */
#endif

static mix_loop *loop_for(const mix_model *model, bool decoding) {
#define CHOOSE(name) return decoding ? decode_##name : encode_##name
    if (model->at[AT_TOUCHED]) CHOOSE(traced);
#ifdef SPECIALIZED
    if (SELECTORS == 1 && CONTEXTS == 13 && FROZEN == 6) CHOOSE(light);
    if (FROZEN) CHOOSE(general);
    if (SELECTORS == 1 && CONTEXTS == 6 && model->recipe.cursors == MAX_CURSORS) CHOOSE(6_at_once);
    if (SELECTORS == 1 && CONTEXTS == 6) CHOOSE(6);
    if (SELECTORS == 1 && CONTEXTS == 9) CHOOSE(9);
    if (SELECTORS == 1) CHOOSE(one_selector);
    if (SELECTORS) CHOOSE(general);
    if (CONTEXTS == 1) CHOOSE(1);
    if (CONTEXTS == 2) CHOOSE(2);
    if (CONTEXTS == 3) CHOOSE(3);
    if (CONTEXTS == 4) CHOOSE(4);
    CHOOSE(no_selector);
#else
    CHOOSE(general);
#endif
}

static tdz_status encode(mix_model *model, range_coder *coder, const uint8_t *source, size_t size) {
    return loop_for(model, false)(model, coder, source, size);
}

static tdz_status decode(mix_model *model, range_coder *coder, const uint8_t *source, size_t size) {
    return loop_for(model, true)(model, coder, source, size);
}

static void meter(mix_model *model, const uint8_t *source, size_t size, float *costs) {
    range_coder coder = range_encoder(NULL, 0);
    run(model, &coder, source, size,
        (mix_variant){false, CONTEXTS, SELECTORS, FROZEN, .tracing = model->at[AT_TOUCHED],
                      .costs = costs});
}

TDZ_INLINE uint32_t lone_step(mix_model *model, range_coder *coder, const uint64_t *keys,
                              uint32_t stage, uint32_t confidence, uint32_t expected,
                              uint32_t symbol, const bool decoding, const size_t contexts) {
    size_t depth = TDZ_MIN(stage, STAGE_LOW_NIBBLE);
    const mix_variant variant = {decoding, contexts, .selectors = 1};
    mix_lookup lookup;
    EACH_INPUT (size_t i = 0; i < contexts; i++)
        step_probe(model, &lookup, i, keys[i + 1] + model->salts[i] + stage * HASH_A, variant);
    lookup.selectors[0] = keys[0] + stage * HASH_A;
    step_prefetch_weights(model, &lookup, variant);
    lookup.match_node = &model->match_nodes[depth][confidence][expected];
    lookup.match_state = depth * CONFIDENCES + (expected < NO_SYMBOL ? confidence : NO_MATCH);
    range_coder local = *coder;
    symbol = step(model, &local, &lookup, symbol, variant);
    *coder = local;
    return symbol;
}

#define LONE_STEP_OF(decoding, contexts) \
    lone_step(model, coder, keys, stage, confidence, expected, symbol, decoding, contexts)
#ifdef SPECIALIZED
/* These are the counts of the default level. */
#define LONE_STEP(decoding) \
    (CONTEXTS == 3   ? LONE_STEP_OF(decoding, 3) \
     : CONTEXTS == 4 ? LONE_STEP_OF(decoding, 4) \
     : CONTEXTS == 6 ? LONE_STEP_OF(decoding, 6) \
                     : LONE_STEP_OF(decoding, CONTEXTS))
#else
#define LONE_STEP(decoding) LONE_STEP_OF(decoding, CONTEXTS)
#endif

static uint32_t encode_symbol(mix_model *model, range_coder *coder, const uint64_t *keys,
                              uint32_t stage, uint32_t confidence, uint32_t expected,
                              uint32_t symbol) {
    return LONE_STEP(false);
}

static uint32_t decode_symbol(mix_model *model, range_coder *coder, const uint64_t *keys,
                              uint32_t stage, uint32_t confidence, uint32_t expected,
                              uint32_t symbol) {
    return LONE_STEP(true);
}
