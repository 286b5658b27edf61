/* The twin of models/integers.py. Sums that may wrap are made unsigned. */
#ifndef TDZ_INTEGERS_H
#define TDZ_INTEGERS_H

#include "_native/common.h"

enum { BIT = 256 };

TDZ_INLINE int logarithm(uint64_t value) {
    int whole = bit_length(value | 1) - 1;
    return BIT * whole + (int)(value << (63 - whole) >> 55 & (BIT - 1));
}

/* `bits` is from 1 to 64. */
TDZ_INLINE int64_t wrap(uint64_t value, int bits) {
    return (int64_t)(value << (64 - bits)) >> (64 - bits);
}

/* `places` is from -63 to 63. */
TDZ_INLINE int64_t shift(int64_t value, int places) {
    return (int64_t)((uint64_t)(value >> TDZ_MAX(-places, 0)) << TDZ_MAX(places, 0));
}

TDZ_INLINE int clamp(int value, int least, int most) {
    return TDZ_MIN(TDZ_MAX(value, least), most);
}

TDZ_INLINE uint64_t negated_if(bool negative, uint64_t value) {
    return (value ^ (0 - (uint64_t)negative)) + negative;
}

TDZ_INLINE uint64_t magnitude(int64_t value) { return negated_if(value < 0, (uint64_t)value); }

/* `bits` is from 0 to 63. */
TDZ_INLINE uint64_t low_bits(uint64_t value, int bits) { return value & ((1ull << bits) - 1); }

#endif
