/* The twin of formats/palette/decode.py. */
#include "formats/palette/decode.h"

static PyObject *palette_expand(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *table, *indices, *text;
    Py_ssize_t size, width, offset, length, values, done = 0;
    if (!PyArg_ParseTuple(arguments, "y#nny#", &table, &size, &width, &offset, &indices, &length) ||
        (values = count_of(size, width, offset)) < 0)
        return NULL;
    Py_ssize_t count = length / INDEX_WIDTH, strays = size - values * width;
    if (!values || count > (1 << 30) / width) return tdz_raise(TDZ_CORRUPT);
    PyObject *output = tdz_bytes_new(strays + count * width, &text);
    if (!output) return NULL;
    Py_BEGIN_ALLOW_THREADS
    memcpy(text, table, (size_t)offset);
    for (; done < count; done++) {
        Py_ssize_t place = indices[2 * done] | indices[2 * done + 1] << 8;
        if (place >= values) break;
        move(text + offset + done * width, table + offset + place * width, width);
    }
    memcpy(text + offset + count * width, table + offset + values * width,
           (size_t)(strays - offset));
    Py_END_ALLOW_THREADS
    return tdz_decoded(done == count ? TDZ_OK : TDZ_CORRUPT, output);
}

PyMethodDef tdz_palette_decode_functions[] = {
    {"palette_expand", palette_expand, METH_VARARGS, NULL},
    {0},
};
