/* The primitives of vector_portable.h in one AVX2 register. */
#include <immintrin.h>

#include "models/mix/mix.h"

typedef __m256i vector;

TDZ_INLINE vector v_load(const lanes *from) { return _mm256_load_si256((const vector *)from); }
TDZ_INLINE void v_store(lanes *to, vector a) { _mm256_store_si256((vector *)to, a); }
TDZ_INLINE vector v_zero(void) { return _mm256_setzero_si256(); }
TDZ_INLINE vector v_add(vector a, vector b) { return _mm256_adds_epi16(a, b); }
TDZ_INLINE vector v_subtract(vector a, vector b) { return _mm256_subs_epi16(a, b); }
TDZ_INLINE vector v_scale(vector a, vector b) { return _mm256_mulhrs_epi16(a, b); }
TDZ_INLINE vector v_min(vector a, vector b) { return _mm256_min_epi16(a, b); }
TDZ_INLINE vector v_max(vector a, vector b) { return _mm256_max_epi16(a, b); }
TDZ_INLINE vector v_and(vector a, vector b) { return _mm256_and_si256(a, b); }
TDZ_INLINE vector v_without(vector a, vector b) { return _mm256_andnot_si256(b, a); }
TDZ_INLINE vector v_or(vector a, vector b) { return _mm256_or_si256(a, b); }
TDZ_INLINE vector v_size(vector a, vector most) {
    return _mm256_min_epu16(_mm256_abs_epi16(a), most);
}
TDZ_INLINE vector v_sign(vector a, vector signs) { return _mm256_sign_epi16(a, signs); }
#define v_left(a, count) _mm256_slli_epi16(a, count)
#define v_right(a, count) _mm256_srai_epi16(a, count)

TDZ_INLINE bool v_any_negative(vector a) {
    return ((uint32_t)_mm256_movemask_epi8(a) & 0xAAAAAAAAu) != 0;
}

TDZ_INLINE vector v_first(uint32_t value) {
    return _mm256_set_epi32(0, 0, 0, 0, 0, 0, 0, (int)value);
}

TDZ_INLINE vector v_nibbles(uint64_t packed) {
    vector quarters =
        _mm256_srlv_epi64(_mm256_set1_epi64x((int64_t)packed), _mm256_set_epi64x(12, 8, 4, 0));
    return v_and(quarters, _mm256_set1_epi16(15));
}

TDZ_INLINE size_t v_count_above(vector a, uint32_t value) {
    return (size_t)_mm_popcnt_u32((uint32_t)_mm256_movemask_epi8(
               _mm256_cmpgt_epi16(a, _mm256_set1_epi16((short)value)))) /
           2;
}

/* The other byte of each lane picks entry 0, which is 0. */
TDZ_INLINE vector v_lookup_low(const byte_table *table, vector index) {
    return _mm256_shuffle_epi8(_mm256_loadu_si256((const vector *)table), index);
}
TDZ_INLINE vector v_lookup_high(const byte_table *table, vector index) {
    return v_lookup_low(table, v_left(index, 8));
}

TDZ_INLINE vector v_products(vector a) {
    a = _mm256_blend_epi16(a, v_scale(a, _mm256_slli_epi32(a, 16)), 0xAA);
    vector second = _mm256_set_epi64x(0x0B0A0B0A0B0A0B0A, 0x0302030203020302, 0x0B0A0B0A0B0A0B0A,
                                      0x0302030203020302);
    a = _mm256_blend_epi32(a, v_scale(a, _mm256_shuffle_epi8(a, second)), 0xAA);
    a = _mm256_blend_epi32(a, v_scale(a, _mm256_shuffle_epi8(a, _mm256_set1_epi16(0x0706))), 0xCC);
    vector eighth =
        _mm256_shuffle_epi8(_mm256_permute4x64_epi64(a, 0x44), _mm256_set1_epi16(0x0F0E));
    return _mm256_blend_epi32(a, v_scale(a, eighth), 0xF0);
}
