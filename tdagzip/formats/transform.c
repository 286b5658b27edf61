/* The twin of `find` in formats/transform.py. */
#include "_native/bindings.h"

#include <string.h>

enum { SIGNATURE_STRETCH = 128 };

/* Whether some place in a stretch has the signature's first, middle and last bytes. With no branch
   and a fixed length, the loop becomes vector code. */
static int may_hold_signature(const uint8_t *stretch, const uint8_t *signature, Py_ssize_t length) {
    const uint8_t *middles = stretch + length / 2, *lasts = stretch + length - 1;
    uint8_t first = signature[0], middle = signature[length / 2], last = signature[length - 1];
    uint8_t any = 0;
    for (int i = 0; i < SIGNATURE_STRETCH; i++)
        any |= (uint8_t)((stretch[i] == first) & (middles[i] == middle) & (lasts[i] == last));
    return any;
}

static PyObject *find_signature(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *signature, *data;
    Py_ssize_t length, size, place;
    if (!PyArg_ParseTuple(arguments, "y#y#n", &signature, &length, &data, &size, &place))
        return NULL;
    if (length < 1 || place < 0) {
        PyErr_SetString(PyExc_ValueError, "the signature is empty, or the start is negative");
        return NULL;
    }
    for (Py_ssize_t places = size - length + 1; place < places;) {
        Py_ssize_t end = TDZ_MIN(place + SIGNATURE_STRETCH, places);
        if (end - place == SIGNATURE_STRETCH &&
            !may_hold_signature(data + place, signature, length))
            place = end;
        for (; place < end; place++)
            if (data[place] == signature[0] && !memcmp(data + place, signature, (size_t)length))
                return PyLong_FromSsize_t(place);
    }
    return PyLong_FromLong(-1);
}

PyMethodDef tdz_transform_functions[] = {
    {"find_signature", find_signature, METH_VARARGS, NULL},
    {0},
};
