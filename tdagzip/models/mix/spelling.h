/* The twin of models/mix/spelling.py, as tables. */
#ifndef TDZ_SPELLING_H
#define TDZ_SPELLING_H

#include "_native/common.h"

#define NO_SYMBOL 16
#define FIRST_LIST 14 /* successors that take one step */
#define LISTED 30 /* successors that take one step or two */

/* A byte's rank is its place among the successors, or LISTED plus the byte if it is not there. */
#define NO_RANK (LISTED + 256)

enum {
    STAGE_FIRST_LIST,
    STAGE_SECOND_LIST,
    STAGE_HIGH_NIBBLE,
    STAGE_LOW_NIBBLE,
    STAGES = STAGE_LOW_NIBBLE + 16
};

typedef struct {
    uint32_t first_stage;
    uint32_t row_mask; /* With plain nibbles every row of ranks is the same, and one of them stays
                          in the cache. */
    uint8_t symbols[STAGES][NO_RANK + 1];
    uint8_t successors[256][LISTED];
    uint16_t ranks[256][256];
} spelling_tables;

/* The symbol that spells the byte of `rank` at `stage`, or NO_SYMBOL if its spelling does not get
 * there. */
static inline int spelling_symbol_at(int stage, int rank) {
    int byte = rank - LISTED;
    if (rank == NO_RANK) return NO_SYMBOL;
    if (stage == STAGE_FIRST_LIST) return TDZ_MIN(rank, FIRST_LIST) + (byte >= 0);
    if (stage == STAGE_SECOND_LIST)
        return rank >= FIRST_LIST && byte < 0 ? rank - FIRST_LIST : NO_SYMBOL;
    if (byte < 0) return NO_SYMBOL;
    if (stage == STAGE_HIGH_NIBBLE) return byte >> 4;
    return byte >> 4 == stage - STAGE_LOW_NIBBLE ? byte & 15 : NO_SYMBOL;
}

/* `successors` is NULL for plain nibbles, or for each previous byte its LISTED successors. */
static inline void spelling_set_up(spelling_tables *tables, const uint8_t *successors) {
    tables->first_stage = successors ? STAGE_FIRST_LIST : STAGE_HIGH_NIBBLE;
    tables->row_mask = successors ? 255 : 0;
    for (int stage = 0; stage < STAGES; stage++)
        for (int rank = 0; rank <= NO_RANK; rank++)
            tables->symbols[stage][rank] = (uint8_t)spelling_symbol_at(stage, rank);
    for (int previous = 0; previous < (successors ? 256 : 1); previous++) {
        for (int byte = 0; byte < 256; byte++)
            tables->ranks[previous][byte] = (uint16_t)(LISTED + byte);
        for (int rank = LISTED; successors && rank-- > 0;) {
            uint8_t byte = tables->successors[previous][rank] =
                successors[previous * LISTED + rank];
            tables->ranks[previous][byte] = (uint16_t)rank;
        }
    }
}

#endif
