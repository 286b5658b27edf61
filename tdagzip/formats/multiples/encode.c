/* The twin of transforms/multiples. Where Python makes one long product or quotient, this works in
 * parts. */
#include "formats/numbers/codec.h"

enum { MAX_SCALE = 1 << 30, LOW_PART = 26 };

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

TDZ_INLINE int64_t count_of(const number_form *form, uint64_t number, uint64_t scale) {
    int bits = 8 * form->width;
    if (form->family != FLOATING) {
        int64_t value = wrap(number, bits);
        return value / (int64_t)scale - (value % (int64_t)scale < 0);
    }
    int places =
        form_exponent(form, number) - (1 << (bits - 2 - form->fraction)) + 1 - form->fraction;
    if (places + form->fraction + 1 + bit_length(scale) > bits - 2) return 0;
    uint64_t significand = form_significand(form, number);
    uint64_t high = (significand >> LOW_PART) * scale,
             low = low_bits(significand, LOW_PART) * scale;
    places += 1;
    uint64_t twice = places >= -LOW_PART
                         ? (high << (places + LOW_PART)) + (uint64_t)shift((int64_t)low, places)
                         : (high + (low >> LOW_PART)) >> TDZ_MIN(-places - LOW_PART, 63);
    return (int64_t)negated_if(number >> (bits - 1), (twice + 1) >> 1);
}

/* The bytes of the whole numbers in `size`, or -1 with an exception. */
static Py_ssize_t whole_of(PyObject *numbers, number_form *form, Py_ssize_t scale,
                           Py_ssize_t size) {
    if (!tdz_take_form(numbers, form)) return -1;
    if (form->width >= 4 && 1 <= scale && scale <= MAX_SCALE)
        return TDZ_MAX(size - form->offset, 0) / form->width * form->width;
    PyErr_SetString(PyExc_ValueError, "the width or the scale is out of range");
    return -1;
}

static PyObject *multiples_join(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *numbers, *output;
    uint8_t *counts, *remainders, *data;
    Py_ssize_t scale, length, size, whole;
    number_form form;
    if (!PyArg_ParseTuple(arguments, "Ony#y#", &numbers, &scale, &counts, &length, &remainders,
                          &size) ||
        (whole = whole_of(numbers, &form, scale, size)) < 0)
        return NULL;
    if (length != whole) return tdz_raise(TDZ_CORRUPT);
    if (!(output = tdz_bytes_new(size, &data))) return NULL;
    Py_BEGIN_ALLOW_THREADS
    number_form plain = {.width = form.width};
    memcpy(data, remainders, (size_t)size);
    for (size_t place = 0; place < (size_t)(whole / form.width); place++) {
        int64_t count = wrap(form_read(&plain, counts, place), 8 * form.width);
        form_write(&form, data, place,
                   multiple(&form, count, (uint64_t)scale) + form_read(&form, data, place));
    }
    Py_END_ALLOW_THREADS
    return output;
}

static PyObject *multiples_split(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *numbers, *first, *second;
    uint8_t *counts, *remainders, *data;
    Py_ssize_t scale, size, whole;
    number_form form;
    if (!PyArg_ParseTuple(arguments, "Ony#", &numbers, &scale, &data, &size) ||
        (whole = whole_of(numbers, &form, scale, size)) < 0 ||
        !(first = tdz_bytes_new(whole, &counts)))
        return NULL;
    if (!(second = tdz_bytes_new(size, &remainders))) {
        Py_DECREF(first);
        return NULL;
    }
    Py_BEGIN_ALLOW_THREADS
    number_form plain = {.width = form.width};
    memcpy(remainders, data, (size_t)size);
    for (size_t place = 0; place < (size_t)(whole / form.width); place++) {
        uint64_t number = form_read(&form, data, place);
        int64_t count = count_of(&form, number, (uint64_t)scale);
        form_write(&plain, counts, place, (uint64_t)count);
        form_write(&form, remainders, place, number - multiple(&form, count, (uint64_t)scale));
    }
    Py_END_ALLOW_THREADS
    return Py_BuildValue("NN", first, second);
}

PyMethodDef tdz_multiples_functions[] = {
    {"multiples_join", multiples_join, METH_VARARGS, NULL},
    {"multiples_split", multiples_split, METH_VARARGS, NULL},
    {0},
};
