/* What the encoder shares of formats/multiples/decode.py. A long quotient is made in parts. */
#ifndef TDZ_MULTIPLES_DECODE_H
#define TDZ_MULTIPLES_DECODE_H

#include "formats/numbers/form.h"

enum { MAX_SCALE = 1 << 30 };

TDZ_INLINE uint64_t multiple(const number_form *form, int64_t count, uint64_t scale) {
    if (form->family != FLOATING || !count) return (uint64_t)count * scale;
    int bits = 8 * form->width, wanted = form->fraction + 2, places = 0;
    uint64_t quotient = magnitude(count) / scale, rest = magnitude(count) % scale;
    while (bit_length(quotient) < wanted) {
        int more = TDZ_MIN(wanted - bit_length(quotient), 33);
        quotient = quotient << more | (rest << more) / scale;
        rest = (rest << more) % scale;
        places += more;
    }
    int length = bit_length(quotient),
        exponent = (1 << (bits - 2 - form->fraction)) - 1 + length - places - 1;
    uint64_t significand = ((quotient >> (length - wanted)) + 1) >> 1;
    return ((uint64_t)(count < 0) << (bits - 1)) + ((uint64_t)(exponent - 1) << form->fraction) +
           significand;
}

/* The bytes of the whole numbers in `size`, or -1 with an exception. */
static inline Py_ssize_t whole_of(PyObject *numbers, number_form *form, Py_ssize_t scale,
                                  Py_ssize_t size) {
    if (!tdz_take_form(numbers, form)) return -1;
    if (form->width >= 4 && 1 <= scale && scale <= MAX_SCALE)
        return TDZ_MAX(size - form->offset, 0) / form->width * form->width;
    PyErr_SetString(PyExc_ValueError, "the width or the scale is out of range");
    return -1;
}

#endif
