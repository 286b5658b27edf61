/* The twin of formats/deflate/hash_chains.py.
 *
 * Most of a chain's places match for only a few bytes. So each place also joins a long chain, of
 * those whose first LONG bytes hash alike, and long matches are sought there. A place's rank in its
 * short chain says whether a search of that chain would have got so far. */
#ifndef TDZ_DEFLATE_HASH_CHAINS_H
#define TDZ_DEFLATE_HASH_CHAINS_H

#include "formats/deflate/syntax.h"

enum { LEAST_DEPTH = 256, LONG = 5, LONG_BITS = 15, RING = 2 * WINDOW, SHORT_TEXT = 4096 };

typedef struct {
    uint32_t hash_bytes, hash_bits, chain, nice, lazy, good, max_insert, min_match, max_distance,
        too_far, loose;
} parameters;

/* The distances to the places before this one in its chains, or more than WINDOW. */
typedef struct {
    uint16_t back, long_back, rank;
} links;

typedef struct {
    const uint8_t *text;
    uint32_t size, inserted, floor, end;
    parameters params;
    uint32_t heads[1 << 16],
        long_heads[1 << LONG_BITS]; /* a place plus RING, so that 0 is out of reach */
    links ring[RING];
} hash_chains;

TDZ_INLINE uint64_t word_at(const uint8_t *text, uint32_t size, uint32_t place) {
    uint64_t word = 0;
    if (TDZ_RARELY(size - place < sizeof word)) memcpy(&word, text + place, size - place);
    else word = load_little(text + place);
    return word;
}

TDZ_INLINE uint32_t short_hash(uint32_t word, uint32_t hash_bytes, uint32_t bits) {
    if (hash_bytes == 4) return word * 0x9E3779B1u >> (32 - bits);
    uint32_t shift = (bits + 2) / 3;
    return (((word & 255) << shift ^ (word >> 8 & 255)) << shift ^ (word >> 16 & 255)) &
           ((1u << bits) - 1);
}

TDZ_INLINE uint32_t long_hash(uint64_t word) {
    return (uint32_t)((word << (64 - 8 * LONG)) * 0x9E3779B97F4A7C15u >> (64 - LONG_BITS));
}

/* For a short text, only the heads that it will use are cleared. */
static void chains_start(hash_chains *self, const uint8_t *text, uint32_t size, parameters params) {
    self->text = text, self->size = size, self->inserted = 0, self->params = params;
    if (size > SHORT_TEXT) {
        memset(self->heads, 0, sizeof *self->heads << params.hash_bits);
        memset(self->long_heads, 0, sizeof self->long_heads);
        return;
    }
    for (uint32_t place = 0; place < size; place++) {
        uint64_t word = word_at(text, size, place);
        self->heads[short_hash((uint32_t)word, params.hash_bytes, params.hash_bits)] =
            self->long_heads[long_hash(word)] = 0;
    }
}

TDZ_INLINE uint16_t join(uint32_t *head, uint32_t place) {
    uint32_t back = place + RING - *head;
    *head = place + RING;
    return (uint16_t)TDZ_MIN(back, RING - 1);
}

TDZ_INLINE void insert_up_to(hash_chains *self, uint32_t end) {
    const uint8_t *text = self->text;
    uint32_t size = self->size, hash_bytes = self->params.hash_bytes, bits = self->params.hash_bits,
             place = self->inserted;
    for (; place < end; place++) {
        uint64_t word = word_at(text, size, place);
        uint16_t back = join(&self->heads[short_hash((uint32_t)word, hash_bytes, bits)], place);
        uint16_t rank = back <= WINDOW ? (uint16_t)(self->ring[(place - back) % RING].rank + 1) : 0;
        self->ring[place % RING] =
            (links){back, join(&self->long_heads[long_hash(word)], place), rank};
    }
    self->inserted = place;
}

TDZ_INLINE uint32_t agreement(const uint8_t *here, uint32_t distance, uint32_t most) {
    const uint8_t *there = here - distance;
    uint32_t length = 0;
    for (; length + 8 <= most; length += 8) {
        uint64_t unlike = load_little(here + length) ^ load_little(there + length);
        if (unlike) return length + low_zero_bytes(unlike);
    }
    while (length < most && here[length] == there[length]) length++;
    return length;
}

/* A walk along the places that a search may try. */
typedef struct {
    const hash_chains *owner;
    const uint8_t *here;
    uint32_t place, most, reach, depth;
} search;

TDZ_INLINE search search_at(hash_chains *self, uint32_t place, uint32_t depth, uint32_t reach) {
    uint32_t most = TDZ_MIN(self->end - place, LONGEST);
    if (most < SHORTEST) return (search){self, self->text + place, place, 0, 0, 0};
    insert_up_to(self, place + 1);
    reach = place < self->floor ? 0 : TDZ_MIN(reach, place - self->floor);
    return (search){self, self->text + place, place, most, reach, depth};
}

TDZ_INLINE const links *links_at(const search *walk, uint32_t distance) {
    return &walk->owner->ring[(walk->place - distance) % RING];
}

