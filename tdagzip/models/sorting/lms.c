/* Sorting the LMS suffixes by their symbols: into buckets by the first two, and then each bucket by
 * multikey quicksort (Bentley and Sedgewick), whose partitions take no branch.
 *
 * That is the fastest way to tell most suffixes apart, but it would take quadratic time on repeats.
 * So a group is left *tied* once it is deep, or a budget of work is spent, provided that its
 * members agree on their *LMS substring*, which runs to the next LMS suffix. ties.c breaks the
 * ties.
 *
 * The time is linear: the budget is, the substrings together are no longer than twice the text, and
 * a key goes through a bounded number of partitions.
 */
#include "models/sorting/suffixes.h"

/* An *item* is a suffix's position, below a *key* of its next few symbols. Items take two entries
 * each, so they fit in `order`. A sorted item has lost its key, and may have the flags of a tie. */
typedef uint64_t item;
#define KEY_SYMBOLS 5
#define KEY_MASK (~(item)POSITION_MASK)

#define BUCKETS (1 << 16)
#define FEW 16 /* items that are sorted by comparing each with each */
#define VERY_FEW 6 /* the same, in a shorter loop */
#define DEEP 1024 /* symbols in common, from which a group is left tied */
#define BUDGET 3 /* loads for each symbol of the text, which cost about as much as ties would */
#define STRIDE 64 /* symbols in common that are skipped at once */
#define SAMPLED_SPLITS 24 /* partitions of one key by sampled pivots, which can be unlucky */

typedef struct {
    const uint8_t *text;
    size_t size;
    int64_t budget;
} sorter;

/* The address may lie beyond the text, where C allows no pointer. */
TDZ_INLINE void prefetch_at(const uint8_t *text, size_t position) {
    TDZ_PREFETCH((const void *)((uintptr_t)text + position));
}

/* Eight symbols, the first highest. Zeros stand in beyond the end. That makes no two LMS suffixes
 * equal, as each has a symbol above zero, and the last of those is at different depths in them. */
TDZ_NOINLINE uint64_t last_symbols(const uint8_t *text, size_t size, size_t position) {
    uint8_t padded[8] = {0};
    if (position < size) memcpy(padded, text + position, size - position);
    return load_big(padded);
}

TDZ_INLINE uint64_t symbols_at(const uint8_t *text, size_t size, size_t position) {
    return TDZ_RARELY(position + 8 > size) ? last_symbols(text, size, position)
                                           : load_big(text + position);
}

/* Eight bytes that are 0 or 1 as eight bits, the first highest. */
TDZ_INLINE uint64_t to_bits(const uint8_t *flags) {
    return load_little(flags) * 0x8040201008040201 >> 56;
}

/* Bit i says whether the suffix at `base` + 64 - i is LMS. `*is_s` comes as the type of the suffix
 * at `base` + 64, and leaves as that at `base`. A type passes back through equal symbols as a carry
 * passes through ones, so one addition finds all 64. */
TDZ_INLINE uint64_t find_lms(const uint8_t *text, size_t size, size_t base, uint64_t *is_s) {
    uint8_t padded[65], below[64], same[64];
    const uint8_t *symbols = text + base;
    if (TDZ_RARELY(base + 65 > size))
        symbols = memcpy(memset(padded, 0, sizeof padded), symbols, size - base);
    for (int i = 0; i < 64; i++)
        below[i] = symbols[i] < symbols[i + 1], same[i] = symbols[i] == symbols[i + 1];
    uint64_t rises = 0, stays = 0;
    for (int i = 0; i < 64; i += 8)
        rises = rises << 8 | to_bits(below + i), stays = stays << 8 | to_bits(same + i);
    uint64_t next_is_s = ((rises | stays) + rises + *is_s) ^ stays;
    *is_s = (rises | (stays & next_is_s)) >> 63;
    return next_is_s & ~(rises | stays);
}

/* Count each bucket's LMS suffixes in `heads`; or, given `items`, put each before its head. */
TDZ_INLINE void distribute(const uint8_t *text, size_t size, int32_t *heads, item *items) {
    uint64_t is_s = 0;
    for (size_t block = (size + 63) / 64; block-- > 0;) {
        for (uint64_t lms = find_lms(text, size, 64 * block, &is_s); lms; lms &= lms - 1) {
            size_t position = 64 * block + 64 - low_zero_bits(lms);
            uint64_t symbols = symbols_at(text, size, position);
            if (items) items[--heads[symbols >> 48]] = (symbols << 16 & KEY_MASK) | position;
            else heads[symbols >> 48]++;
        }
    }
}

