/* The twin of formats/multiples/decode.py. */
#include "formats/multiples/decode.h"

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

PyMethodDef tdz_multiples_decode_functions[] = {
    {"multiples_join", multiples_join, METH_VARARGS, NULL},
    {0},
};
