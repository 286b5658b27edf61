/* The primitives of vector_portable.h in two NEON registers. */
#include <arm_neon.h>

#include "models/mix/mix.h"

typedef struct {
    int16x8_t low, high;
} vector;

#define BOTH(operation, a, b) ((vector){operation((a).low, (b).low), operation((a).high, (b).high)})

TDZ_INLINE int16x8_t half_size(int16x8_t a, int16x8_t most) {
    return vminq_s16(vqabsq_s16(a), most);
}

TDZ_INLINE int16x8_t half_sign(int16x8_t a, int16x8_t b) {
    return vmulq_s16(a, vmaxq_s16(vminq_s16(b, vdupq_n_s16(1)), vdupq_n_s16(-1)));
}

/* The high byte of each lane picks entry 0, which is 0. */
TDZ_INLINE int16x8_t half_lookup(const byte_table *table, int16x8_t index) {
    return vreinterpretq_s16_u8(vqtbl1q_u8(vld1q_u8(table->entry), vreinterpretq_u8_s16(index)));
}

TDZ_INLINE vector v_load(const lanes *from) {
    return (vector){vld1q_s16(from->lane), vld1q_s16(from->lane + 8)};
}
TDZ_INLINE void v_store(lanes *to, vector a) {
    vst1q_s16(to->lane, a.low), vst1q_s16(to->lane + 8, a.high);
}
TDZ_INLINE vector v_zero(void) { return (vector){vdupq_n_s16(0), vdupq_n_s16(0)}; }
TDZ_INLINE vector v_add(vector a, vector b) { return BOTH(vqaddq_s16, a, b); }
TDZ_INLINE vector v_subtract(vector a, vector b) { return BOTH(vqsubq_s16, a, b); }
TDZ_INLINE vector v_scale(vector a, vector b) { return BOTH(vqrdmulhq_s16, a, b); }
TDZ_INLINE vector v_min(vector a, vector b) { return BOTH(vminq_s16, a, b); }
TDZ_INLINE vector v_max(vector a, vector b) { return BOTH(vmaxq_s16, a, b); }
TDZ_INLINE vector v_and(vector a, vector b) { return BOTH(vandq_s16, a, b); }
TDZ_INLINE vector v_without(vector a, vector b) { return BOTH(vbicq_s16, a, b); }
TDZ_INLINE vector v_or(vector a, vector b) { return BOTH(vorrq_s16, a, b); }
TDZ_INLINE vector v_size(vector a, vector most) { return BOTH(half_size, a, most); }
TDZ_INLINE vector v_sign(vector a, vector b) { return BOTH(half_sign, a, b); }
#define v_left(a, count) ((vector){vshlq_n_s16((a).low, count), vshlq_n_s16((a).high, count)})
#define v_right(a, count) ((vector){vshrq_n_s16((a).low, count), vshrq_n_s16((a).high, count)})

TDZ_INLINE bool v_any_negative(vector a) { return vminvq_s16(vminq_s16(a.low, a.high)) < 0; }

TDZ_INLINE vector v_first(uint32_t value) {
    return (vector){vsetq_lane_s16((int16_t)value, vdupq_n_s16(0), 0), vdupq_n_s16(0)};
}

TDZ_INLINE size_t v_count_above(vector a, uint32_t value) {
    int16x8_t bar = vdupq_n_s16((int16_t)value);
    return (uint16_t)-vaddvq_u16(vaddq_u16(vcgtq_s16(a.low, bar), vcgtq_s16(a.high, bar)));
}

TDZ_INLINE vector v_nibbles(uint64_t packed) {
    int16x8_t low = vcombine_s16(vcreate_s16(packed), vcreate_s16(packed >> 4));
    int16x8_t nibble = vdupq_n_s16(15);
    return (vector){vandq_s16(low, nibble), vandq_s16(vshrq_n_s16(low, 8), nibble)};
}

TDZ_INLINE vector v_lookup_low(const byte_table *table, vector index) {
    return (vector){half_lookup(table, index.low), half_lookup(table, index.high)};
}

TDZ_INLINE vector v_lookup_high(const byte_table *table, vector index) {
    vector entries = v_lookup_low(table, index);
    return v_left(entries, 8);
}

TDZ_INLINE int16x8_t half_products(int16x8_t a) {
    static const int16_t places[8] = {0, 1, 2, 3, 4, 5, 6, 7};
    int16x8_t place = vld1q_s16(places);
    a = vbslq_s16(vtstq_s16(place, vdupq_n_s16(1)), vqrdmulhq_s16(a, vtrn1q_s16(a, a)), a);
    int16x8_t second = vcombine_s16(vdup_laneq_s16(a, 1), vdup_laneq_s16(a, 5));
    a = vbslq_s16(vtstq_s16(place, vdupq_n_s16(2)), vqrdmulhq_s16(a, second), a);
    return vbslq_s16(vtstq_s16(place, vdupq_n_s16(4)), vqrdmulhq_laneq_s16(a, a, 3), a);
}

TDZ_INLINE vector v_products(vector a) {
    int16x8_t low = half_products(a.low);
    return (vector){low, vqrdmulhq_laneq_s16(half_products(a.high), low, 7)};
}