/* Whether the group is to be left tied, with `depth` symbols in common; if so, flag it. */
static bool leave_tied(const sorter *own, item *items, size_t count, size_t depth) {
    size_t first = items[0] & POSITION_MASK;
    if (!next_lms(own->text, first, TDZ_MIN(first + depth, own->size))) return false;
    for (size_t i = 0; i < count; i++)
        items[i] = (items[i] & POSITION_MASK) | (i ? TIED : OPENS_TIE);
    return true;
}

/* How many symbols the group has in common from `depth` on, up to STRIDE. */
TDZ_INLINE size_t common_symbols(const sorter *own, const item *items, size_t count, size_t depth) {
    size_t first = (items[0] & POSITION_MASK) + depth;
    for (size_t common = 0; common < STRIDE; common += 8) {
        uint64_t symbols = symbols_at(own->text, own->size, first + common), differ = 0;
        for (size_t i = 1; i < count; i++)
            differ |= symbols ^
                      symbols_at(own->text, own->size, (items[i] & POSITION_MASK) + depth + common);
        if (differ) return common + (size_t)(64 - bit_length(differ)) / 8;
    }
    return STRIDE;
}

/* Give a group with `depth` symbols in common new keys, which are not all equal. Returns the depth
 * at which those end, or 0 if the group is left tied. */
TDZ_INLINE size_t deepen(sorter *own, item *items, size_t count, size_t depth) {
    const uint8_t *text = own->text;
    size_t size = own->size, known = depth - KEY_SYMBOLS;
    for (;;) {
        /* Looking for the substring's end takes `depth` steps, so it waits until that doubles. */
        if (TDZ_RARELY(depth >= DEEP || own->budget < 0) && (depth ^ known) > known &&
            leave_tied(own, items, count, depth))
            return 0;
        known = depth;
        own->budget -= (int64_t)count;
        item any = 0, all = KEY_MASK;
        for (size_t i = 0; i < count; i++) {
            if (i + AHEAD < count) prefetch_at(text, (items[i + AHEAD] & POSITION_MASK) + depth);
            item position = items[i] & POSITION_MASK;
            item key = symbols_at(text, size, position + depth) & KEY_MASK;
            items[i] = key | position, any |= key, all &= key;
        }
        depth += KEY_SYMBOLS;
        if (any != all) return depth;
        size_t common = common_symbols(own, items, count, depth);
        depth += common, own->budget -= (int64_t)(count * (common / 8));
    }
}

/* Move the items that are at most `bound` to the front, and count them. */
TDZ_INLINE size_t partition(item *items, size_t count, item bound) {
    size_t low = 0;
    TDZ_UNROLL
    for (size_t i = 0; i < count; i++) {
        item moved = items[i];
        items[i] = items[low], items[low] = moved;
        low += moved <= bound;
    }
    return low;
}

TDZ_INLINE item median(item a, item b, item c) {
    item low = TDZ_MIN(a, b), high = TDZ_MAX(a, b), capped = TDZ_MIN(high, c);
    return TDZ_MAX(low, capped);
}

/* The middle of the items' range: a pivot that halves it, however they lie. */
static item middle(const item *items, size_t count) {
    item low = items[0], high = low;
    for (size_t i = 1; i < count; i++) low = TDZ_MIN(low, items[i]), high = TDZ_MAX(high, items[i]);
    return low + (high - low) / 2;
}

static void sort_items(sorter *own, item *items, size_t count, size_t depth, int splits);

/* Most groups are pairs, which need no keys. Returns false if this one may have to be left tied. */
TDZ_INLINE bool sort_pair(sorter *own, item *items, size_t depth) {
    size_t a = items[0] & POSITION_MASK, b = items[1] & POSITION_MASK;
    for (; depth < DEEP && --own->budget >= 0; depth += 8) {
        uint64_t first = symbols_at(own->text, own->size, a + depth);
        uint64_t second = symbols_at(own->text, own->size, b + depth);
        if (first == second) continue;
        items[first > second] = a, items[first < second] = b;
        return true;
    }
    return false;
}

/* Sort at least two items whose keys are equal. */
static void sort_equal(sorter *own, item *items, size_t count, size_t depth) {
    if (count == 2 && sort_pair(own, items, depth)) return;
    depth = deepen(own, items, count, depth);
    if (depth) sort_items(own, items, count, depth, 0);
}

