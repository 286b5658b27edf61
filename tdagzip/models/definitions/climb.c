/* The twin of models/definitions/climb.py. */
#include <stdlib.h>

#include "models/definitions/gain.h"
#include "models/definitions/pairs.h"

#define LEAST_PLACES 3
#define COMMONEST 16
#define ROUND_GROWTH 4
#define ROUNDS 56
#define SLACK 16

typedef struct {
    int64_t bits;
    symbol_pair pair;
} candidate;

typedef struct {
    pair_index pairs;
    bool forbid, out_of_memory;
    uint32_t size, total, made;
    uint32_t weights[MAX_SYMBOLS], lengths[MAX_SYMBOLS];
    uint16_t forbidden_count[MAX_SYMBOLS];
    symbol_pair definitions[MAX_SYMBOLS];
    candidate *queue; /* a binary heap */
    size_t queued, queue_room;
    int32_t knots[KNOTS];
} climber;

static int64_t pair_gain(const climber *self, symbol_pair pair) {
    uint32_t left = LEFT(pair), right = RIGHT(pair);
    bool too_long = self->lengths[left] + self->lengths[right] > self->size;
    if (too_long || self->forbidden_count[left] == MAX_FORBIDDEN) return 0;
    return gain(self->knots, self->weights[left] - 1, self->weights[right] - 1,
                pairs_count(&self->pairs, pair), left == right, LETTERS + 3 * self->made,
                self->total, self->forbid);
}

TDZ_INLINE bool precedes(candidate a, candidate b) {
    return a.bits != b.bits ? a.bits > b.bits : a.pair < b.pair;
}

static void offer(climber *self, symbol_pair pair, int64_t bits) {
    if (bits <= 0) return;
    if (self->queued == self->queue_room) {
        size_t room = self->queue_room + self->queue_room / 2 + 1024;
        candidate *queue = realloc(self->queue, room * sizeof *queue);
        if (!queue) {
            self->out_of_memory = true;
            return;
        }
        self->queue = queue;
        self->queue_room = room;
    }
    candidate offered = {bits, pair};
    size_t place = self->queued++;
    for (; place > 0 && precedes(offered, self->queue[(place - 1) / 2]); place = (place - 1) / 2)
        self->queue[place] = self->queue[(place - 1) / 2];
    self->queue[place] = offered;
}

static candidate take_first(climber *self) {
    candidate *queue = self->queue, first = queue[0], last = queue[--self->queued];
    size_t place = 0;
    for (size_t child; (child = 2 * place + 1) < self->queued; place = child) {
        child += child + 1 < self->queued && precedes(queue[child + 1], queue[child]);
        if (precedes(last, queue[child])) break;
        queue[place] = queue[child];
    }
    queue[place] = last;
    return first;
}

static bool is_frequent(const climber *self, symbol_pair pair) {
    return pairs_places(&self->pairs, pair) >= LEAST_PLACES;
}

static bool is_defined(const climber *self, symbol_pair pair) {
    uint32_t matches = 0;
    for (uint32_t i = 0; i < self->made; i++) matches += self->definitions[i] == pair;
    return matches;
}

/* Of symbols that weigh the same, the lower is the commoner. `commonest` has one entry to spare. */
static void find_commonest(const climber *self, uint32_t *commonest) {
    for (uint32_t symbol = 0; symbol < LETTERS + self->made; symbol++) {
        uint32_t rank = TDZ_MIN(symbol, COMMONEST);
        for (; rank > 0 && self->weights[commonest[rank - 1]] < self->weights[symbol]; rank--)
            commonest[rank] = commonest[rank - 1];
        commonest[rank] = symbol;
    }
}

static void survey(climber *self) {
    self->queued = 0;
    const pair_entry *table = self->pairs.table;
    for (size_t slot = 0; slot < (size_t)1 << self->pairs.table_bits; slot++)
        if (table[slot].places >= LEAST_PLACES)
            offer(self, table[slot].pair, pair_gain(self, table[slot].pair));
    if (!self->forbid) return;
    uint32_t commonest[COMMONEST + 1];
    find_commonest(self, commonest);
    for (int i = 0; i < COMMONEST * COMMONEST; i++) {
        symbol_pair pair = PAIR(commonest[i / COMMONEST], commonest[i % COMMONEST]);
        if (!is_frequent(self, pair) && !is_defined(self, pair))
            offer(self, pair, pair_gain(self, pair));
    }
}

static void step(climber *self) {
    candidate promised = take_first(self);
    symbol_pair pair = promised.pair;
    int64_t bits = pair_gain(self, pair);
    if (bits < promised.bits - promised.bits / SLACK) {
        offer(self, pair, bits);
        return;
    }
    uint32_t left = LEFT(pair), right = RIGHT(pair), n_ab = pairs_count(&self->pairs, pair);
    uint32_t symbol = LETTERS + self->made;
    self->forbidden_count[left] += self->forbid;
    self->weights[left] += 1 - n_ab;
    self->weights[right] += 1 - n_ab;
    self->weights[symbol] = 1 + n_ab;
    self->total += 3 - n_ab;
    self->lengths[symbol] = self->lengths[left] + self->lengths[right];
    self->definitions[self->made++] = pair;
    self->out_of_memory |= !pairs_rewrite(&self->pairs, pair, symbol);
    for (uint32_t i = 0; i < self->pairs.arisen_count; i++) {
        symbol_pair arisen = self->pairs.arisen[i];
        if (is_frequent(self, arisen)) offer(self, arisen, pair_gain(self, arisen));
    }
}

static void climb(climber *self, uint32_t max_definitions) {
    for (uint32_t round = 0, horizon = 0; round < ROUNDS && self->made < max_definitions; round++) {
        uint32_t made = self->made;
        horizon = TDZ_MIN(horizon + 1 + horizon / ROUND_GROWTH, max_definitions);
        survey(self);
        while (self->queued && self->made < horizon && !self->out_of_memory) step(self);
        if (self->made == made) break;
    }
}

static uint16_t *write_plan(const climber *self) {
    /* The total weight is 1 for each symbol and 1 for each use of one. The comma is extra. */
    uint16_t *plan = calloc(self->total - LETTERS - self->made + 1, sizeof *plan), *next = plan;
    if (!plan) return NULL;
    for (uint32_t i = 0; i < self->made; i++) {
        *next++ = (uint16_t)LEFT(self->definitions[i]);
        *next++ = (uint16_t)RIGHT(self->definitions[i]);
    }
    *next++ = COMMA;
    pairs_body(&self->pairs, next);
    return plan;
}

tdz_status definitions_climb(const uint8_t *text, uint32_t size, uint32_t max_definitions,
                             bool forbid, uint16_t **plan) {
    climber *self = calloc(1, sizeof *self);
    if (!self) return TDZ_NO_MEMORY;
    self->forbid = forbid;
    self->size = size;
    self->total = LETTERS + size;
    for (uint32_t index = 0; index < KNOTS; index++) self->knots[index] = knot(index);
    for (uint32_t letter = 0; letter < LETTERS; letter++)
        self->weights[letter] = self->lengths[letter] = 1;
    for (uint32_t place = 0; place < size; place++) self->weights[text[place]]++;
    self->out_of_memory = !pairs_init(&self->pairs, text, size);
    if (!self->out_of_memory) climb(self, max_definitions);
    *plan = self->out_of_memory ? NULL : write_plan(self);
    pairs_free(&self->pairs);
    free(self->queue);
    free(self);
    return *plan ? TDZ_OK : TDZ_NO_MEMORY;
}
