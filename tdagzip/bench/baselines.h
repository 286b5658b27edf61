/* LZW and FGK, which `tdagzip bench` compares our models with. */
#ifndef TDZ_BASELINES_H
#define TDZ_BASELINES_H

#include <stdlib.h>

#include "_native/common.h"

/* Neither format states a length, so the output grows as it is written. The caller frees it. */
typedef struct {
    uint8_t *bytes;
    size_t size, capacity;
} tdz_growing;

/* Make room for `more` bytes, and return whether there was memory for them. */
TDZ_INLINE bool tdz_reserve(tdz_growing *output, size_t more) {
    if (more <= output->capacity - output->size) return true;
    if (more > SIZE_MAX / 4 || output->size > SIZE_MAX / 4) return false;
    size_t capacity = 2 * (output->size + more);
    uint8_t *bytes = realloc(output->bytes, capacity);
    if (!bytes) return false;
    output->bytes = bytes;
    output->capacity = capacity;
    return true;
}

typedef tdz_status tdz_baseline(const uint8_t *input, size_t size, tdz_growing *output);
tdz_baseline tdz_lzw_encode, tdz_lzw_decode, tdz_fgk_encode, tdz_fgk_decode;

#endif