/* An item's place is the number of smaller ones. They are padded to a constant `width`, which
 * unrolls the count. Meanwhile the symbols for deeper keys are fetched. */
TDZ_INLINE void rank_items(const sorter *own, const item *items, size_t count, size_t depth,
                           item *sorted, const size_t width) {
    item padded[FEW];
    for (size_t j = 0; j < width; j++) padded[j] = items[j] | (0 - (item)(j >= count));
    for (size_t i = 0; i < count; i++) {
        item one = items[i];
        prefetch_at(own->text, (one & POSITION_MASK) + depth);
        size_t place = 0;
        for (size_t j = 0; j < width; j++) place += padded[j] < one;
        sorted[place] = one;
    }
}

TDZ_INLINE void sort_few(sorter *own, item *items, size_t count, size_t depth) {
    item sorted[FEW + 1];
    if (count <= VERY_FEW) rank_items(own, items, count, depth, sorted, VERY_FEW);
    else rank_items(own, items, count, depth, sorted, FEW);
    uint64_t equal = 0; /* Bit i: item i has the key of the next. */
    sorted[count] = ~sorted[count - 1];
    for (size_t i = count; i-- > 0;) {
        equal = 2 * equal + ((sorted[i] ^ sorted[i + 1]) <= POSITION_MASK);
        items[i] = sorted[i] & POSITION_MASK;
    }
    while (equal) {
        uint32_t first = low_zero_bits(equal), more = low_zero_bits(~(equal >> first));
        sort_equal(own, items + first, more + 1, depth);
        equal &= ~(uint64_t)0 << (first + more);
    }
}

/* Sort items whose keys end at `depth`, and have been through `splits` partitions. */
static void sort_items(sorter *own, item *items, size_t count, size_t depth, int splits) {
    while (count > FEW) {
        item pivot = ++splits > SAMPLED_SPLITS
                         ? middle(items, count)
                         : median(items[count / 4], items[count / 2], items[count - count / 4]);
        size_t low = partition(items, count, pivot | POSITION_MASK);
        size_t less = pivot & KEY_MASK ? partition(items, low, (pivot & KEY_MASK) - 1) : 0;
        size_t equal = low - less, more = count - low;
        /* The loop goes on with the largest part, so calls nest no deeper than a logarithm. */
        if (equal >= TDZ_MAX(less, more)) {
            sort_items(own, items, less, depth, splits);
            sort_items(own, items + low, more, depth, splits);
            items += less, count = equal, splits = 0;
            if (!(depth = deepen(own, items, count, depth))) return;
            continue;
        }
        if (equal > 1) sort_equal(own, items + less, equal, depth);
        if (equal == 1) items[less] &= POSITION_MASK;
        if (less > more) {
            sort_items(own, items + low, more, depth, splits);
            count = less;
        } else {
            sort_items(own, items, less, depth, splits);
            items += low, count = more;
        }
    }
    if (count) sort_few(own, items, count, depth);
}

bool lms_sort(const uint8_t *text, int32_t size, int32_t *order, int32_t *counts) {
    int32_t *heads = calloc(BUCKETS + 1, sizeof *heads), count = 0;
    if (!heads) return false;
    item *items = (item *)(order + (uintptr_t)order / sizeof *order % 2); /* aligned */
    distribute(text, (size_t)size, heads, NULL);
    for (int bucket = 0; bucket < BUCKETS; bucket++) {
        counts[bucket >> 8] += heads[bucket];
        heads[bucket] = count += heads[bucket];
    }
    heads[BUCKETS] = count;
    distribute(text, (size_t)size, heads, items);

    sorter own = {text, (size_t)size, (int64_t)BUDGET * size};
    uint32_t flags = 0;
    for (int bucket = 0; bucket < BUCKETS; bucket++) {
        int32_t first = heads[bucket], end = heads[bucket + 1];
        if (first < end) sort_items(&own, items + first, (size_t)(end - first), 2 + KEY_SYMBOLS, 0);
        /* Items shrink to entries in place, by stores of bytes, which may alias them. */
        for (int32_t i = first; i < end; i++) {
            uint32_t entry = (uint32_t)items[i];
            store_word((uint8_t *)(order + i), entry), flags |= entry;
        }
    }
    free(heads);
    return !(flags & TIED) || ties_break(text, size, order, count);
}
