/* The twin of `sort` in models/sorting/bwt.py: induced sorting (SA-IS), by Nong, Zhang and Chan.
 *
 * A suffix is of type S if it is smaller than the next one, or else of type L. An S after an L is a
 * leftmost S, or LMS. Once the LMS suffixes are in order, one scan upwards *induces* the order of
 * the L's, by putting the suffix before each into the next place of its first symbol's bucket, and
 * one scan downwards does the same for the S's. The same two scans, from LMS suffixes in any order,
 * sort the substrings from each to the next. Those get names, and sorting the suffixes of the text
 * of names, which is at most half as long, puts the LMS suffixes in order. So the time is linear.
 *
 * Nearly all of it goes in waiting for memory, so each scan asks ahead for what it will need.
 */
#include "models/sorting/sorting.h"

#define AHEAD 32
#define MARK INT32_MIN /* on an entry: the suffix before this one is left to the other scan */

/* The text is of bytes at first, and then of names. Each function is compiled for both. */
typedef struct {
    const void *text;
    int32_t size, symbols;
    int32_t *order, *counts, *heads;
} level;

TDZ_INLINE int32_t symbol_at(const void *text, ptrdiff_t position, const bool wide) {
    return wide ? ((const int32_t *)text)[position] : ((const uint8_t *)text)[position];
}

static void to_buckets(const level *own, bool ends) {
    for (int32_t symbol = 0, sum = 0; symbol < own->symbols; symbol++) {
        sum += own->counts[symbol];
        own->heads[symbol] = ends ? sum : sum - own->counts[symbol];
    }
}

/* Write the LMS positions so that they end before `end`, and return how many there are. */
TDZ_INLINE int32_t gather(const level *own, int32_t *end, const bool wide) {
    int32_t *next = end - 1, after = symbol_at(own->text, own->size - 1, wide), after_is_s = 0;
    for (int32_t position = own->size - 1; position > 0; position--) {
        int32_t symbol = symbol_at(own->text, position - 1, wide),
                is_s = symbol < after + after_is_s;
        *next = position;
        next -= after_is_s > is_s;
        after = symbol, after_is_s = is_s;
    }
    return (int32_t)(end - 1 - next);
}

/* Ask for what the entries further along a scan will need. They may not be final, or even be
 * entries: there is slack at both ends. */
TDZ_INLINE void look_ahead(const level *own, const int32_t *entry, int way, const bool wide) {
    int32_t far = entry[2 * AHEAD * way], near = entry[AHEAD * way];
    uintptr_t offset = (uintptr_t)(far > 0 ? far : 0) * (wide ? 4 : 1);
    TDZ_PREFETCH((const void *)((uintptr_t)own->text + offset - 1));
    if (wide) {
        near = (uint32_t)near - 1 < (uint32_t)own->size ? near - 1 : 0;
        TDZ_PREFETCH(own->heads + symbol_at(own->text, near, wide));
    }
}

typedef enum { SUBSTRINGS, SUFFIXES, COLUMN } goal;

