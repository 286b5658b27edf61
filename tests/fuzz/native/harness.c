/* A libFuzzer target that calls the extension's C functions directly. calls.py gives the form of an
 * input.
 *
 * Python is linked in only to make the arguments: no line of it runs. FUZZ_FUNCTIONS names the
 * functions.
 */
#define _GNU_SOURCE
#include <Python.h>
#include <sanitizer/asan_interface.h>
#include <stdbool.h>
#include <stdint.h>

enum { MOST_CALLS = 64, DEEPEST = 4, SIZE_BITS = 18 };
static const char CUT[] = "\xf5\xc3\x9e\x71";

PyMODINIT_FUNC PyInit__core(void);

static PyObject *functions, *kernels, *results;
static const uint8_t *next, *end;

static uint64_t take(int count) {
    uint64_t number = 0;
    for (int i = 0; i < count && next < end; i++) number |= (uint64_t)*next++ << 8 * i;
    return number;
}

static PyObject *pick(PyObject *list) {
    Py_ssize_t place = (Py_ssize_t)take(1), count = PyList_Size(list);
    return Py_NewRef(count ? PyList_GetItem(list, place % count) : Py_None);
}

static PyObject *take_bytes(bool fenced) {
    const uint8_t *start = next, *cut = memmem(start, (size_t)(end - start), CUT, 4);
    next = cut ? cut + 4 : end;
    Py_ssize_t size = (cut ? cut : end) - start;
    PyObject *bytes = PyBytes_FromStringAndSize((const char *)start, size);
    /* The zero that Python puts after the bytes would hide a short overrun. Shorter ones are
     * shared. */
    if (fenced && size > 1) ASAN_POISON_MEMORY_REGION(PyBytes_AsString(bytes) + size, 1);
    return bytes;
}

static PyObject *take_values(int depth);

static PyObject *converted(PyObject *from, PyObject *to) {
    Py_DECREF(from);
    return to;
}

static PyObject *take_value(int depth) {
    PyObject *part;
    switch (take(1)) {
    case 'n': return PyLong_FromLong((long)(take(3) % (1 << SIZE_BITS)));
    case 'm': return PyLong_FromLong(-(long)take(1));
    case 'q': return depth ? PyLong_FromUnsignedLongLong(take(8)) : Py_NewRef(Py_None);
    case 'f': return PyFloat_FromDouble((double)take(1) / 16);
    case 'b': return take_bytes(true);
    case 's':
        return part = take_bytes(false),
               converted(part, PyUnicode_FromEncodedObject(part, "latin-1", NULL));
    case 'w':
        return part = PyLong_FromLong(1L << take(1) % SIZE_BITS),
               converted(part, PyObject_CallOneArg((PyObject *)&PyByteArray_Type, part));
    case 'k': return pick(kernels);
    case 'r': return pick(results);
    case '[': return take_values(depth + 1);
    case '(': return part = take_values(depth + 1), converted(part, PyList_AsTuple(part));
    default: return Py_NewRef(Py_None);
    }
}

static PyObject *take_values(int depth) {
    PyObject *values = PyList_New(0);
    while (depth <= DEEPEST && next < end && *next != ']') {
        PyObject *value = take_value(depth);
        PyList_Append(values, value);
        Py_DECREF(value);
    }
    take(1);
    return values;
}

/* Python refuses a wrong type with a SystemError too. Any other means a result with an error, or
 * neither. */
static void check_error(void) {
    PyObject *type, *value, *traceback;
    PyErr_Fetch(&type, &value, &traceback);
    if (type == PyExc_SystemError) {
        PyObject *text = PyObject_Str(value);
        if (strstr(PyUnicode_AsUTF8(text), " returned ")) Py_FatalError(PyUnicode_AsUTF8(text));
        Py_DECREF(text);
    }
    Py_XDECREF(type);
    Py_XDECREF(value);
    Py_XDECREF(traceback);
}

int LLVMFuzzerInitialize(void) {
    PyImport_AppendInittab("_core", PyInit__core);
    Py_InitializeEx(0);
    if (PyRun_SimpleString(
            "import _core, os, sys, types\n"
            "sys.modules['tdagzip'] = types.SimpleNamespace()\n"
            "sys.modules['tdagzip.errors'] = types.SimpleNamespace(CorruptError=ValueError)\n"
            "functions = [getattr(_core, name) for name in os.environ['FUZZ_FUNCTIONS'].split()]\n"
            "kernels = _core.kernels()\n"))
        abort();
    functions = PyObject_GetAttrString(PyImport_AddModule("__main__"), "functions");
    kernels = PyObject_GetAttrString(PyImport_AddModule("__main__"), "kernels");
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    next = data, end = data + size;
    results = PyList_New(0);
    while (next < end && PyList_Size(results) < MOST_CALLS) {
        PyObject *function = pick(functions), *list = take_values(0),
                 *arguments = converted(list, PyList_AsTuple(list));
        PyObject *result = converted(arguments, PyObject_CallObject(function, arguments));
        if (!result) check_error();
        PyList_Append(results, result && PyCapsule_CheckExact(result) ? result : Py_None);
        Py_XDECREF(result);
        Py_DECREF(function);
    }
    Py_DECREF(results);
    return 0;
}
