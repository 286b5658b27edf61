/* The twins of methods/mix/filters.py, and of the counting in methods/mix/ranks.py. */
#include "bindings.h"

#include <stdlib.h>

static void convert_calls(uint8_t *text, size_t size, bool undoing) {
    for (size_t i = 0; i + 5 <= size; i++) {
        if ((text[i] & 0xFE) != 0xE8) continue;
        uint8_t *operand = text + i + 1;
        i += 4;
        if (operand[3] != 0 && operand[3] != 255) continue;
        int first = undoing ? 2 : 0;
        uint32_t address = operand[first] | (uint32_t)operand[1] << 8 | (uint32_t)operand[2 - first] << 16 |
                           (uint32_t)operand[3] << 24;
        address += undoing ? 0u - (uint32_t)(i + 1) : (uint32_t)(i + 1);
        operand[2 - first] = (uint8_t)address;
        operand[1] = (uint8_t)(address >> 8);
        operand[first] = (uint8_t)(address >> 16);
        operand[3] = (uint8_t)(0u - (address >> 24 & 1));
    }
}

static PyObject *x86(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *input, *output;
    Py_ssize_t size;
    int undoing;
    if (!PyArg_ParseTuple(arguments, "y#p", &input, &size, &undoing)) return NULL;
    PyObject *result = tdz_bytes_new(size, &output);
    if (!result) return NULL;
    Py_BEGIN_ALLOW_THREADS
    convert_calls(memcpy(output, input, (size_t)size), (size_t)size, undoing);
    Py_END_ALLOW_THREADS
    return result;
}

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

PyMethodDef tdz_filter_functions[] = {
    {"x86", x86, METH_VARARGS, NULL},
    {"count_pairs", count_pairs, METH_VARARGS, NULL},
    {0},
};
