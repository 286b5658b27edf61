/* The twin of models/lms.py. */
#ifndef TDZ_LMS_H
#define TDZ_LMS_H

#include "models/integers.h"

#include <stdlib.h>
#if defined(__SSE2__)
#include <emmintrin.h>
#endif

enum { BLOCK_POINT = 24, SIGN_POINT = 13, LEAST_NORM = 33 };
enum { MOST_BLOCK_TAPS = 32, LMS_GROUP = 8, MOST_LMS_GROUPS = 8 };

TDZ_INLINE int32_t regress(const int32_t *weights, const int32_t *inputs, int taps, int32_t most) {
    int64_t sum = 0;
    for (int i = 0; i < taps; i++) sum += (int64_t)weights[i] * inputs[i];
    return (int32_t)TDZ_MIN(TDZ_MAX(sum >> 16, -most), most);
}

TDZ_INLINE void correct_weights(int32_t *weights, const int32_t *inputs, int taps, int32_t error,
                                uint64_t regulariser, uint32_t rate_shift) {
    uint64_t energy = regulariser;
    for (int i = 0; i < taps; i++) energy += (uint64_t)((int64_t)inputs[i] * inputs[i]);
    uint32_t places = rate_shift + (uint32_t)bit_length(energy | 1) - 1;
    int64_t gain = (int64_t)error * (1ll << 32) >> places;
    for (int i = 0; i < taps; i++)
        weights[i] = (int32_t)((uint32_t)weights[i] + (uint32_t)((gain * inputs[i] + 32768) >> 16));
}

typedef struct {
    int32_t inputs[MOST_BLOCK_TAPS];
    int exponent;
    int64_t energy;
} block_lms;

/* `bits` is the OR of the usual error and the inputs' magnitudes, which the caller finds as it
 * gathers them. */
TDZ_INLINE int64_t block_lms_predict(block_lms *self, const int32_t *weights, const int64_t *inputs,
                                     int taps, uint64_t bits) {
    int64_t total = 0, energy = 0;
    int exponent = self->exponent = bit_length(bits) - BLOCK_POINT;
    for (int i = 0; i < taps; i++) {
        int64_t value = shift(inputs[i], -exponent);
        self->inputs[i] = (int32_t)value;
        total += value * weights[i];
        energy += value * value;
    }
    self->energy = energy;
    return shift(total, exponent - BLOCK_POINT);
}

TDZ_INLINE void block_lms_update(const block_lms *self, int32_t *weights, int taps, int64_t usual,
                                 int64_t size, bool negative, int rate_shift) {
    size = shift(TDZ_MIN(size, 2 * usual), -self->exponent);
    usual = shift(usual, -self->exponent);
    uint64_t energy = (uint64_t)((self->energy + usual * usual) >> 12) + 1;
    int64_t step = (int64_t)negated_if(negative, ((uint64_t)size << (BLOCK_POINT + 12)) / energy);
    int places = BLOCK_POINT + rate_shift;
    for (int i = 0; i < taps; i++)
        weights[i] =
            (int32_t)(weights[i] + ((step * self->inputs[i] + (1 << (places - 1))) >> places));
}

typedef uint32_t sign_lms_weights[MOST_LMS_GROUPS][LMS_GROUP]; /* unsigned, so that sums may wrap */

/* Group j's inputs start at inputs[j] + at. `norm` is the sum of their magnitudes. */
#if defined(__SSE2__)
TDZ_INLINE __m128i load_lanes(const void *from) { return _mm_loadu_si128(from); }

TDZ_INLINE int32_t sum_lanes(__m128i lanes) {
    lanes = _mm_add_epi32(lanes, _mm_shuffle_epi32(lanes, 0x4E));
    return _mm_cvtsi128_si32(_mm_add_epi32(lanes, _mm_shuffle_epi32(lanes, 0xB1)));
}

TDZ_INLINE int32_t sign_lms_predict(sign_lms_weights weights, const int16_t **inputs, ptrdiff_t at,
                                    ptrdiff_t groups, int32_t *norm) {
    __m128i total = _mm_setzero_si128(), sizes = total;
    for (ptrdiff_t j = 0; j < groups; j++) {
        __m128i values = load_lanes(inputs[j] + at),
                signs = _mm_or_si128(_mm_srai_epi16(values, 15), _mm_set1_epi16(1));
        __m128i low = _mm_srai_epi32(load_lanes(weights[j]), SIGN_POINT),
                high = _mm_srai_epi32(load_lanes(weights[j] + 4), SIGN_POINT);
        total = _mm_add_epi32(total, _mm_madd_epi16(values, _mm_packs_epi32(low, high)));
        sizes = _mm_add_epi32(sizes, _mm_madd_epi16(values, signs));
    }
    *norm = sum_lanes(sizes);
    return sum_lanes(total);
}

TDZ_INLINE void add_scaled_inputs(sign_lms_weights weights, const int16_t **inputs, ptrdiff_t at,
                                  ptrdiff_t groups, int16_t step) {
    for (ptrdiff_t j = 0; j < groups; j++) {
        __m128i values = load_lanes(inputs[j] + at), steps = _mm_set1_epi16(step),
                *pair = (__m128i *)weights[j];
        __m128i low = _mm_mullo_epi16(values, steps), high = _mm_mulhi_epi16(values, steps);
        _mm_storeu_si128(pair, _mm_add_epi32(load_lanes(pair), _mm_unpacklo_epi16(low, high)));
        _mm_storeu_si128(pair + 1,
                         _mm_add_epi32(load_lanes(pair + 1), _mm_unpackhi_epi16(low, high)));
    }
}
#else
TDZ_INLINE int32_t sign_lms_predict(sign_lms_weights weights, const int16_t **inputs, ptrdiff_t at,
                                    ptrdiff_t groups, int32_t *norm) {
    uint32_t total = 0;
    *norm = 0;
    for (ptrdiff_t j = 0; j < groups; j++)
        for (int i = 0; i < LMS_GROUP; i++) {
            int32_t weight = (int32_t)weights[j][i] >> SIGN_POINT;
            total += (uint32_t)(TDZ_MIN(TDZ_MAX(weight, -32768), 32767) * inputs[j][at + i]);
            *norm += abs(inputs[j][at + i]);
        }
    return (int32_t)total;
}

TDZ_INLINE void add_scaled_inputs(sign_lms_weights weights, const int16_t **inputs, ptrdiff_t at,
                                  ptrdiff_t groups, int16_t step) {
    for (ptrdiff_t j = 0; j < groups; j++)
        for (int i = 0; i < LMS_GROUP; i++) weights[j][i] += (uint32_t)(step * inputs[j][at + i]);
}
#endif

TDZ_INLINE void sign_lms_update(sign_lms_weights weights, const int16_t **inputs, ptrdiff_t at,
                                ptrdiff_t groups, int32_t norm, bool negative, ptrdiff_t rate) {
    int32_t step = (int32_t)TDZ_MIN((1u << rate) / (uint32_t)(LEAST_NORM + norm) | 1, 32767);
    int32_t sign = -(int32_t)negative;
    add_scaled_inputs(weights, inputs, at, groups, (int16_t)((step ^ sign) - sign));
}

#endif
