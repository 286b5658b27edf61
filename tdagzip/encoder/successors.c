/* The twin of the counting in encoder/successors.py. */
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

PyMethodDef tdz_successors_functions[] = {
    {"count_pairs", count_pairs, METH_VARARGS, NULL},
    {0},
};
