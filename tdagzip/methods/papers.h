/* What the papers' three models have in common: either coder, and the shape of their loops. */
#ifndef TDZ_PAPERS_H
#define TDZ_PAPERS_H

#include "coders/huffman.h"
#include "coders/arithmetic.h"

#define MAX_PARAMETERS 16

typedef struct {
    bool decoding, uses_huffman;
    range_coder range;
    huffman_coder huffman;
} paper_coder;

/* A loop should ask after each symbol, and stop unless this is TDZ_OK. */
TDZ_INLINE tdz_status coder_status(const paper_coder *coder) {
    bool overrun = coder->uses_huffman ? huffman_overrun(&coder->huffman)
                                       : range_overrun(&coder->range, coder->decoding);
    return !overrun ? TDZ_OK : coder->decoding ? TDZ_CORRUPT : TDZ_NO_ROOM;
}

/* Code `size` bytes of `text`, which a decoder writes and an encoder only reads.
 * `numbers` are the model's PARAMETERS, in order and within their ranges. */
typedef tdz_status paper_loop(paper_coder *coder, const uint32_t *numbers, uint8_t *text,
                              size_t size);
paper_loop tdag_code, alz_code, definitions_code;

#endif
