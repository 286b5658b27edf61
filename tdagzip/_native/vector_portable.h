/* Sixteen signed 16-bit lanes in plain C. This file defines what each primitive means. */

typedef lanes vector;

#define EACH_LANE(expression)                                            \
    vector result;                                                       \
    for (int i = 0; i < 16; i++) result.lane[i] = (int16_t)(expression); \
    return result

TDZ_INLINE int saturate(int value) { return TDZ_MAX(INT16_MIN, TDZ_MIN(INT16_MAX, value)); }

TDZ_INLINE vector v_load(const lanes *from) { return *from; }
TDZ_INLINE void v_store(lanes *to, vector a) { *to = a; }
TDZ_INLINE vector v_all(int value) { EACH_LANE(value); }
TDZ_INLINE vector v_add(vector a, vector b) { EACH_LANE(saturate(a.lane[i] + b.lane[i])); }
TDZ_INLINE vector v_subtract(vector a, vector b) { EACH_LANE(saturate(a.lane[i] - b.lane[i])); }
/* a * b / 2^15, rounded. CPUs differ on -2^15 squared, so no lane that matters may hold that twice. */
TDZ_INLINE vector v_scale(vector a, vector b) { EACH_LANE((a.lane[i] * b.lane[i] + 0x4000) >> 15); }
TDZ_INLINE vector v_min(vector a, vector b) { EACH_LANE(TDZ_MIN(a.lane[i], b.lane[i])); }
TDZ_INLINE vector v_max(vector a, vector b) { EACH_LANE(TDZ_MAX(a.lane[i], b.lane[i])); }
TDZ_INLINE vector v_and(vector a, vector b) { EACH_LANE(a.lane[i] & b.lane[i]); }
TDZ_INLINE vector v_or(vector a, vector b) { EACH_LANE(a.lane[i] | b.lane[i]); }
/* Each of `signs` is -1, 0 or 1. */
TDZ_INLINE vector v_sign(vector a, vector signs) { EACH_LANE(a.lane[i] * signs.lane[i]); }
TDZ_INLINE vector v_left(vector a, int count) { EACH_LANE((uint16_t)a.lane[i] << count); }
TDZ_INLINE vector v_right(vector a, int count) { EACH_LANE(a.lane[i] >> count); }

TDZ_INLINE bool v_any_negative(vector a) {
    int16_t any = 0;
    for (int i = 0; i < 16; i++) any |= a.lane[i];
    return any < 0;
}

/* table[index] << 8, for an index from 0 to 15. Entry 0 must be 0. */
TDZ_INLINE vector v_lookup(const byte_table *table, vector index) {
    EACH_LANE(table->entry[index.lane[i]] << 8);
}
