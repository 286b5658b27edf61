/* The twin of models/sorting/runs.py, in a kernel's vector primitives. */
#include "coders/rans.h"
#include "models/sorting/queue.h"
#include "models/sorting/sorting.h"

enum { RANK_STEP, LENGTH_STEP };

#define RUN_OVERREAD 16 /* A run reads at most five words, and a chunk's states are four. */

static const uint8_t extra_bits_of[2][OUTCOMES] = {
    {0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 7},
    {0, 0, 0, 0, 0, 0, 1, 1, 2, 3, 4, 5, 7, 9, 12, 24}};
static const uint16_t least_of[2][OUTCOMES] = {
    {1, 2, 3, 4, 5, 6, 8, 10, 14, 18, 26, 34, 50, 66, 98, 130},
    {1, 2, 3, 4, 5, 6, 7, 9, 11, 15, 23, 39, 71, 199, 711, 4807}};

typedef struct {
    uint32_t ranks, mean_length;
} run_history;

typedef struct {
    lanes *logits[RUN_CONTEXTS];
    vector chances;
} run_step;

TDZ_INLINE void choose_logits(run_model *model, const run_history *past, uint8_t symbol,
                              run_step *rank, run_step *length) {
    uint32_t of_rank[RUN_CONTEXTS] = {symbol, 0, past->ranks};
    uint32_t of_length[RUN_CONTEXTS] = {symbol, 0,
                                        past->mean_length >> 8 << 4 | model->own_lengths[symbol]};
    for (int j = 0; j < RUN_CONTEXTS; j++) {
        rank->logits[j] = &model->logits[RANK_STEP][j][of_rank[j]];
        length->logits[j] = &model->logits[LENGTH_STEP][j][of_length[j]];
    }
}

/* The bound of each outcome. */
TDZ_INLINE vector run_predict(const run_model *model, run_step *step) {
    vector logit =
        v_add(v_add(v_load(step->logits[0]), v_load(step->logits[2])), v_load(step->logits[1]));
    vector largest = v_load(&model->largest), doubt = v_subtract(largest, v_size(logit, largest));
    doubt = v_scale(doubt, doubt);
    vector lead = v_right(v_subtract(largest, v_scale(doubt, doubt)), 1);
    step->chances = v_add(v_load(&model->half), v_sign(lead, logit));
    return v_add(v_scale(v_products(step->chances), v_load(&model->shrink)),
                 v_load(&model->margins));
}

TDZ_INLINE void run_learn(run_model *model, const run_step *step, int which, size_t outcome) {
    vector error = v_and(v_subtract(v_load(&model->targets[outcome]), step->chances),
                         v_load(&model->reached[outcome]));
    for (int j = 0; j < RUN_CONTEXTS; j++)
        v_store(step->logits[j],
                v_add(v_load(step->logits[j]), v_scale(error, v_load(&model->rates[which][j]))));
}

TDZ_INLINE void remember_run(run_model *model, run_history *past, uint8_t symbol, uint32_t rank,
                             uint32_t length) {
    past->ranks = (past->ranks << 4 | rank) & 255;
    past->mean_length += (length << 5) - (past->mean_length >> 3);
    model->own_lengths[symbol] = (uint8_t)length;
}

/* The lanes lie after one that holds the top of the first outcome's slots. */
typedef struct {
    lanes before, bounds;
} run_bounds;

TDZ_INLINE uint32_t top_of(const run_bounds *stored, size_t outcome) {
    uint16_t top;
    memcpy(&top, (const uint8_t *)stored + sizeof(lanes) - 2 + 2 * outcome, sizeof top);
    return top;
}

TDZ_INLINE size_t note_step(run_model *model, run_step *step, int which, size_t outcome,
                            uint32_t value, run_bounds *stored, noted_step *noted) {
    v_store(&stored->bounds, run_predict(model, step));
    uint32_t start = (uint16_t)stored->bounds.lane[outcome];
    *noted = (noted_step){(uint16_t)start, (uint16_t)(top_of(stored, outcome) - start),
                          value - least_of[which][outcome], extra_bits_of[which][outcome]};
    run_learn(model, step, which, outcome);
    return outcome;
}

