/* The twin of the survey in encoder/records.py. */
#include "_native/bindings.h"

#include <stdlib.h>

enum { STRIDE_WINDOW = 64 };

/* Add one window's misses at each lag from 1 to `longest`. */
static void survey_window(const uint8_t *window, ptrdiff_t longest, uint8_t cap,
                          ptrdiff_t *misses) {
    for (ptrdiff_t lag = 1; lag <= longest; lag++) {
        uint16_t sum = 0;
        for (int i = 0; i < STRIDE_WINDOW; i++) {
            uint8_t now = window[i], then = window[i - lag];
            uint8_t larger = TDZ_MAX(now, then), smaller = TDZ_MIN(now, then),
                    distance = larger - smaller;
            sum += distance < cap ? distance : cap;
        }
        misses[lag - 1] += sum;
    }
}

/* This keeps the GIL: it reads its list as it goes, and takes about a millisecond at most. */
static PyObject *survey_strides(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *text;
    Py_ssize_t size, at = 0;
    PyObject *numbers;
    ptrdiff_t longest, cap, start;
    if (!PyArg_ParseTuple(arguments, "y#O!", &text, &size, &PyList_Type, &numbers) ||
        !tdz_take(numbers, &at, 1, size, &longest) || !tdz_take(numbers, &at, 1, 255, &cap))
        return NULL;
    ptrdiff_t *misses = calloc((size_t)longest, sizeof *misses);
    if (!misses) return PyErr_NoMemory();
    while (at < PyList_Size(numbers) &&
           tdz_take(numbers, &at, longest, size - STRIDE_WINDOW, &start))
        survey_window(text + start, longest, (uint8_t)cap, misses);
    PyObject *result = PyErr_Occurred() ? NULL : tdz_list_of(misses, longest);
    free(misses);
    return result;
}

PyMethodDef tdz_records_functions[] = {
    {"survey_strides", survey_strides, METH_VARARGS, NULL},
    {0},
};
