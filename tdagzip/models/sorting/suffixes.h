/* What the files of the suffix sort share. suffixes.c explains the whole. */
#ifndef TDZ_SUFFIXES_H
#define TDZ_SUFFIXES_H

#include "models/sorting/sorting.h"

#define POSITION_BITS 24
#define POSITION_MASK ((1 << POSITION_BITS) - 1)
#if MOST_SORTED > 1 << POSITION_BITS
#error "a position must leave 8 bits of an entry free"
#endif

/* A scan asks for the memory that it will need this many entries later. */
#define AHEAD 32

/* Sort the LMS suffixes into the start of `order`, which has `size` entries and slack at both ends,
 * and add up in `counts` how many start with each symbol. Returns false if memory is out. */
bool lms_sort(const uint8_t *text, int32_t size, int32_t *order, int32_t *counts);

/* Flags above a position: the first suffix of a tied group, and each of the others. */
#define OPENS_TIE (1 << POSITION_BITS)
#define TIED (2 << POSITION_BITS)

/* Finish the order of the `count` LMS suffixes, and take their flags off. */
bool ties_break(const uint8_t *text, int32_t size, int32_t *order, int32_t count);

/* The LMS suffix after the one at `position`, or 0 if the symbols before `end` do not show it. It
 * is where the last fall lands, before the first rise that follows a fall. */
TDZ_INLINE size_t next_lms(const uint8_t *text, size_t position, size_t end) {
    for (size_t landing = 0; ++position < end;) {
        if (text[position] < text[position - 1]) landing = position;
        if (text[position] > text[position - 1] && landing) return landing;
    }
    return 0;
}

/* Sort the suffixes of a text of at least two names, each below `symbols`. `order` has `spare` more
 * entries than the text, at least one, and 2 * AHEAD may be read beyond both of its ends. */
bool names_sort(const int32_t *text, int32_t size, int32_t symbols, int32_t *order, int32_t spare);

#endif
