/* The twin of the counting in encoder/successors.py and alphabets.py. */
#include "_native/bindings.h"

#include <stdlib.h>

static PyObject *count_pairs(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *text;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(arguments, "y#", &text, &size)) return NULL;
    uint32_t *counts = calloc(65536, sizeof *counts);
    if (!counts) return PyErr_NoMemory();
    Py_BEGIN_ALLOW_THREADS
    for (Py_ssize_t i = 1; i < size; i++) counts[text[i - 1] << 8 | text[i]]++;
    Py_END_ALLOW_THREADS
    PyObject *result = PyBytes_FromStringAndSize((char *)counts, 65536 * sizeof *counts);
    free(counts);
    return result;
}

static PyObject *count_bytes(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *text;
    Py_ssize_t size, i = 0;
    if (!PyArg_ParseTuple(arguments, "y#", &text, &size)) return NULL;
    ptrdiff_t counts[4][256] = {0}; /* In a run, one count would wait for itself. */
    Py_BEGIN_ALLOW_THREADS
    for (; i + 4 <= size; i += 4)
        for (int j = 0; j < 4; j++) counts[j][text[i + j]]++;
    Py_END_ALLOW_THREADS
    for (; i < size; i++) counts[0][text[i]]++;
    for (int byte = 0; byte < 256; byte++)
        counts[0][byte] += counts[1][byte] + counts[2][byte] + counts[3][byte];
    return tdz_list_of(counts[0], 256);
}

PyMethodDef tdz_successors_functions[] = {
    {"count_pairs", count_pairs, METH_VARARGS, NULL},
    {"count_bytes", count_bytes, METH_VARARGS, NULL},
    {0},
};
