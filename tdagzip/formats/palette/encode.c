/* The twin of formats/palette/encode.py. */
#include "formats/palette/decode.h"

#include <stdlib.h>

enum { SLOT_BITS = 18 };

/* A dictionary with open addressing. A slot holds a place in `values` plus 1, or 0. */
typedef struct {
    uint32_t slots[1 << SLOT_BITS], count;
    uint64_t values[MOST_VALUES];
} dictionary;

/* The place of the number at `bytes`, which is added if it is new. MOST_VALUES means no room. */
TDZ_INLINE uint32_t place_of(dictionary *known, const uint8_t *bytes, Py_ssize_t width) {
    uint64_t value = 0;
    move(&value, bytes, width);
    size_t slot = (size_t)((value ^ value >> 29) * 0x9E3779B97F4A7C15u >> (64 - SLOT_BITS));
    for (; known->slots[slot]; slot = (slot + 1) % (1 << SLOT_BITS))
        if (known->values[known->slots[slot] - 1] == value) return known->slots[slot] - 1;
    if (known->count == MOST_VALUES) return MOST_VALUES;
    known->values[known->count] = value;
    return (known->slots[slot] = ++known->count) - 1;
}

static PyObject *palette_distinct(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *data, *bytes;
    Py_ssize_t size, width, offset, count, done = 0;
    if (!PyArg_ParseTuple(arguments, "y#nn", &data, &size, &width, &offset) ||
        (count = count_of(size, width, offset)) < 0)
        return NULL;
    dictionary *known = calloc(1, sizeof *known);
    if (!known) return PyErr_NoMemory();
    Py_BEGIN_ALLOW_THREADS
    while (done < count && place_of(known, data + offset + done * width, width) < MOST_VALUES)
        done++;
    Py_END_ALLOW_THREADS
    Py_ssize_t values = done < count ? 0 : (Py_ssize_t)known->count;
    PyObject *result = tdz_bytes_new(values * width, &bytes);
    for (Py_ssize_t i = 0; result && i < values; i++)
        move(bytes + i * width, known->values + i, width);
    free(known);
    return result;
}

static PyObject *palette_indices(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *data, *table, *indices = NULL;
    Py_ssize_t size, width, offset, length, count;
    if (!PyArg_ParseTuple(arguments, "y#nny#", &data, &size, &width, &offset, &table, &length) ||
        (count = count_of(size, width, offset)) < 0)
        return NULL;
    dictionary *known = calloc(1, sizeof *known);
    PyObject *result = known ? tdz_bytes_new(INDEX_WIDTH * count, &indices) : PyErr_NoMemory();
    if (result) {
        Py_BEGIN_ALLOW_THREADS
        for (Py_ssize_t i = 0; i < length / width; i++) place_of(known, table + i * width, width);
        for (Py_ssize_t i = 0; i < count; i++) {
            uint16_t place = (uint16_t)place_of(known, data + offset + i * width, width);
            memcpy(indices + INDEX_WIDTH * i, &place, INDEX_WIDTH);
        }
        Py_END_ALLOW_THREADS
    }
    free(known);
    return result;
}

PyMethodDef tdz_palette_encode_functions[] = {
    {"palette_distinct", palette_distinct, METH_VARARGS, NULL},
    {"palette_indices", palette_indices, METH_VARARGS, NULL},
    {0},
};
