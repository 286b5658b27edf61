/* What the samples transform shares with the survey that detects samples. */
#ifndef TDZ_SAMPLES_MODEL_H
#define TDZ_SAMPLES_MODEL_H

#include "_native/common.h"

enum { MAX_WIDTH = 3 };

TDZ_INLINE int32_t read_number(const uint8_t *bytes, ptrdiff_t width, bool big_endian) {
    if (width < 2) return width ? bytes[0] : 0;
    int32_t high = bytes[big_endian ? 0 : width - 1], low = bytes[big_endian ? width - 1 : 0];
    return width == 2 ? high << 8 | low : high << 16 | bytes[1] << 8 | low;
}

#endif
