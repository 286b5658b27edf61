#ifndef TDZ_BLENDED_H
#define TDZ_BLENDED_H

#include "methods/papers.h"
#include "models/tdag.h"

/* Code `size` bytes. Only a decoder writes `text`. */
tdz_status blended_code(paper_coder *coder, const tdag_parameters *parameters, uint8_t *text,
                        size_t size);

#endif
