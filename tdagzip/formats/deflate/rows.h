/* The twin of formats/deflate/rows.py. */
#ifndef TDZ_DEFLATE_ROWS_H
#define TDZ_DEFLATE_ROWS_H

#include "models/counters.h"

enum { FLAGS = 0, HITS = 1, LITERAL = 17, FOUND = 18 };
enum { STEP = 19, SHORTFALL = 51, HOPS = 67, LENGTH = 75, DISTANCE = 76 };
enum { BIT = 77, LEAD = 78, PADDING = 79, KIND = 80, SIZE = 83 };
enum { WORD_LENGTH = 86, LISTED = 134, RUN_KIND = 137, RUN_COUNT = 141, ROWS = 144 };

#endif
