/* The twin of transforms/samples, which explains the method. */
#include "_native/bindings.h"
#include "formats/samples/samples.h"

#include <stdlib.h>

enum {
    MAX_CHANNELS = 8,
    MAX_COLUMNS = 1 << 16,
    MAX_GROUPS = 8,
    MAX_RATE = 26,
    MAX_SHIFT = 12,
    GROUP = 8
};

typedef struct {
    ptrdiff_t width, big_endian, signed_, offset, channels, columns, kept, groups, rate, shift;
    ptrdiff_t kinds[MAX_GROUPS], starts[MAX_GROUPS];
} sample_form;

enum { POINT = 13, LEAST_SPREAD = 33 };
enum { SHADES = 13 }; /* the sum of two samples has at most 25 bits */
enum { CHUNK = 1 << 14 }; /* the fewest samples between slides of the past */

typedef uint32_t weight_set[MAX_GROUPS][GROUP]; /* unsigned, so that sums may wrap */

/* weigh() gives the weighted sum of the inputs, and the sum of their sizes. learn() moves the
 * weights. */
#if defined(__SSE2__)
#include <emmintrin.h>

TDZ_INLINE __m128i load(const void *from) { return _mm_loadu_si128(from); }

TDZ_INLINE int32_t sum_lanes(__m128i lanes) {
    lanes = _mm_add_epi32(lanes, _mm_shuffle_epi32(lanes, 0x4E));
    return _mm_cvtsi128_si32(_mm_add_epi32(lanes, _mm_shuffle_epi32(lanes, 0xB1)));
}

TDZ_INLINE int32_t weigh(weight_set weights, const int16_t **inputs, ptrdiff_t at, ptrdiff_t groups,
                         int32_t *spread) {
    __m128i total = _mm_setzero_si128(), sizes = total;
    for (ptrdiff_t j = 0; j < groups; j++) {
        __m128i values = load(inputs[j] + at),
                signs = _mm_or_si128(_mm_srai_epi16(values, 15), _mm_set1_epi16(1));
        __m128i low = _mm_srai_epi32(load(weights[j]), POINT),
                high = _mm_srai_epi32(load(weights[j] + 4), POINT);
        total = _mm_add_epi32(total, _mm_madd_epi16(values, _mm_packs_epi32(low, high)));
        sizes = _mm_add_epi32(sizes, _mm_madd_epi16(values, signs));
    }
    *spread = sum_lanes(sizes);
    return sum_lanes(total);
}

TDZ_INLINE void learn(weight_set weights, const int16_t **inputs, ptrdiff_t at, ptrdiff_t groups,
                      int16_t step) {
    for (ptrdiff_t j = 0; j < groups; j++) {
        __m128i values = load(inputs[j] + at), steps = _mm_set1_epi16(step),
                *pair = (__m128i *)weights[j];
        __m128i low = _mm_mullo_epi16(values, steps), high = _mm_mulhi_epi16(values, steps);
        _mm_storeu_si128(pair, _mm_add_epi32(load(pair), _mm_unpacklo_epi16(low, high)));
        _mm_storeu_si128(pair + 1, _mm_add_epi32(load(pair + 1), _mm_unpackhi_epi16(low, high)));
    }
}
#else
TDZ_INLINE int32_t weigh(weight_set weights, const int16_t **inputs, ptrdiff_t at, ptrdiff_t groups,
                         int32_t *spread) {
    uint32_t total = 0;
    *spread = 0;
    for (ptrdiff_t j = 0; j < groups; j++)
        for (int i = 0; i < GROUP; i++) {
            int32_t weight = (int32_t)weights[j][i] >> POINT;
            total += (uint32_t)(TDZ_MIN(TDZ_MAX(weight, -32768), 32767) * inputs[j][at + i]);
            *spread += abs(inputs[j][at + i]);
        }
    return (int32_t)total;
}

TDZ_INLINE void learn(weight_set weights, const int16_t **inputs, ptrdiff_t at, ptrdiff_t groups,
                      int16_t step) {
    for (ptrdiff_t j = 0; j < groups; j++)
        for (int i = 0; i < GROUP; i++) weights[j][i] += (uint32_t)(step * inputs[j][at + i]);
}
#endif