/* Returns the start of the chunk's words. */
TDZ_INLINE uint16_t *write_chunk(const noted_step *first, const noted_step *noted,
                                 uint16_t *words) {
    uint32_t states[2] = {RANS_FLOOR, RANS_FLOOR};
    while (noted > first) {
        noted -= 2;
        uint32_t bits = noted[1].extra_bits, extra = noted[1].extra;
        if (TDZ_RARELY(bits > RANS_SCALE_BITS)) {
            states[1] =
                rans_put_bits(states[1], &words, bits - RANS_SCALE_BITS, extra >> RANS_SCALE_BITS);
            bits = RANS_SCALE_BITS, extra %= RANS_SCALE;
        }
        states[1] = rans_put_bits(states[1], &words, bits, extra);
        states[0] = rans_put_bits(states[0], &words, noted[0].extra_bits, noted[0].extra);
        states[1] = rans_put(states[1], &words, noted[1].start, noted[1].width);
        states[0] = rans_put(states[0], &words, noted[0].start, noted[0].width);
    }
    return memcpy(words - 4, states, sizeof states);
}

TDZ_INLINE size_t run_length(const uint8_t *run, const uint8_t *end) {
    const uint8_t *next = run + 1;
    for (uint64_t same = *run * 0x0101010101010101u; next + 8 <= end; next += 8)
        if (load_little(next) != same)
            return (size_t)(next - run) + low_zero_bytes(load_little(next) ^ same);
    while (next < end && *next == *run) next++;
    return (size_t)(next - run);
}

/* The runs' ranks, which end at `room + size`. Seen backwards, they are those of move-to-front.
 * Keeping each symbol's place, and not the queue, turns the search and the move into one loop with
 * no branch, which compilers vectorise. Places count from INT8_MIN, as SSE2 compares with signs. */
TDZ_INLINE const uint8_t *rank_runs(run_model *model, const uint8_t *column, size_t size,
                                    uint8_t *room) {
    uint8_t *first = room + size - 1;
    for (size_t i = size - 1; i > 0; i--) *first = column[i], first -= column[i] != column[i - 1];
    *first = column[0];
    _Alignas(64) int8_t places[256];
    for (int symbol = 0; symbol < 256; symbol++) places[symbol] = (int8_t)(INT8_MIN + symbol);
    size_t known = 0;
    for (uint8_t *run = room + size; run-- > first;) {
        int8_t own = places[*run];
        for (int i = 0; i < 256; i++)
            places[i] = places[i] == own ? INT8_MIN : (int8_t)(places[i] + (places[i] < own));
        size_t rank = TDZ_MIN((size_t)(own - INT8_MIN), known);
        known += rank == known;
        *run = (uint8_t)TDZ_MAX(rank, 1);
    }
    for (int symbol = 0; symbol < 256; symbol++)
        model->queue[places[symbol] - INT8_MIN] = (uint8_t)symbol;
    model->known = (uint32_t)known;
    return first;
}

static size_t encode_runs(run_model *model, const uint8_t *column, size_t size, uint8_t *room) {
    const uint8_t *ranks = rank_runs(model, column, size, room);
    uint8_t outcome_of[2][256];
    for (int which = 0; which < 2; which++)
        for (int value = 1, outcome = 0; value < 256; value++) {
            outcome += outcome < OUTCOMES - 1 && value == least_of[which][outcome + 1];
            outcome_of[which][value] = (uint8_t)outcome;
        }
    run_history past = {0};
    run_bounds stored = {.before.lane[15] = INT16_MIN};
    size_t written = 0;
    for (const uint8_t *end = column + size; column < end;) {
        noted_step *noted = model->noted;
        for (; noted < model->noted + 2 * CHUNK_RUNS && column < end; noted += 2) {
            uint8_t symbol = *column, rank = *ranks++;
            uint32_t length = (uint32_t)run_length(column, end);
            size_t by_rank = outcome_of[RANK_STEP][rank],
                   by_length = outcome_of[LENGTH_STEP][TDZ_MIN(length, 255)];
            if (TDZ_RARELY(length > 255))
                by_length += (size_t)(length >= least_of[LENGTH_STEP][14]) +
                             (length >= least_of[LENGTH_STEP][15]);
            run_step first, second;
            choose_logits(model, &past, symbol, &first, &second);
            note_step(model, &first, RANK_STEP, by_rank, rank, &stored, noted);
            note_step(model, &second, LENGTH_STEP, by_length, length, &stored, noted + 1);
            remember_run(model, &past, symbol, (uint32_t)by_rank, (uint32_t)by_length);
            column += length;
        }
        uint16_t *last = model->words + sizeof model->words / sizeof *model->words;
        uint16_t *words = write_chunk(model->noted, noted, last);
        size_t length = 2 * (size_t)(last - words);
        if (length > 2 * size + 256 - written) return 0;
        memcpy(room + size + written, words, length);
        written += length;
    }
    return written;
}

