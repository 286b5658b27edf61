/* The twin of `_Meter` in apps/explain/costs.py: an encoder that keeps no code, and is read like
 * a meter. */
#include "coders/arithmetic.h"

/* The bits spent since the coder was last read, which is how far its range has shrunk. */
TDZ_INLINE float meter_read(range_coder *coder) {
    /* The range is m * 2^-whole of a full one, with m from 1/2 to 1. A double parts the two. */
    double m = (double)(int64_t)(coder->range >> 1);
    uint64_t fields;
    memcpy(&fields, &m, sizeof m);
    int whole = 8 * (int)coder->position + 1023 + 62 - (int)(fields >> 52);
    fields = (fields & ((1ull << 52) - 1)) | 1022ull << 52;
    memcpy(&m, &fields, sizeof m);
    *coder = range_encoder(NULL, 0);

    /* -ln m = 2 (t + t^3/3 + t^5/5 + ...). As t is at most 1/3, five terms are within 2^-18 of a
     * bit. */
    float t = (float)(1 - m) / (float)(1 + m), s = t * t;
    return (float)whole +
           2.88539008f * t * (1 + s * (1.f / 3 + s * (1.f / 5 + s * (1.f / 7 + s * (1.f / 9)))));
}