TDZ_INLINE int16_t to_input(int32_t difference, ptrdiff_t shift) {
    difference = (difference + (1 << shift >> 1)) >> shift;
    return (int16_t)TDZ_MIN(TDZ_MAX(difference, -32767), 32767);
}

TDZ_INLINE void write_number(uint8_t *bytes, ptrdiff_t width, bool big_endian, int32_t number) {
    if (width > 0) bytes[big_endian ? width - 1 : 0] = (uint8_t)number;
    if (width > 1) bytes[big_endian ? width - 2 : 1] = (uint8_t)(number >> 8);
    if (width > 2) bytes[big_endian ? 0 : 2] = (uint8_t)(number >> 16);
}

TDZ_INLINE int32_t fold(int32_t sample, int32_t guess, bool upward, int32_t top) {
    int32_t distance = abs(sample - guess), room = TDZ_MIN(guess, top - guess);
    int32_t within = 2 * distance - ((distance != 0) & ((sample > guess) == upward));
    return (int32_t)choose(distance > room, (uint32_t)(room + distance), (uint32_t)within);
}

TDZ_INLINE int32_t unfold(int32_t residual, int32_t guess, bool upward, int32_t top) {
    int32_t room = TDZ_MIN(guess, top - guess), distance = (residual + 1) >> 1;
    uint64_t within = choose((residual & 1) == upward, (uint32_t)(guess + distance),
                             (uint32_t)(guess - distance));
    return (int32_t)choose(residual > 2 * room,
                           (uint32_t)(room == guess ? residual : top - residual), within);
}

static tdz_status convert(const sample_form *given, const uint8_t *text, ptrdiff_t size,
                          bool undoing, uint8_t *converted) {
    const sample_form form = *given; /* a copy, which no store of a byte can be thought to change */
    ptrdiff_t count = TDZ_MAX(size - form.offset, 0) / form.width, beside = form.channels;
    /* Any look further back than this finds only zeros, so a short text needs no room for long
     * rows. */
    ptrdiff_t farthest = count + GROUP + beside, starts[MAX_GROUPS];
    ptrdiff_t up = TDZ_MIN(form.columns ? form.columns * beside : 4 * beside, farthest),
              reach = up + beside;
    for (ptrdiff_t j = 0; j < form.groups; j++) {
        starts[j] = TDZ_MIN(form.starts[j], farthest);
        reach = TDZ_MAX(reach, starts[j]);
    }
    /* The last `reach` samples and differences slide to the front whenever these arrays are full.
     */
    ptrdiff_t length = 2 * reach + CHUNK, at = reach;
    weight_set(*sets)[SHADES] = calloc(1, MAX_CHANNELS * sizeof *sets + (size_t)length * 8);
    if (!sets) return TDZ_NO_MEMORY;
    int32_t *past = (int32_t *)(sets + MAX_CHANNELS);
    int16_t *across = (int16_t *)(past + length), *down = across + length;
    const int16_t *inputs[MAX_GROUPS];
    for (ptrdiff_t j = 0; j < form.groups; j++)
        inputs[j] = (form.kinds[j] ? down : across) + reach - starts[j];

    memcpy(converted, text, (size_t)size);
    ptrdiff_t apart = form.width - form.kept, channel = 0, end = count * form.width;
    memcpy(converted + (undoing ? 0 : end), text + (undoing ? end : 0),
           (size_t)TDZ_MIN(form.offset, size));
    int32_t top = (1 << 8 * form.width) - 1, sign = form.signed_ ? top / 2 + 1 : 0;
    for (ptrdiff_t i = 0; i < count; i++) {
        const int32_t *now = past + at;
        int32_t left = now[-beside], above = now[-up], guess = left, spread = 0, sample;
        int64_t estimate = 0;
        weight_set *weights = NULL;
        if ((left ^ now[-2 * beside]) | (left ^ now[beside - up]) | (left ^ above) |
            (left ^ now[-up - beside])) {
            weights = &sets[channel][form.columns ? bit_length((uint32_t)(left + above)) / 2 : 0];
            int64_t total = weigh(*weights, inputs, at - reach, form.groups, &spread);
            estimate = 2 * left + (total >> (POINT - 1 - form.shift));
            guess = (int32_t)TDZ_MIN(TDZ_MAX((estimate + 1) >> 1, 0), top);
        }
        bool upward = !(estimate & 1);

        ptrdiff_t place = form.offset + i * form.width, low = i * form.kept,
                  high = count * form.kept + i * apart;
        if (undoing) {
            int32_t residual = read_number(text + high, apart, true) << 8 * form.kept;
            sample =
                unfold(residual | read_number(text + low, form.kept, true), guess, upward, top);
            write_number(converted + place, form.width, form.big_endian, sample ^ sign);
        } else {
            sample = read_number(text + place, form.width, form.big_endian) ^ sign;
            int32_t residual = fold(sample, guess, upward, top);
            write_number(converted + high, apart, true, residual >> 8 * form.kept);
            write_number(converted + low, form.kept, true, residual);
        }

        across[at] = to_input(sample - left, form.shift);
        down[at] = to_input(sample - above, form.shift);
        past[at] = sample;
        if (weights) {
            int32_t step =
                (int32_t)TDZ_MIN((1u << form.rate) / (uint32_t)(LEAST_SPREAD + spread) | 1, 32767);
            int32_t negative = -(2 * sample <= estimate);
            learn(*weights, inputs, at - reach, form.groups,
                  (int16_t)((step ^ negative) - negative));
        }
        if (++channel == beside) channel = 0;
        if (TDZ_RARELY(++at == length)) {
            at = reach;
            memcpy(past, past + length - reach, (size_t)reach * sizeof *past);
            memcpy(across, across + length - reach, (size_t)reach * sizeof *across);
            memcpy(down, down + length - reach, (size_t)reach * sizeof *down);
        }
    }
    free(sets);
    return TDZ_OK;
}

