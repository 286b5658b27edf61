/* The twin of formats/samples/model.py. */
#include "_native/bindings.h"
#include "formats/samples/model.h"
#include "models/lms.h"

#include <stdlib.h>

enum {
    MAX_CHANNELS = 8,
    MAX_COLUMNS = 1 << 16,
    MAX_GROUPS = MOST_LMS_GROUPS,
    MAX_RATE = 26,
    MAX_SHIFT = 12
};

typedef struct {
    ptrdiff_t width, big_endian, signed_, offset, channels, columns, kept, groups, rate, shift;
    ptrdiff_t kinds[MAX_GROUPS], starts[MAX_GROUPS];
} sample_form;

enum { BRIGHTNESSES = 13 }; /* the sum of two samples has at most 25 bits */
enum { CHUNK = 1 << 14 }; /* the fewest samples between slides of the past */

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
    ptrdiff_t farthest = count + LMS_GROUP + beside, starts[MAX_GROUPS];
    ptrdiff_t up = TDZ_MIN(form.columns ? form.columns * beside : 4 * beside, farthest),
              reach = up + beside;
    for (ptrdiff_t j = 0; j < form.groups; j++) {
        starts[j] = TDZ_MIN(form.starts[j], farthest);
        reach = TDZ_MAX(reach, starts[j]);
    }
    /* The last `reach` samples and differences slide to the front whenever these arrays are full.
     */
    ptrdiff_t length = 2 * reach + CHUNK, at = reach;
    sign_lms_weights(*sets)[BRIGHTNESSES] =
        calloc(1, MAX_CHANNELS * sizeof *sets + (size_t)length * 8);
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
        int32_t left = now[-beside], above = now[-up], guess = left, norm = 0, sample;
        int64_t estimate = 0;
        sign_lms_weights *weights = NULL;
        if ((left ^ now[-2 * beside]) | (left ^ now[beside - up]) | (left ^ above) |
            (left ^ now[-up - beside])) {
            weights = &sets[channel][form.columns ? bit_length((uint32_t)(left + above)) / 2 : 0];
            int64_t total = sign_lms_predict(*weights, inputs, at - reach, form.groups, &norm);
            estimate = 2 * left + (total >> (SIGN_POINT - 1 - form.shift));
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
        if (weights)
            sign_lms_update(*weights, inputs, at - reach, form.groups, norm, 2 * sample <= estimate,
                            form.rate);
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
    ptrdiff_t reach = MAX_GROUPS * (form.columns * form.channels + LMS_GROUP);
    for (ptrdiff_t j = 0; valid && j < form.groups; j++)
        valid = tdz_take(numbers, &at, 0, 1, &form.kinds[j]) &&
                tdz_take(numbers, &at, LMS_GROUP, reach, &form.starts[j]);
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