TDZ_INLINE size_t decode_step(run_model *model, run_step *step, int which, uint32_t *state,
                              const uint8_t **code, run_bounds *stored) {
    vector bounds = run_predict(model, step);
    size_t outcome = v_count_above(bounds, *state % RANS_SCALE);
    v_store(&stored->bounds, bounds);
    uint32_t start = (uint16_t)stored->bounds.lane[outcome];
    *state = rans_pass(*state, code, start, top_of(stored, outcome) - start);
    run_learn(model, step, which, outcome);
    return outcome;
}

/* A run reads ahead with no check, so the code's last bytes move to a `tail` that has room for
 * that. Returns false if the end has been passed. */
TDZ_INLINE bool keep_readable(const uint8_t **code, const uint8_t **end, uint8_t *tail) {
    ptrdiff_t left = *end - *code;
    if (TDZ_RARELY(left < RUN_OVERREAD)) {
        if (left < 0) return false;
        *code = memmove(tail, *code, (size_t)left), *end = tail + left;
    }
    return true;
}

/* Whole groups of LINK_SLACK are written, so that most runs take one vector and no branch. */
TDZ_INLINE void write_links(uint32_t *links, size_t length, uint32_t link) {
    const uint32_t *end = links + length;
    do {
        uint32_t group[LINK_SLACK];
        for (uint32_t i = 0; i < LINK_SLACK; i++) group[i] = link + (i << 8);
        memcpy(links, group, sizeof group);
        links += LINK_SLACK, link += LINK_SLACK << 8;
    } while (TDZ_RARELY(links < end));
}

static bool decode_runs(run_model *model, const uint8_t *code, size_t code_length, uint32_t *links,
                        size_t size) {
    run_history past = {0};
    run_bounds stored = {.before.lane[15] = INT16_MIN};
    uint8_t *queue = model->queue, symbol = queue[0], tail[2 * RUN_OVERREAD] = {0};
    const uint8_t *code_end = code + code_length;
    for (const uint32_t *end = links + size; links < end;) {
        if (!keep_readable(&code, &code_end, tail)) return false;
        uint32_t states[2] = {load_word(code), load_word(code + 4)};
        code += sizeof states;
        for (size_t count = 0; count < CHUNK_RUNS && links < end; count++) {
            if (!keep_readable(&code, &code_end, tail)) return false;
            run_step first, second;
            choose_logits(model, &past, symbol, &first, &second);
            size_t by_rank = decode_step(model, &first, RANK_STEP, &states[0], &code, &stored);
            size_t by_length = decode_step(model, &second, LENGTH_STEP, &states[1], &code, &stored);
            remember_run(model, &past, symbol, (uint32_t)by_rank, (uint32_t)by_length);
            uint32_t rank = least_of[RANK_STEP][by_rank] +
                            rans_take_bits(&states[0], &code, extra_bits_of[RANK_STEP][by_rank]);
            uint32_t bits = extra_bits_of[LENGTH_STEP][by_length];
            size_t length = least_of[LENGTH_STEP][by_length] +
                            rans_take_bits(&states[1], &code, TDZ_MIN(bits, RANS_SCALE_BITS));
            if (TDZ_RARELY(bits > RANS_SCALE_BITS))
                length += rans_take_bits(&states[1], &code, bits - RANS_SCALE_BITS)
                          << RANS_SCALE_BITS;
            if (TDZ_RARELY(rank > 255 || length > (size_t)(end - links))) return false;

            write_links(links, length, model->counts[symbol] << 8 | symbol);
            model->counts[symbol] += (uint32_t)length;
            links += length;

            uint8_t next = queue[1];
            move_back(queue, rank, symbol);
            symbol = next;
        }
        if (code > code_end || states[0] != RANS_FLOOR || states[1] != RANS_FLOOR) return false;
    }
    return true;
}