/* For a COLUMN, each entry ends as the symbol before its suffix, and `starts` is filled. */
TDZ_INLINE void induce(const level *given, const goal goal, uint32_t *starts, const bool wide) {
    const level copy = *given, *own = &copy;
    const void *text = own->text;
    int32_t *order = own->order, *heads = own->heads, size = own->size;
    int bits = spacing_bits((size_t)size);
    int32_t within = (1 << bits) - 1;

    to_buckets(own, false);
    int32_t last = symbol_at(text, size - 1, wide);
    order[heads[last]++] = (size - 1) | (symbol_at(text, size - 2, wide) < last ? MARK : 0);
    for (int32_t i = 0; i < size; i++) {
        look_ahead(own, order + i, 1, wide);
        int32_t suffix = order[i];
        order[i] = goal == SUFFIXES ? suffix ^ MARK : suffix & ~MARK;
        if (suffix <= 0) continue;
        int32_t symbol = symbol_at(text, suffix - 1, wide);
        int32_t before = symbol_at(text, suffix - 1 - (suffix > 1), wide);
        if (goal != SUFFIXES) order[i] = goal == COLUMN ? symbol | MARK : 0;
        if (goal == COLUMN && TDZ_RARELY(!(suffix & within)))
            starts[suffix >> bits] = (uint32_t)i + 1;
        order[heads[symbol]++] = (suffix - 1) | (before < symbol ? MARK : 0);
    }

    to_buckets(own, true);
    for (int32_t i = size; i-- > 0;) {
        look_ahead(own, order + i, -1, wide);
        int32_t suffix = order[i];
        if (goal == SUFFIXES) order[i] = suffix & ~MARK;
        if (goal == COLUMN && TDZ_RARELY(suffix >= 0 && !(suffix & within)))
            starts[suffix >> bits] = (uint32_t)i + 1;
        if (suffix <= 0) continue;
        int32_t symbol = symbol_at(text, suffix - 1, wide);
        int32_t before = symbol_at(text, suffix - 1 - (suffix > 1), wide);
        if (goal != SUFFIXES) order[i] = goal == COLUMN ? symbol : 0;
        /* An LMS suffix already has its row in `starts`, from the first scan's guess at its place.
         */
        int32_t lms = (goal == COLUMN ? before : suffix - 1) | MARK, place = --heads[symbol];
        order[place] = before > symbol ? lms : suffix - 1;
        if (goal == COLUMN && TDZ_RARELY(!((suffix - 1) & within)))
            starts[(suffix - 1) >> bits] = (uint32_t)place + 1;
    }
}

/* Whether two LMS substrings of one length are equal. */
TDZ_INLINE bool are_equal(const level *own, int32_t a, int32_t b, int32_t length, const bool wide) {
    if (TDZ_MAX(a, b) + length > own->size) return false; /* It ends with the text's end. */
    if (!wide && length <= 8 && TDZ_MAX(a, b) + 8 <= own->size) {
        const uint8_t *text = own->text;
        return !((load_little(text + a) ^ load_little(text + b)) << (64 - 8 * length));
    }
    int32_t same = 0;
    while (same < length &&
           symbol_at(own->text, a + same, wide) == symbol_at(own->text, b + same, wide))
        same++;
    return same == length;
}

/* Sort the LMS substrings into the start of `order`, and leave the text of their names before
 * `end`. Returns the count of names. */
TDZ_INLINE int32_t name_substrings(const level *own, int32_t count, int32_t *end, const bool wide) {
    int32_t *order = own->order, size = own->size, *names = order + count;
    induce(own, SUBSTRINGS, NULL, wide);
    for (int32_t i = 0, kept = 0; i < size; i++) {
        int32_t entry = order[i];
        order[kept] = entry & ~MARK, kept += entry < 0;
    }
    /* LMS positions are at least two apart, so each has a place of its own at half of it. */
    memset(names, 0, (size_t)(size / 2) * sizeof *names);
    int32_t next = size, after = symbol_at(own->text, size - 1, wide), after_is_s = 0;
    for (int32_t position = size - 1; position > 0; position--) {
        int32_t symbol = symbol_at(own->text, position - 1, wide),
                is_s = symbol < after + after_is_s;
        int32_t lms = -(after_is_s > is_s);
        names[(position - 1) / 2] |= (next - position + 1) & lms;
        next ^= (next ^ position) & lms;
        after = symbol, after_is_s = is_s;
    }
    int32_t name = 0;
    for (int32_t i = 0, previous = 0, previous_length = 0; i < count; i++) {
        int32_t coming = order[TDZ_MIN(i + AHEAD, count - 1)], position = order[i];
        TDZ_PREFETCH(names + coming / 2);
        TDZ_PREFETCH((const uint8_t *)own->text + (size_t)coming * (wide ? 4 : 1));
        int32_t length = names[(position - 1) / 2];
        name += length != previous_length || !are_equal(own, position, previous, length, wide);
        names[(position - 1) / 2] = name, previous = position, previous_length = length;
    }
    for (int32_t i = size / 2; i-- > 0;) {
        int32_t entry = names[i];
        end[-1] = entry - 1, end -= entry > 0;
    }
    return name;
}