/* Try the short chain until a match of `enough` bytes beats `best`. Each gain goes to `steps`, if
 * there are any. */
TDZ_INLINE token climb(const search *walk, token best, uint32_t enough, uint16_t **steps) {
    uint32_t distance = 0;
    for (uint32_t left = best.length < walk->most ? walk->depth : 0; left; left--) {
        if ((distance += links_at(walk, distance)->back) > walk->reach) break;
        const uint8_t *last = walk->here + best.length - 1;
        if (memcmp(last, last - distance, 2)) continue;
        uint32_t length = agreement(walk->here, distance, walk->most);
        if (length <= best.length) continue;
        best = (token){(uint16_t)length, (uint16_t)distance};
        if (steps) *(*steps)++ = best.length;
        if (length >= enough || length == walk->most) break;
    }
    return best;
}

/* The same for matches of LONG bytes or more. It fails if the long chains are no quicker.
 *
 * A better match must also have the LONG bytes that end just past the best so far, and those tend
 * to be rare. So the walk moves to their chain, `offset` bytes on, provided that every place has
 * been inserted. */
TDZ_INLINE bool climb_long(const search *walk, token *best, uint32_t enough, uint16_t **steps) {
    const hash_chains *self = walk->owner;
    uint32_t distance = 0, tried = 0, offset = 0, to_beat = TDZ_MAX(best->length, LONG - 1);
    if (to_beat >= walk->most) return true;
    uint16_t rank = links_at(walk, 0)->rank;
    for (uint32_t left = walk->depth + 1; left; left--) {
        uint32_t wanted = to_beat + 1 - LONG;
        if (offset < wanted && wanted <= tried && self->params.max_insert == LONGEST) {
            offset = wanted;
            uint32_t head =
                self->long_heads[long_hash(word_at(self->text, self->size, walk->place + offset))];
            distance = walk->place + offset + RING - head;
        } else {
            distance += links_at(walk, distance - offset)->long_back;
        }
        if (distance > walk->reach) return true;
        if (distance <= tried) continue;
        tried = distance;
        if (load_word(walk->here) != load_word(walk->here - distance)) continue;
        if ((uint16_t)(rank - links_at(walk, distance)->rank) > walk->depth) return true;
        uint32_t length = agreement(walk->here, distance, walk->most);
        if (length <= to_beat) continue;
        *best = (token){(uint16_t)(to_beat = length), (uint16_t)distance};
        if (steps) *(*steps)++ = best->length;
        if (length >= enough || length == walk->most) return true;
    }
    return false;
}

TDZ_INLINE token chains_best(hash_chains *self, uint32_t place, uint32_t to_beat) {
    const parameters *params = &self->params;
    search walk =
        search_at(self, place, to_beat >= params->good ? params->chain / 4 : params->chain,
                  params->max_distance);
    token best = {(uint16_t)TDZ_MAX(to_beat, params->min_match - 1), 0};
    if (!climb_long(&walk, &best, params->nice, NULL))
        best = climb(&walk, best, params->nice, NULL);
    else if (best.length < LONG - 1) best = climb(&walk, best, LONG - 1, NULL);
    return !best.value || (best.length == SHORTEST && best.value > params->too_far) ? (token){0, 0}
                                                                                    : best;
}

TDZ_INLINE search deep(hash_chains *self, uint32_t place) {
    return search_at(self, place, TDZ_MAX(self->params.chain, LEAST_DEPTH), WINDOW);
}

/* Returns the place of the last step. */
static uint32_t chains_steps(hash_chains *self, uint32_t place, uint16_t *steps) {
    search walk = deep(self, place);
    uint16_t *next = steps;
    token best = { *next++ = SHORTEST - 1, 0};
    best = climb(&walk, best, LONG - 1, &next);
    if (best.length >= LONG - 1 && !climb_long(&walk, &best, LONGEST, &next))
        climb(&walk, best, LONGEST, &next);
    return (uint32_t)(next - steps) - 1;
}

/* Go through the distances that give `length` bytes, up to the one that is `*wanted`, or that has
 * `*hops` before it. Both are then set. */
static bool chains_distance(hash_chains *self, uint32_t place, uint32_t length, uint32_t *wanted,
                            uint32_t *hops) {
    search walk = deep(self, place);
    uint32_t distance = 0, passed = 0;
    for (uint32_t left = length <= walk.most ? walk.depth : 0; left; left--) {
        if ((distance += links_at(&walk, distance)->back) > walk.reach) break;
        const uint8_t *last = walk.here + length - 2;
        if (memcmp(last, last - distance, 2) || agreement(walk.here, distance, length) < length)
            continue;
        if (distance == *wanted || passed == *hops) return *wanted = distance, *hops = passed, true;
        passed++;
    }
    return false;
}

TDZ_INLINE void chains_take(hash_chains *self, uint32_t place, uint32_t length) {
    if (length > self->params.max_insert) self->inserted = TDZ_MAX(self->inserted, place + length);
}

#endif
