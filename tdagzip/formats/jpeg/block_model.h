/* The twin of formats/jpeg/block_model.py. */
#ifndef TDZ_JPEG_BLOCK_MODEL_H
#define TDZ_JPEG_BLOCK_MODEL_H

#include "formats/jpeg/frame.h"
#include "models/pictures/coder.h"

enum { ENDS, AC_ERRORS, DC_ERRORS };
enum { FEW_TAPS = 8, TAPS = 12, FEW_CONTEXTS = 3, LARGEST_ERROR = 4095, DEAD_ZONE = 80 };
enum { STRIDE = 10, FIRST = STRIDE + 1, CELLS = 112 }; /* A block's grid has a border of zeros. */

static const uint8_t ZIGZAG[64] = {0,  1,  8,  16, 9,  2,  3,  10, 17, 24, 32, 25, 18, 11, 4,  5,
                                   12, 19, 26, 33, 40, 48, 41, 34, 27, 20, 13, 6,  7,  14, 21, 28,
                                   35, 42, 49, 56, 57, 50, 43, 36, 29, 22, 15, 23, 30, 37, 44, 51,
                                   58, 59, 52, 45, 38, 31, 39, 46, 53, 60, 61, 54, 47, 55, 62, 63};
static const int32_t EDGE[8] = {64, 90, 90, 87, 80, 67, 49, 26};

typedef struct {
    int16_t values[CELLS];
    uint16_t errors[CELLS], smoothed[CELLS];
    int32_t end, energy, dc_error;
} block;

static const block BLANK;

typedef struct {
    const block *up, *left, *up_right, *up_left, *last, *first;
} neighbours;

/* What is learned of one component. */
typedef struct {
    int32_t weights[64][TAPS];
    uint32_t seen[64], inverses[64], number;
    const uint8_t *steps;
} component_model;

#define SMALL_KEY(a, b, c, d) \
    KEY((uint64_t)(a) | (uint64_t)(b) << 10 | (uint64_t)(c) << 20 | (uint64_t)(d) << 30)

static int code_end(picture_coder *coder, const neighbours *near, uint32_t part, int end) {
    uint32_t up = (uint32_t)near->up->end, left = (uint32_t)near->left->end,
             last = (uint32_t)near->last->end;
    uint32_t average = (3 * (up + left) + (uint32_t)(near->up_right->end + near->up_left->end)) / 8;
    uint32_t energy = (uint32_t)(near->up->energy + near->left->energy);
    uint64_t keys[] = {
        SMALL_KEY(part, 0, 0, 0),
        SMALL_KEY(part, scaled(energy, 2), scaled((uint32_t)near->last->energy, 0), 0),
        SMALL_KEY(part, left, up >> 3, 0),
        SMALL_KEY(part, last, average >> 2, 0),
        SMALL_KEY(part, up, left >> 3, 0),
        SMALL_KEY(part, average, 0, 0),
        SMALL_KEY(part, up, left, 0),
    };
    uint32_t high = code_symbol(coder, ENDS, keys, 0, 1, average >> 2, (uint32_t)end >> 2);
    uint32_t low = code_symbol(coder, ENDS, keys, STAGE_LOW_NIBBLE + high, 1, NO_SYMBOL, end & 3u);
    return (int)(4 * high + low % 4);
}

/* Fill `inputs`, and return what their sum is added to. */
TDZ_INLINE int32_t inputs_of(const neighbours *near, const block *own, int u, int v,
                             const int32_t *gaps, int32_t *inputs) {
    int cell = FIRST + STRIDE * v + u;
    const int16_t *up = near->up->values + cell, *left = near->left->values + cell;
    int32_t down = gaps[u] >> 6, across = gaps[8 + v] >> 6, ne = near->up_right->values[cell],
            nw = near->up_left->values[cell];
    if (u || v) {
        const int32_t found[TAPS] = {down,
                                     across,
                                     *up,
                                     *left,
                                     v > 1 || u ? up[-STRIDE] : 0,
                                     u > 1 || v ? left[-1] : 0,
                                     near->last->values[cell],
                                     own->values[cell + (u < v ? STRIDE : 1)],
                                     own->values[cell + (u < v ? 1 : STRIDE)],
                                     near->first->values[cell],
                                     ne,
                                     nw};
        return memcpy(inputs, found, sizeof found), 0;
    }
    memset(inputs, 0, TAPS * sizeof *inputs);
    if (near->up == &BLANK || near->left == &BLANK) return near->up == &BLANK ? across : down;
    int32_t base = (down + across) >> 1;
    inputs[0] = down - across, inputs[1] = near->last->dc_error, inputs[2] = *up - base,
    inputs[3] = *left - base;
    inputs[4] = nw - base, inputs[5] = near->up_right == &BLANK ? 0 : ne - *up;
    return base;
}