static PyObject *samples(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *text, *output;
    Py_ssize_t size, at = 0;
    PyObject *numbers;
    int undoing;
    sample_form form = {0};
    bool valid =
        PyArg_ParseTuple(arguments, "y#O!p", &text, &size, &PyList_Type, &numbers, &undoing) &&
        tdz_take(numbers, &at, 1, MAX_WIDTH, &form.width) &&
        tdz_take(numbers, &at, 0, 1, &form.big_endian) &&
        tdz_take(numbers, &at, 0, 1, &form.signed_) &&
        tdz_take(numbers, &at, 0, form.width - 1, &form.offset) &&
        tdz_take(numbers, &at, 1, MAX_CHANNELS, &form.channels) &&
        tdz_take(numbers, &at, 0, MAX_COLUMNS, &form.columns) &&
        tdz_take(numbers, &at, 1, form.width, &form.kept) &&
        tdz_take(numbers, &at, 1, MAX_GROUPS, &form.groups) &&
        tdz_take(numbers, &at, 0, MAX_RATE, &form.rate) &&
        tdz_take(numbers, &at, 0, MAX_SHIFT, &form.shift);
    ptrdiff_t reach = MAX_GROUPS * (form.columns * form.channels + GROUP);
    for (ptrdiff_t j = 0; valid && j < form.groups; j++)
        valid = tdz_take(numbers, &at, 0, 1, &form.kinds[j]) &&
                tdz_take(numbers, &at, GROUP, reach, &form.starts[j]);
    PyObject *result = valid ? tdz_bytes_new(size, &output) : NULL;
    if (!result) return NULL;
    tdz_status status;
    Py_BEGIN_ALLOW_THREADS
    status = convert(&form, text, size, undoing, output);
    Py_END_ALLOW_THREADS
    return tdz_decoded(status, result);
}

PyMethodDef tdz_samples_functions[] = {
    {"samples", samples, METH_VARARGS, NULL},
    {0},
};
