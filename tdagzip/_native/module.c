/* The extension module. _core.pyi describes its functions. */
#include "bindings.h"

PyObject *tdz_raise(tdz_status status) {
    if (status == TDZ_NO_MEMORY) return PyErr_NoMemory();
    PyObject *errors = PyImport_ImportModule("tdagzip.errors");
    PyObject *corrupt = errors ? PyObject_GetAttrString(errors, "CorruptError") : NULL;
    if (corrupt) PyErr_SetString(corrupt, "the coded data is not valid");
    Py_XDECREF(corrupt);
    Py_XDECREF(errors);
    return NULL;
}

PyObject *tdz_bytes_new(Py_ssize_t size, uint8_t **bytes) {
    if (size < 0 || size > 1 << 30) {
        PyErr_SetString(PyExc_ValueError, "a block holds 0 to 2^30 bytes");
        return NULL;
    }
    PyObject *object = PyBytes_FromStringAndSize(NULL, size);
    *bytes = object ? (uint8_t *)PyBytes_AsString(object) : NULL;
    return object;
}

PyObject *tdz_encoded(tdz_status status, PyObject *output, size_t length) {
    PyObject *result = status == TDZ_OK        ? PyBytes_FromStringAndSize(PyBytes_AsString(output), (Py_ssize_t)length)
                       : status == TDZ_NO_ROOM ? Py_NewRef(Py_None)
                                               : tdz_raise(status);
    Py_DECREF(output);
    return result;
}

PyObject *tdz_decoded(tdz_status status, PyObject *output) {
    if (status == TDZ_OK) return output;
    Py_DECREF(output);
    return tdz_raise(status);
}

static struct PyModuleDef definition = {
    .m_base = PyModuleDef_HEAD_INIT,
    .m_name = "tdagzip._native._core",
    .m_doc = "C twins of tdagzip's hot loops.",
};

PyMODINIT_FUNC PyInit__core(void) {
    PyMethodDef *families[] = {tdz_mix_functions, tdz_layout_functions, tdz_filter_functions, tdz_paper_functions,
                               tdz_baseline_functions, tdz_explain_functions};
    PyObject *module = PyModule_Create(&definition);
    for (size_t i = 0; module && i < sizeof families / sizeof *families; i++)
        if (PyModule_AddFunctions(module, families[i]) < 0) Py_CLEAR(module);
    return module;
}
