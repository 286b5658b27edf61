/* The twin of `run` in formats/type1/cipher.py. */
#include "_native/bindings.h"

enum { MULTIPLIER = 52845, INCREMENT = 22719 };

static PyObject *type1_cipher(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *data;
    uint8_t *result;
    Py_ssize_t size;
    unsigned short key;
    int scrambles;
    if (!PyArg_ParseTuple(arguments, "y#Hp", &data, &size, &key, &scrambles)) return NULL;
    PyObject *output = tdz_bytes_new(size, &result);
    if (!output) return NULL;
    for (Py_ssize_t i = 0; i < size; i++) {
        result[i] = (uint8_t)(data[i] ^ key >> 8);
        uint32_t scrambled = scrambles ? result[i] : data[i];
        key = (uint16_t)((scrambled + key) * MULTIPLIER + INCREMENT);
    }
    return output;
}

PyMethodDef tdz_type1_functions[] = {
    {"type1_cipher", type1_cipher, METH_VARARGS, NULL},
    {0},
};
