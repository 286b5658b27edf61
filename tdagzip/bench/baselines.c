/* Gives Python the functions of baselines.h. */
#include "_native/bindings.h"

#include "bench/baselines.h"

static PyObject *run(tdz_baseline *baseline, PyObject *arguments) {
    uint8_t *input;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(arguments, "y#", &input, &size)) return NULL;
    tdz_growing output = {0};
    tdz_status status;
    Py_BEGIN_ALLOW_THREADS
    status = baseline(input, (size_t)size, &output);
    Py_END_ALLOW_THREADS
    PyObject *result =
        status == TDZ_OK ? PyBytes_FromStringAndSize((char *)output.bytes, (Py_ssize_t)output.size)
                         : tdz_raise(status);
    free(output.bytes);
    return result;
}

static PyObject *lzw_encode(PyObject *Py_UNUSED(module), PyObject *arguments) {
    return run(tdz_lzw_encode, arguments);
}
static PyObject *lzw_decode(PyObject *Py_UNUSED(module), PyObject *arguments) {
    return run(tdz_lzw_decode, arguments);
}
static PyObject *fgk_encode(PyObject *Py_UNUSED(module), PyObject *arguments) {
    return run(tdz_fgk_encode, arguments);
}
static PyObject *fgk_decode(PyObject *Py_UNUSED(module), PyObject *arguments) {
    return run(tdz_fgk_decode, arguments);
}

PyMethodDef tdz_baseline_functions[] = {
    {"lzw_encode", lzw_encode, METH_VARARGS, NULL},
    {"lzw_decode", lzw_decode, METH_VARARGS, NULL},
    {"fgk_encode", fgk_encode, METH_VARARGS, NULL},
    {"fgk_decode", fgk_decode, METH_VARARGS, NULL},
    {0},
};
