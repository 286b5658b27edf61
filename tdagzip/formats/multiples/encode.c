/* The twin of formats/multiples/encode.py. It makes a long product in two parts. */
#include "formats/multiples/decode.h"

enum { LOW_PART = 26 };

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

PyMethodDef tdz_multiples_encode_functions[] = {
    {"multiples_split", multiples_split, METH_VARARGS, NULL},
    {0},
};
