#include "models/definitions/pairs.h"

#include <stdlib.h>

/* A table starts with room for all pairs of bytes, if the text could hold them. */
#define FIRST_TABLE_BITS 17

TDZ_INLINE size_t home(const pair_index *pairs, symbol_pair pair) {
    return (size_t)(pair * 0x9E3779B97F4A7C15ull >> (64 - pairs->table_bits));
}

TDZ_INLINE size_t table_mask(const pair_index *pairs) {
    return ((size_t)1 << pairs->table_bits) - 1;
}

/* The pair's entry, or the free one where it would go. */
TDZ_INLINE pair_entry *find(const pair_index *pairs, symbol_pair pair) {
    size_t slot = home(pairs, pair);
    while (pairs->table[slot].places && pairs->table[slot].pair != pair)
        slot = (slot + 1) & table_mask(pairs);
    return &pairs->table[slot];
}

static bool resize(pair_index *pairs, uint32_t bits) {
    pair_entry *old = pairs->table, *table = calloc((size_t)1 << bits, sizeof *table);
    if (!table) return false;
    size_t old_slots = old ? table_mask(pairs) + 1 : 0;
    pairs->table = table;
    pairs->table_bits = bits;
    for (size_t slot = 0; slot < old_slots; slot++)
        if (old[slot].places) *find(pairs, old[slot].pair) = old[slot];
    free(old);
    return true;
}

/* Move later entries back into a freed slot, if their searches pass through it. */
static void close_gap(pair_index *pairs, size_t gap) {
    size_t mask = table_mask(pairs);
    for (size_t slot = (gap + 1) & mask; pairs->table[slot].places; slot = (slot + 1) & mask)
        if (((slot - home(pairs, pairs->table[slot].pair)) & mask) >= ((slot - gap) & mask)) {
            pairs->table[gap] = pairs->table[slot];
            pairs->table[slot].places = 0;
            gap = slot;
        }
    pairs->used--;
}

TDZ_INLINE symbol_pair pair_at(const pair_index *pairs, uint32_t place) {
    return PAIR(pairs->symbols[place], pairs->symbols[pairs->links[place].after]);
}

static bool link_place(pair_index *pairs, uint32_t place) {
    place_links *links = pairs->links;
    symbol_pair pair = pair_at(pairs, place);
    pair_entry *entry = find(pairs, pair);
    if (entry->places++) {
        uint32_t last = links[entry->first].earlier;
        links[place].earlier = last;
        links[place].later = entry->first;
        links[last].later = links[entry->first].earlier = place;
        return true;
    }
    entry->pair = pair;
    entry->first = links[place].earlier = links[place].later = place;
    return ++pairs->used <= table_mask(pairs) / 4 * 3 || resize(pairs, pairs->table_bits + 1);
}

static void unlink_place(pair_index *pairs, uint32_t place) {
    place_links *links = pairs->links;
    pair_entry *entry = find(pairs, pair_at(pairs, place));
    links[links[place].earlier].later = links[place].later;
    links[links[place].later].earlier = links[place].earlier;
    if (entry->first == place) entry->first = links[place].later;
    if (--entry->places == 0) close_gap(pairs, (size_t)(entry - pairs->table));
}

static bool link_arisen(pair_index *pairs, uint32_t place, uint32_t symbol) {
    symbol_pair pair = pair_at(pairs, place);
    uint16_t *listed =
        LEFT(pair) == symbol ? &pairs->listed[0][RIGHT(pair)] : &pairs->listed[1][LEFT(pair)];
    if (*listed != symbol) pairs->arisen[pairs->arisen_count++] = pair;
    *listed = (uint16_t)symbol;
    return link_place(pairs, place);
}

bool pairs_init(pair_index *pairs, const uint8_t *text, uint32_t size) {
    uint32_t bits = 4;
    while (bits < FIRST_TABLE_BITS && 1u << bits < size) bits++;
    pairs->end = size;
    pairs->symbols = calloc((size_t)size + 1, sizeof *pairs->symbols);
    pairs->links = calloc((size_t)size + 1, sizeof *pairs->links);
    if (!pairs->symbols || !pairs->links || !resize(pairs, bits)) return false;
    for (uint32_t place = 0; place < size; place++) {
        pairs->symbols[place] = text[place];
        pairs->links[place] = (place_links){.before = place - 1, .after = place + 1};
    }
    for (uint32_t place = 0; place + 1 < size; place++)
        if (!link_place(pairs, place)) return false;
    return true;
}

void pairs_free(pair_index *pairs) {
    free(pairs->symbols);
    free(pairs->links);
    free(pairs->table);
}

uint32_t pairs_places(const pair_index *pairs, symbol_pair pair) {
    return find(pairs, pair)->places;
}

uint32_t pairs_count(const pair_index *pairs, symbol_pair pair) {
    const pair_entry *entry = find(pairs, pair);
    if (LEFT(pair) != RIGHT(pair)) return entry->places;
    uint32_t count = 0, taken = pairs->end;
    for (uint32_t i = 0, place = entry->first; i < entry->places;
         i++, place = pairs->links[place].later)
        if (place != taken) {
            count++;
            taken = pairs->links[place].after;
        }
    return count;
}

bool pairs_rewrite(pair_index *pairs, symbol_pair pair, uint32_t symbol) {
    place_links *links = pairs->links;
    pairs->arisen_count = 0;
    /* Rewriting the first place also unlinks one that overlaps it. */
    for (const pair_entry *entry; (entry = find(pairs, pair))->places;) {
        uint32_t place = entry->first, before = links[place].before, second = links[place].after;
        uint32_t after = links[second].after;
        TDZ_PREFETCH(&pairs->symbols[links[place].later]);
        if (place > 0) unlink_place(pairs, before);
        unlink_place(pairs, place);
        if (after < pairs->end) unlink_place(pairs, second);
        pairs->symbols[place] = (uint16_t)symbol;
        links[place].after = after;
        links[after].before = place;
        if (place > 0 && !link_arisen(pairs, before, symbol)) return false;
        if (after < pairs->end && !link_arisen(pairs, place, symbol)) return false;
    }
    return true;
}

void pairs_body(const pair_index *pairs, uint16_t *body) {
    for (uint32_t place = 0; place < pairs->end; place = pairs->links[place].after)
        *body++ = pairs->symbols[place];
}
