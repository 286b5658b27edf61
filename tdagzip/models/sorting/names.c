/* SA-IS on a text of names, which is what makes the sort linear on repeats.
 *
 * The two scans of suffixes.c, from LMS suffixes in any order, sort the LMS substrings. Those get
 * names in turn, and sorting the suffixes of that text, which is at most half as long, puts the LMS
 * suffixes in order. Buckets are many and small here, so the scans pay no heed to their edges.
 */
#include "models/sorting/suffixes.h"

#define MARK INT32_MIN /* on an entry: the suffix before this one is left to the other scan */

typedef struct {
    const int32_t *text;
    int32_t size, symbols;
    int32_t *order, *counts, *heads;
} level;

static void to_buckets(const level *own, bool ends) {
    for (int32_t symbol = 0, sum = 0; symbol < own->symbols; symbol++) {
        sum += own->counts[symbol];
        own->heads[symbol] = ends ? sum : sum - own->counts[symbol];
    }
}

/* Write the LMS positions so that they end before `end`, and return how many there are. The entry
 * before them is overwritten too. */
static int32_t gather(const int32_t *text, int32_t size, int32_t *end) {
    int32_t *next = end - 1;
    for (int32_t position = size - 1, after_is_s = 0; position > 0; position--) {
        int32_t is_s = text[position - 1] < text[position] + after_is_s;
        *next = position;
        next -= after_is_s > is_s, after_is_s = is_s;
    }
    return (int32_t)(end - 1 - next);
}

/* Ask for what the entries further along a scan will need. They may not be final, or even be
 * entries: there is slack at both ends. */
TDZ_INLINE void look_ahead(const level *own, const int32_t *entry, int way) {
    uint32_t further = (uint32_t)entry[2 * AHEAD * way] - 1,
             nearer = (uint32_t)entry[AHEAD * way] - 1;
    TDZ_PREFETCH(own->text + if_below(further, (uint32_t)own->size, further, 0));
    TDZ_PREFETCH(own->heads + own->text[if_below(nearer, (uint32_t)own->size, nearer, 0)]);
}

/* Sort all suffixes from the LMS ones. For `substrings`, only the LMS ones are left, marked. */
TDZ_INLINE void induce(const level *given, const bool substrings) {
    const level own = *given; /* A copy, which no store to `order` can change. */
    const int32_t *text = own.text;
    int32_t *order = own.order, *heads = own.heads, size = own.size;

    to_buckets(given, false);
    order[heads[text[size - 1]]++] = (size - 1) | (text[size - 2] < text[size - 1] ? MARK : 0);
    for (int32_t i = 0; i < size; i++) {
        look_ahead(&own, order + i, 1);
        int32_t suffix = order[i];
        order[i] = substrings ? suffix & ~MARK : suffix ^ MARK;
        if (suffix <= 0) continue;
        if (substrings) order[i] = 0;
        int32_t symbol = text[suffix - 1], before = text[suffix - 1 - (suffix > 1)];
        order[heads[symbol]++] = (suffix - 1) | (before < symbol ? MARK : 0);
    }

    to_buckets(given, true);
    for (int32_t i = size; i-- > 0;) {
        look_ahead(&own, order + i, -1);
        int32_t suffix = order[i];
        if (!substrings) order[i] = suffix & ~MARK;
        if (suffix <= 0) continue;
        int32_t symbol = text[suffix - 1], before = text[suffix - 1 - (suffix > 1)];
        order[--heads[symbol]] = (suffix - 1) | (before > symbol ? MARK : 0);
    }
}

/* Whether two LMS substrings of one length are equal. */
TDZ_INLINE bool are_equal(const level *own, int32_t a, int32_t b, int32_t length) {
    if (TDZ_MAX(a, b) + length > own->size) return false; /* It ends with the text's end. */
    int32_t same = 0;
    while (same < length && own->text[a + same] == own->text[b + same]) same++;
    return same == length;
}

