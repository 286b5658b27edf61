/* The twin of models/mix/start.py: frozen nodes, which are read where they lie. */
#ifndef TDZ_MIX_START_H
#define TDZ_MIX_START_H

#include "models/mix/mix.h"

/* The top 32 bits of a hash, scaled: the whole part is its bucket, and the fraction its check. */
TDZ_INLINE uint64_t start_place(const mix_start *start, uint64_t hash) {
    return (hash >> 32) * start->bucket_count;
}

TDZ_INLINE const uint8_t *start_bucket(const mix_start *start, uint64_t hash) {
    return start->buckets + (size_t)(start_place(start, hash) >> 32) * FROZEN_BUCKET;
}

/* The place of the first of four checks that equals `check`, or 4. Taking 1 from each difference
 * borrows from the top bit first where the difference is 0. */
TDZ_INLINE uint32_t first_equal(uint64_t checks, uint64_t check) {
    const uint64_t ones = 0x0001000100010001;
    uint64_t differences = checks ^ check * ones;
    return low_zero_bits((differences - ones) & ~differences & ones << 15) / 16;
}

/* The node of `hash`, or 0. */
TDZ_INLINE uint64_t start_find(const mix_start *start, uint64_t hash) {
    const uint8_t *bucket = start_bucket(start, hash);
    uint64_t check = start_place(start, hash) >> 16 & 0xFFFF;
    uint32_t way = first_equal(load_little(bucket), check);
    way += way / 4 * first_equal(load_little(bucket + 8), check);
    return if_below(way, WAYS, load_little(bucket + 2 * WAYS + 8 * (way % WAYS)), 0);
}

#endif