static bool sort_names(const int32_t *text, int32_t size, int32_t symbols, int32_t *order,
                       int32_t spare);

/* `order` is zeroed, and has `spare` more entries than the text has symbols. */
TDZ_INLINE bool sort_level(const level *own, int32_t spare, uint32_t *starts, const bool wide) {
    int32_t *order = own->order, size = own->size, *end = order + size + spare;
    to_buckets(own, true);
    int32_t count = 0, after = symbol_at(own->text, size - 1, wide), after_is_s = 0;
    for (int32_t position = size - 1, batch[1024], held = 0; position > 0; position--) {
        int32_t symbol = symbol_at(own->text, position - 1, wide),
                is_s = symbol < after + after_is_s;
        batch[held] = position, held += after_is_s > is_s;
        after = symbol, after_is_s = is_s;
        if (held < 1024 && position > 1) continue;
        for (int32_t i = 0; i < held; i++)
            order[--own->heads[symbol_at(own->text, batch[i], wide)]] = batch[i];
        count += held, held = 0;
    }

    if (count > 1) {
        int32_t names = name_substrings(own, count, end, wide), *reduced = end - count;
        if (names < count) {
            if (!sort_names(reduced, count, names, order, size + spare - 2 * count)) return false;
            gather(own, end, wide);
            for (int32_t i = 0; i < count; i++) {
                TDZ_PREFETCH(reduced + order[TDZ_MIN(i + AHEAD, count - 1)]);
                order[i] = reduced[order[i]];
            }
        }
        memset(order + count, 0, (size_t)(size - count) * sizeof *order);
        to_buckets(own, true);
        for (int32_t i = count; i-- > 0;) {
            TDZ_PREFETCH((const uint8_t *)own->text +
                         (size_t)order[TDZ_MAX(i - AHEAD, 0)] * (wide ? 4 : 1));
            int32_t position = order[i];
            order[i] = 0;
            order[--own->heads[symbol_at(own->text, position, wide)]] = position;
        }
    }
    induce(own, wide ? SUFFIXES : COLUMN, starts, wide);
    return true;
}

static bool sort_names(const int32_t *text, int32_t size, int32_t symbols, int32_t *order,
                       int32_t spare) {
    /* The buckets lie in the spare entries if they fit, which they do for most data. */
    bool fits = spare > 2 * symbols;
    size_t bytes = 2 * (size_t)symbols * sizeof *order;
    int32_t *counts =
        fits ? memset(order + size + (spare -= 2 * symbols), 0, bytes) : tdz_pages_new(bytes);
    if (!counts) return false;
    for (int32_t i = 0; i < size; i++) counts[text[i]]++;
    memset(order, 0, (size_t)size * sizeof *order);
    bool sorted = sort_level(&(level){text, size, symbols, order, counts, counts + symbols}, spare,
                             NULL, true);
    if (!fits) tdz_pages_free(counts, bytes);
    return sorted;
}

bool bwt_sort(const uint8_t *text, int32_t size, int32_t *room, uint32_t *starts) {
    int32_t counts[256] = {0}, heads[256], *order = room + SORTING_SLACK / 2;
    for (int32_t i = 0; i < size; i++) counts[text[i]]++;
    starts[0] = 1;
    if (size > 1 && !sort_level(&(level){text, size, 256, order, counts, heads}, 1, starts, false))
        return false;
    uint8_t *column = (uint8_t *)room;
    *column++ = text[size - 1]; /* Before the empty suffix. */
    int32_t whole = (int32_t)starts[0] - 1;
    for (int32_t i = 0; i < whole; i++) column[i] = (uint8_t)order[i];
    for (int32_t i = whole + 1; i < size; i++) column[i - 1] = (uint8_t)order[i];
    return true;
}