/* Sort the LMS substrings into the start of `order`, and leave the text of their names before
 * `end`. Returns the count of names. */
static int32_t name_substrings(const level *own, int32_t count, int32_t *end) {
    const int32_t *text = own->text;
    int32_t *order = own->order, size = own->size, *names = order + count;
    induce(own, true);
    for (int32_t i = 0, kept = 0; i < size; i++) {
        int32_t entry = order[i];
        order[kept] = entry & ~MARK, kept += entry < 0;
    }
    /* LMS positions are at least two apart, so each has a place of its own at half of it. That
     * holds its substring's length, and then its name. */
    memset(names, 0, (size_t)(size / 2) * sizeof *names);
    for (int32_t position = size - 1, next = size, after_is_s = 0; position > 0; position--) {
        int32_t is_s = text[position - 1] < text[position] + after_is_s, lms = -(after_is_s > is_s);
        names[(position - 1) / 2] |= (next - position + 1) & lms;
        next ^= (next ^ position) & lms, after_is_s = is_s;
    }
    int32_t name = 0;
    for (int32_t i = 0, previous = 0, previous_length = 0; i < count; i++) {
        int32_t coming = order[TDZ_MIN(i + AHEAD, count - 1)], position = order[i];
        TDZ_PREFETCH(names + coming / 2);
        TDZ_PREFETCH(text + coming);
        int32_t length = names[(position - 1) / 2];
        name += length != previous_length || !are_equal(own, position, previous, length);
        names[(position - 1) / 2] = name, previous = position, previous_length = length;
    }
    for (int32_t i = size / 2; i-- > 0;) {
        int32_t entry = names[i];
        end[-1] = entry - 1, end -= entry > 0;
    }
    return name;
}

/* Put the LMS suffixes at the ends of their buckets in a cleared `order`, and count them. */
static int32_t seed(const level *own) {
    const int32_t *text = own->text;
    int32_t count = 0;
    memset(own->order, 0, (size_t)own->size * sizeof *own->order);
    to_buckets(own, true);
    for (int32_t position = own->size - 1, after_is_s = 0; position > 0; position--) {
        int32_t is_s = text[position - 1] < text[position] + after_is_s;
        if (after_is_s > is_s) own->order[--own->heads[text[position]]] = position, count++;
        after_is_s = is_s;
    }
    return count;
}

static bool sort_level(const level *own, int32_t spare) {
    int32_t *order = own->order, size = own->size, *end = order + size + spare, count = seed(own);
    if (count > 1) {
        int32_t names = name_substrings(own, count, end), *reduced = end - count;
        if (names < count) {
            if (!names_sort(reduced, count, names, order, size + spare - 2 * count)) return false;
            gather(own->text, size, end);
            for (int32_t i = 0; i < count; i++) order[i] = reduced[order[i]];
        }
        memset(order + count, 0, (size_t)(size - count) * sizeof *order);
        to_buckets(own, true);
        for (int32_t i = count; i-- > 0;) {
            TDZ_PREFETCH(own->text + order[TDZ_MAX(i - AHEAD, 0)]);
            int32_t position = order[i];
            order[i] = 0;
            order[--own->heads[own->text[position]]] = position;
        }
    }
    induce(own, false);
    return true;
}

bool names_sort(const int32_t *text, int32_t size, int32_t symbols, int32_t *order, int32_t spare) {
    /* The buckets lie in the spare entries if they fit, which they do for most data. */
    bool fits = spare > 2 * symbols;
    size_t bytes = 2 * (size_t)symbols * sizeof *order;
    int32_t *counts =
        fits ? memset(order + size + (spare -= 2 * symbols), 0, bytes) : tdz_pages_new(bytes);
    if (!counts) return false;
    for (int32_t i = 0; i < size; i++) counts[text[i]]++;
    bool sorted = sort_level(&(level){text, size, symbols, order, counts, counts + symbols}, spare);
    if (!fits) tdz_pages_free(counts, bytes);
    return sorted;
}
