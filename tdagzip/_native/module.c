/* The extension module. _core.pyi describes its functions. */
#include "_native/bindings.h"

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
    if (object) tdz_prefer_huge_pages(*bytes, (size_t)size);
    return object;
}

PyObject *tdz_encoded(tdz_status status, PyObject *output, size_t length) {
    PyObject *result = status == TDZ_OK
                           ? PyBytes_FromStringAndSize(PyBytes_AsString(output), (Py_ssize_t)length)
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

bool tdz_take(PyObject *numbers, Py_ssize_t *index, ptrdiff_t least, ptrdiff_t most,
              ptrdiff_t *number) {
    PyObject *item = PyList_GetItem(numbers, (*index)++);
    if (!item) return false;
    Py_ssize_t value = PyLong_AsSsize_t(item);
    if (least <= value && value <= most && !PyErr_Occurred()) return *number = value, true;
    if (!PyErr_Occurred()) PyErr_Format(PyExc_ValueError, "number %zd is out of range", *index - 1);
    return false;
}

PyObject *tdz_list_of(const ptrdiff_t *numbers, Py_ssize_t count) {
    PyObject *list = PyList_New(count);
    for (Py_ssize_t i = 0; list && i < count; i++) {
        PyObject *item = PyLong_FromSsize_t(numbers[i]);
        if (!item || PyList_SetItem(list, i, item) < 0) Py_CLEAR(list);
    }
    return list;
}

/* Each file that faces Python has a list of its functions, named tdz_NAME_functions. */
#define EACH_LIST(LIST) \
    LIST(alignment) \
    LIST(anchors) \
    LIST(far_corrections) \
    LIST(ascii85) \
    LIST(spelled_probe) \
    LIST(type1) \
    LIST(arm64) \
    LIST(baseline) \
    LIST(bitmaps) \
    LIST(columns) \
    LIST(corrections) \
    LIST(deflate_headers) \
    LIST(explain) \
    LIST(inflating) \
    LIST(jpeg_image) \
    LIST(lzw) \
    LIST(mix) \
    LIST(multiples_decode) \
    LIST(multiples_encode) \
    LIST(numbers) \
    LIST(numbers_detect) \
    LIST(numbers_encode) \
    LIST(palette_decode) \
    LIST(palette_encode) \
    LIST(pairs) \
    LIST(paper) \
    LIST(parity) \
    LIST(pictures) \
    LIST(pixels) \
    LIST(quick) \
    LIST(records) \
    LIST(repeats) \
    LIST(samples) \
    LIST(samples_detect) \
    LIST(slices) \
    LIST(sorting) \
    LIST(sqlite_reading) \
    LIST(sqlite_writing) \
    LIST(successors) \
    LIST(survey) \
    LIST(transform) \
    LIST(x86)
#define DECLARED(name) extern PyMethodDef tdz_##name##_functions[];
#define NAMED(name) tdz_##name##_functions,

EACH_LIST(DECLARED)

static int add_functions(PyObject *module) {
    PyMethodDef *lists[] = {EACH_LIST(NAMED)};
    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++)
        if (PyModule_AddFunctions(module, lists[i]) < 0) return -1;
    return 0;
}

/* The stable ABI has had these since 3.12, and so 3.11's headers lack them. */
#ifndef Py_mod_multiple_interpreters
#define Py_mod_multiple_interpreters 3
#endif
#ifndef Py_MOD_PER_INTERPRETER_GIL_SUPPORTED
#define Py_MOD_PER_INTERPRETER_GIL_SUPPORTED ((void *)2)
#endif

/* No Python object outlives a call in C, and the process's only mutable state (spare pages, and
 * what the CPU can do) is already shared by threads that hold no GIL. So each interpreter may have
 * a GIL of its own. */
static PyModuleDef_Slot slots[] = {
    {Py_mod_multiple_interpreters, Py_MOD_PER_INTERPRETER_GIL_SUPPORTED},
#ifdef Py_GIL_DISABLED
    /* No function changes an object that it is given, but for buffers that belong to one thread. */
    {Py_mod_gil, Py_MOD_GIL_NOT_USED},
#endif
    {Py_mod_exec, (void *)add_functions},
    {0, NULL},
};

#define DEFINITION(first_slot) \
    {.m_base = PyModuleDef_HEAD_INIT, \
     .m_name = "tdagzip._native._core", \
     .m_doc = "C twins of tdagzip's hot loops.", \
     .m_slots = first_slot}

PyMODINIT_FUNC PyInit__core(void) {
    /* One build serves every version, and 3.11 refuses a slot that it does not know. */
    static PyModuleDef since_3_12 = DEFINITION(slots), for_3_11 = DEFINITION(slots + 1);
    return PyModuleDef_Init(Py_Version >= 0x030C0000 ? &since_3_12 : &for_3_11);
}
