/* Sixteen signed 16-bit lanes in plain C. This file defines what each primitive means. */
#include "models/mix/mix.h"

typedef struct {
    int16_t lane[16];
} vector;

/* GCC would unroll these loops before it tried to vectorize them, which makes slower code. */
#if defined(__GNUC__) && !defined(__clang__)
#define KEEP_ROLLED _Pragma("GCC unroll 1")
#else
#define KEEP_ROLLED
#endif

#define EACH_LANE(expression) \
    vector result; \
    KEEP_ROLLED for (int i = 0; i < 16; i++) result.lane[i] = (int16_t)(expression); \
    return result

static inline int saturate(int value) { return TDZ_MAX(INT16_MIN, TDZ_MIN(INT16_MAX, value)); }

static inline vector v_load(const lanes *from) { EACH_LANE(from->lane[i]); }
static inline void v_store(lanes *to, vector a) { memcpy(to, &a, sizeof a); }
static inline vector v_zero(void) { EACH_LANE(0); }
static inline vector v_add(vector a, vector b) { EACH_LANE(saturate(a.lane[i] + b.lane[i])); }
static inline vector v_subtract(vector a, vector b) { EACH_LANE(saturate(a.lane[i] - b.lane[i])); }
/* a * b / 2^15, rounded. CPUs differ on -2^15 squared, which never arises: one factor is always a
 * lane that is 0 or has a count in its low bits, or is not negative. */
static inline vector v_scale(vector a, vector b) {
    EACH_LANE((a.lane[i] * b.lane[i] + 0x4000) >> 15);
}
static inline vector v_min(vector a, vector b) { EACH_LANE(TDZ_MIN(a.lane[i], b.lane[i])); }
static inline vector v_max(vector a, vector b) { EACH_LANE(TDZ_MAX(a.lane[i], b.lane[i])); }
static inline vector v_and(vector a, vector b) { EACH_LANE(a.lane[i] & b.lane[i]); }
static inline vector v_or(vector a, vector b) { EACH_LANE(a.lane[i] | b.lane[i]); }
static inline vector v_without(vector a, vector b) { EACH_LANE(a.lane[i] & ~b.lane[i]); }
static inline vector v_size(vector a, vector most) {
    EACH_LANE(TDZ_MIN(TDZ_MAX(a.lane[i], -a.lane[i]), most.lane[i]));
}
/* a, -a or 0, by the sign of b. */
static inline vector v_sign(vector a, vector b) {
    EACH_LANE(a.lane[i] * ((b.lane[i] > 0) - (b.lane[i] < 0)));
}
static inline vector v_left(vector a, int count) { EACH_LANE((uint16_t)a.lane[i] << count); }
static inline vector v_right(vector a, int count) { EACH_LANE(a.lane[i] >> count); }

static inline bool v_any_negative(vector a) {
    int16_t any = 0;
    for (int i = 0; i < 16; i++) any |= a.lane[i];
    return any < 0;
}

/* Sixteen bits in lane 0, and zeros in the others. */
static inline vector v_first(uint32_t value) { EACH_LANE(i ? 0 : value); }

/* How many lanes are greater than `value`, which is below 2^15. */
static inline size_t v_count_above(vector a, uint32_t value) {
    size_t count = 0;
    for (int i = 0; i < 16; i++) count += a.lane[i] > (int16_t)value;
    return count;
}

/* Each 16 bits of `packed` hold a lane of each quarter, so that a vector needs only shifts. */
static inline vector v_nibbles(uint64_t packed) {
    EACH_LANE(packed >> (16 * (i % 4) + 4 * (i / 4)) & 15);
}

/* table[index] in the low or the high byte, for an index from 0 to 15. Entry 0 must be 0. */
static inline vector v_lookup_low(const byte_table *table, vector index) {
    EACH_LANE(table->entry[index.lane[i]]);
}
static inline vector v_lookup_high(const byte_table *table, vector index) {
    return v_left(v_lookup_low(table, index), 8);
}

/* Each lane times all those before it. Whole halves are scaled by one number, so that rounding
 * cannot make a lane greater than the one before. */
static inline vector v_products(vector a) {
    for (int width = 1; width < 16; width *= 2)
        for (int i = 0; i < 16; i++)
            if (i & width)
                a.lane[i] = (int16_t)((a.lane[i] * a.lane[(i & -width) - 1] + 0x4000) >> 15);
    return a;
}
