/* What the C files of block sorting share. */
#ifndef TDZ_SORTING_H
#define TDZ_SORTING_H

#include "models/mix/mix.h"

#define MOST_SORTED (1 << 24) /* an entry of the table of links has 24 bits for its count */
#define MOST_CHAINS 64
#define LEAST_SPACING_BITS 14

TDZ_INLINE int spacing_bits(size_t size) {
    return TDZ_MAX(bit_length((size - 1) / MOST_CHAINS), LEAST_SPACING_BITS);
}

/* Sort the suffixes of `text` in `room`, which has `size` + SORTING_SLACK zeroed entries. The
 * column is left in its first bytes. Returns false if memory is out. */
#define SORTING_SLACK 256
bool bwt_sort(const uint8_t *text, int32_t size, int32_t *room, uint32_t *starts);

/* A link is a symbol of the column, plus 256 times how often that came earlier. */
void bwt_unsort(const uint32_t *links, const uint32_t *counts, size_t size, const uint32_t *starts,
                uint8_t *text);

#define OUTCOMES 16
#define CHUNK_RUNS 65536
#define RUN_CONTEXTS 3

/* A step, as an encoder notes it. */
typedef struct {
    uint16_t start, width;
    uint32_t extra : 27, extra_bits : 5;
} noted_step;

typedef struct {
    lanes logits[2][RUN_CONTEXTS][256]; /* for ranks, and for lengths */
    lanes targets[OUTCOMES], reached[OUTCOMES], rates[2][RUN_CONTEXTS], largest, half, shrink,
        margins;
    uint8_t queue[256], own_lengths[256];
    uint32_t known, counts[256];
    noted_step noted[2 * CHUNK_RUNS];
    uint16_t words[5 * CHUNK_RUNS + 8];
} run_model;

/* `room` has 3 * size + 256 bytes, and the code is left in it after the first `size`. Fills the
 * queue and `known`. Returns the code's length, or 0 if it does not fit. */
typedef size_t run_encoder(run_model *model, const uint8_t *column, size_t size, uint8_t *room);
/* LINK_SLACK entries after the links may be written. */
typedef bool run_decoder(run_model *model, const uint8_t *code, size_t length, uint32_t *links,
                         size_t size);
#define LINK_SLACK 8

void runs_init(run_model *model);

#endif
