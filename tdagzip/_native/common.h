/* What every C file here needs: result codes, byte order and a few compiler hints. */
#ifndef TDZ_COMMON_H
#define TDZ_COMMON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef enum {
    TDZ_OK,
    TDZ_NO_MEMORY,
    TDZ_NO_ROOM, /* the encoder's output outgrew its buffer */
    TDZ_CORRUPT, /* the decoder's input is not what any encoder writes */
} tdz_status;

#if defined(__GNUC__)
#define TDZ_INLINE static inline __attribute__((always_inline))
#define TDZ_NOINLINE static __attribute__((noinline, unused))
#define TDZ_PREFETCH(address) __builtin_prefetch(address)
#define TDZ_RARELY(condition) __builtin_expect(!!(condition), 0)
#define TDZ_UNROLL _Pragma("GCC unroll 4")
#else
#include <intrin.h>
#define TDZ_INLINE static __forceinline
#define TDZ_NOINLINE static __declspec(noinline)
#if defined(_M_ARM64)
#define TDZ_PREFETCH(address) __prefetch(address)
#else
#define TDZ_PREFETCH(address) _mm_prefetch((const char *)(address), _MM_HINT_T0)
#endif
#define TDZ_RARELY(condition) (condition)
#define TDZ_UNROLL
#endif

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "the C paths need a little-endian CPU; the Python definitions run anywhere"
#endif

#define TDZ_MIN(a, b) ((a) < (b) ? (a) : (b))
#define TDZ_MAX(a, b) ((a) > (b) ? (a) : (b))

/* `a < b ? yes : no`, for a condition that no branch predictor can learn. */
TDZ_INLINE uint64_t if_below(uint32_t a, uint32_t b, uint64_t yes, uint64_t no) {
#if defined(__GNUC__) && defined(__x86_64__)
    /* GCC turns both the plain expression and most masking tricks back into jumps. */
    __asm__("cmp %[b], %[a]\n\tcmovb %[yes], %[no]"
            : [no] "+r"(no)
            : [a] "r"(a), [b] "rmi"(b), [yes] "rm"(yes)
            : "cc");
    return no;
#else
    return a < b ? yes : no;
#endif
}

TDZ_INLINE uint64_t choose(bool condition, uint64_t yes, uint64_t no) {
    return if_below(condition, 1, no, yes);
}

TDZ_INLINE uint64_t load_little(const uint8_t *bytes) {
    uint64_t value;
    memcpy(&value, bytes, sizeof value);
    return value;
}

/* Four bytes, lowest first. */
TDZ_INLINE uint32_t load_word(const uint8_t *bytes) {
    uint32_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

TDZ_INLINE void store_word(uint8_t *bytes, uint32_t word) { memcpy(bytes, &word, sizeof word); }

TDZ_INLINE uint32_t swap_word(uint32_t word) {
    return word << 24 | (word & 0xFF00) << 8 | (word >> 8 & 0xFF00) | word >> 24;
}

TDZ_INLINE uint64_t load_big(const uint8_t *bytes) {
#if defined(__GNUC__)
    return __builtin_bswap64(load_little(bytes));
#else
    return _byteswap_uint64(load_little(bytes));
#endif
}

/* The number of zero bits at the low end of `value`: 64 if it is 0. */
TDZ_INLINE uint32_t low_zero_bits(uint64_t value) {
#if defined(__GNUC__)
    return (uint32_t)(value ? __builtin_ctzll(value) : 64);
#else
    unsigned long place;
    return _BitScanForward64(&place, value) ? place : 64;
#endif
}

TDZ_INLINE uint32_t low_zero_bytes(uint64_t value) { return low_zero_bits(value) >> 3; }

/* The place of the highest bit that is set. `value` is not 0. */
TDZ_INLINE uint32_t top_bit(uint32_t value) {
#if defined(__GNUC__)
    return 31 - (uint32_t)__builtin_clz(value);
#else
    unsigned long place;
    _BitScanReverse(&place, value);
    return place;
#endif
}

TDZ_INLINE int bit_length(uint64_t value) {
#if defined(__GNUC__)
    return 64 - __builtin_clzll(value | 1) - !value;
#else
    return value >> 32 ? 33 + (int)top_bit((uint32_t)(value >> 32))
           : value     ? 1 + (int)top_bit((uint32_t)value)
                       : 0;
#endif
}

/* Zeroed memory on a cache line's boundary, in huge pages where the system has them. */
void *tdz_pages_new(size_t size);
void tdz_pages_free(void *pages, size_t size);

/* For another allocator's buffer that is about to be filled: it spares a fault for each 4 KiB. */
void tdz_prefer_huge_pages(void *buffer, size_t size);

#endif