TDZ_INLINE void code_block(picture_coder *coder, component_model *part, const neighbours *near,
                           int16_t *values, int end, block *own, const bool thorough) {
    const block *up = near->up, *left = near->left;
    const int taps = thorough ? TAPS : FEW_TAPS;
    memset(own, 0, sizeof *own);
    int32_t gaps[16] = {0};
    uint32_t mine = 256, theirs = 256, zeros = 0, energy = 0;
    for (int index = TDZ_MAX(end, TDZ_MAX(up->end, left->end)); index >= 0; index--) {
        int u = ZIGZAG[index] % 8, v = ZIGZAG[index] / 8, cell = FIRST + STRIDE * v + u;
        gaps[u] += (v % 2 ? -EDGE[v] : EDGE[v]) * up->values[cell];
        gaps[8 + v] += (u % 2 ? -EDGE[u] : EDGE[u]) * left->values[cell];
        if (index > end) continue;

        int32_t step = part->steps[index], inputs[TAPS], fine = 0, guess = 0, offset = 0;
        uint64_t inverse = part->inverses[index];
        bool regressed = TDZ_MIN(u, v) < 1 + (thorough || index < 10);
        if (regressed) {
            fine = 16 * inputs_of(near, own, u, v, gaps, inputs);
            fine += regress(part->weights[index], inputs, taps, 1 << 16);
            offset = (int32_t)(fine * (int64_t)inverse >> 16);
            if (!index || size_of(offset) >= DEAD_ZONE)
                guess = clamp((offset + 8) >> 4, -LIMIT, LIMIT - 1);
            offset -= 16 * guess;
        }

#define GRADE(value, fine) scaled((uint32_t)((value) * inverse >> 16), fine)
        const uint16_t *e = own->errors + cell;
        uint32_t outer = (uint32_t)up->smoothed[cell] + left->smoothed[cell] +
                         near->up_right->errors[cell] + near->up_left->errors[cell];
        uint32_t inner = 2u * (e[1] + e[STRIDE]) + e[STRIDE + 1] + e[2] + e[2 * STRIDE] +
                         e[STRIDE - 1] + e[1 - STRIDE];
        uint32_t adjusted = outer * TDZ_MIN(64 * mine / theirs, 1024) >> 7;
        uint32_t spread = (3 * inner + adjusted + (index ? size_of(fine) / 2 : 0)) / 4,
                 fine_level = GRADE(spread, 2), level = fine_level >> 1;
        uint32_t is_last = index && index == end, kind = 2 * (part->number > 0) + is_last;
        uint32_t where = 64 * (2 * part->number + is_last) + (uint32_t)index;
        uint32_t offset_class = TDZ_MIN(scaled(size_of(offset) >> 1, 1), 9),
                 far = scaled(size_of(guess), 0);
        uint32_t left_to_go =
            index ? scaled((uint32_t)(end - index), 1) : GRADE(size_of(inputs[0]), 1);
        uint64_t keys[11] = {
            SMALL_KEY(where, 0, 0, 0),
            SMALL_KEY(where, level, 0, 0),
            SMALL_KEY(kind, fine_level, offset_class, far > 0),
            SMALL_KEY(kind, left_to_go, TDZ_MIN(zeros, 5), level >> 1),
        };
        if (thorough) {
            keys[4] = SMALL_KEY(kind, GRADE(inner, 1), GRADE(outer >> 1, 1), 0);
            keys[5] = SMALL_KEY(where / 64, GRADE(4u * near->last->errors[cell], 0), far, level);
            keys[6] = SMALL_KEY(where, end >> 2, GRADE(mine >> 5, 1), 0);
            keys[7] = SMALL_KEY(where, GRADE(up->errors[cell], 0), GRADE(left->errors[cell], 0), 0);
            keys[8] = SMALL_KEY(where, GRADE(e[1], 0), GRADE(e[STRIDE], 0), 0);
            keys[9] = SMALL_KEY(kind, u + v, GRADE(adjusted, 1), GRADE(outer >> 1, 0));
            keys[10] = SMALL_KEY(where, TDZ_MIN(size_of(guess), 63), offset_class >> 1, level >> 2);
        }
        int32_t error = values[index] - guess;
        int32_t size = (int32_t)code_size(coder, index ? AC_ERRORS : DC_ERRORS, keys, 0,
                                          TDZ_MIN(level, 15), size_of(error));
        if (size) {
            uint32_t agrees = (guess < 0) == (offset < 0), sign = 960 + agrees;
            if (!is_last || (uint32_t)size != size_of(guess))
                sign = offset_class + 10 * TDZ_MIN(level / 2, 7) +
                       80 * TDZ_MIN(bit_length((uint32_t)size >> 1), 2) +
                       240 * (!index  ? 3
                              : guess ? 1 + agrees
                                      : 0);
            bool negative = code_answer(&coder->counters, SIGNS, sign, (error < 0) != (offset < 0),
                                        true) != (offset < 0);
            error = (size ^ -(int32_t)negative) + negative;
        } else {
            error = 0;
        }
        int32_t value = guess + error, exact = clamp(value * step, -32767, 32767);
        coder->counters.corrupt |= value < -LIMIT || value >= LIMIT;
        values[index] = (int16_t)value, own->values[cell] = (int16_t)exact;

        if (regressed) {
            uint64_t noise = spread / 16 + (uint32_t)step;
            uint32_t rate_shift = TDZ_MIN(bit_length(part->seen[index]) * 2 / 3, 3);
            correct_weights(part->weights[index], inputs, taps, 16 * exact - fine,
                            400 * noise * noise, rate_shift);
            part->seen[index] += rate_shift < 3, own->dc_error = (16 * exact - fine) >> 4;
        }
        uint32_t missed = own->errors[cell] = (uint16_t)TDZ_MIN(size * step, LARGEST_ERROR);
        mine += 16 * missed, theirs += outer;
        zeros = value ? 0 : zeros + 1, energy += index ? (uint32_t)size : 0;
        gaps[u] -= EDGE[v] * exact, gaps[8 + v] -= EDGE[u] * exact;
    }
    own->end = end, own->energy = (int32_t)energy;
    const uint16_t *e = own->errors;
    for (int cell = FIRST; cell < FIRST + 8 * STRIDE; cell++)
        own->smoothed[cell] = (uint16_t)(3 * e[cell] + e[cell - 1] + e[cell + 1] +
                                         e[cell - STRIDE] + e[cell + STRIDE]);
}

#endif
