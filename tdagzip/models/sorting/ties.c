/* Breaking the ties that lms.c leaves, by the reduction of SA-IS.
 *
 * Each tied group, and each suffix that is alone, has a *name*: its rank. Tied suffixes have the
 * same LMS substring, so they are in the order of the LMS suffixes that follow them. That is, the
 * LMS suffixes sort as the suffixes of the *reduced text*, which has their names in the text's
 * order.
 *
 * No comparison there goes beyond a name that occurs once. So only the tied suffixes and the one
 * after each are *kept* in the reduced text, and its cost follows the amount of repetition.
 */
#include "models/sorting/suffixes.h"

/* Of 32 places in a row, the positions and rows that are kept; and the kept positions before. */
typedef struct {
    uint32_t positions, rows, earlier;
} kept_bits;

TDZ_INLINE uint32_t count_ones(uint32_t bits) {
    bits -= bits >> 1 & 0x55555555;
    bits = (bits & 0x33333333) + (bits >> 2 & 0x33333333);
    return ((bits + (bits >> 4)) & 0x0F0F0F0F) * 0x01010101 >> 24;
}

/* Mark the positions that are kept, and count them. */
static int32_t keep_tied(const uint8_t *text, size_t size, const int32_t *order, int32_t count,
                         kept_bits *kept) {
    size_t length = 0;
    for (int32_t row = 0; row < count; row++) {
        if (!(order[row] & (OPENS_TIE | TIED))) continue;
        size_t position = order[row] & POSITION_MASK;
        if (order[row] & OPENS_TIE) length = next_lms(text, position, size) - position;
        kept[position / 32].positions |= 1u << position % 32;
        position += length;
        kept[position / 32].positions |= 1u << position % 32;
    }
    uint32_t total = 0;
    for (size_t i = 0; i <= size / 32; i++)
        kept[i].earlier = total, total += count_ones(kept[i].positions);
    return (int32_t)total;
}

/* Write the reduced text, and close up the rows that are not kept. Returns the count of names. */
static int32_t reduce(int32_t *order, int32_t count, kept_bits *kept, int32_t *reduced) {
    int32_t names = 0;
    for (int32_t row = 0, settled = 0; row < count; row++) {
        int32_t entry = order[row], position = entry & POSITION_MASK;
        const kept_bits *near = kept + position / 32;
        uint32_t bit = 1u << position % 32;
        if (near->positions & bit) {
            names += !(entry & TIED);
            reduced[near->earlier + count_ones(near->positions & (bit - 1))] = names - 1;
            kept[row / 32].rows |= 1u << row % 32;
        } else {
            order[settled++] = position;
        }
    }
    return names;
}

/* Turn the sorted suffixes of the reduced text, which follow the settled rows, back into positions,
 * and merge the two. The reduced text's place serves as scratch. */
static void expand(int32_t *order, int32_t count, const kept_bits *kept, int32_t *scratch,
                   int32_t length) {
    int32_t settled = count - length, *sorted = order + settled;
    for (int32_t i = 0, found = 0; found < length; i++)
        for (uint32_t bits = kept[i].positions; bits; bits &= bits - 1)
            scratch[found++] = 32 * i + (int32_t)low_zero_bits(bits);
    for (int32_t i = 0; i < length; i++) sorted[i] = scratch[sorted[i]];
    memcpy(scratch, sorted, (size_t)length * sizeof *sorted);
    for (int32_t row = count - 1; length; row--)
        order[row] = kept[row / 32].rows >> row % 32 & 1 ? scratch[--length] : order[--settled];
}

bool ties_break(const uint8_t *text, int32_t size, int32_t *order, int32_t count) {
    /* The bits lie at the end of `order`, unless nearly half of the suffixes are LMS. */
    size_t bytes = ((size_t)size / 32 + 1) * sizeof(kept_bits);
    int32_t entries = (int32_t)(bytes / sizeof *order);
    bool fits = size - 2 * count >= entries;
    int32_t end = size + 1 - (fits ? entries : 0); /* One of the slack, so that one is spare. */
    kept_bits *kept = fits ? memset(order + end, 0, bytes) : tdz_pages_new(bytes);
    if (!kept) return false;
    int32_t length = keep_tied(text, (size_t)size, order, count, kept);
    int32_t *reduced = order + end - length, names = reduce(order, count, kept, reduced);
    bool sorted = names_sort(reduced, length, names, order + count - length, end - length - count);
    if (sorted) expand(order, count, kept, reduced, length);
    if (!fits) tdz_pages_free(kept, bytes);
    return sorted;
}
