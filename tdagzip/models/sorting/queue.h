/* The decoder's queue of symbols in runs.py. Ranks vary too much for a loop's end to be guessed, so
 * AVX2 always moves the first 64 bytes. */
#include "_native/common.h"

#if defined(SPECIALIZED) && (defined(__x86_64__) || defined(_M_X64))
/* Of the 32 bytes from `first`, those whose place is below `rank`. */
TDZ_INLINE __m256i places_below(size_t rank, int first) {
    __m256i places = _mm256_set_epi64x(0x1F1E1D1C1B1A1918, 0x1716151413121110, 0x0F0E0D0C0B0A0908,
                                       0x0706050403020100);
    return _mm256_cmpgt_epi8(_mm256_set1_epi8((char)rank),
                             _mm256_add_epi8(places, _mm256_set1_epi8((char)first)));
}

/* Move `symbol` from the front to `rank`. */
TDZ_INLINE void move_back(uint8_t *queue, size_t rank, uint8_t symbol) {
    if (TDZ_RARELY(rank >= 64)) {
        ((uint8_t *)memmove(queue, queue + 1, rank))[rank] = symbol;
        return;
    }
    __m256i *halves = (__m256i *)queue, own = _mm256_set1_epi8((char)symbol);
    __m256i low = _mm256_loadu_si256(halves), high = _mm256_loadu_si256(halves + 1);
    __m256i sooner_low = _mm256_alignr_epi8(_mm256_permute2x128_si256(low, high, 0x21), low, 1);
    __m256i sooner_high = _mm256_alignr_epi8(_mm256_permute2x128_si256(high, high, 0x21), high, 1);
    low = _mm256_blendv_epi8(low, own, places_below(rank, -1));
    high = _mm256_blendv_epi8(high, own, places_below(rank, 31));
    _mm256_storeu_si256(halves, _mm256_blendv_epi8(low, sooner_low, places_below(rank, 0)));
    _mm256_storeu_si256(halves + 1, _mm256_blendv_epi8(high, sooner_high, places_below(rank, 32)));
}

#else
TDZ_INLINE void move_back(uint8_t *queue, size_t rank, uint8_t symbol) {
    ((uint8_t *)memmove(queue, queue + 1, rank))[rank] = symbol;
}
#endif
