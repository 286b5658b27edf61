/* The `mix` model as Python sees it. */
#include "bindings.h"
#include "mix.h"

/* Fastest first. */
static const mix_kernel *(*const kernel_getters[])(void) = {mix_avx2, mix_neon, mix_portable};
#define KERNELS (sizeof kernel_getters / sizeof *kernel_getters)

static PyObject *kernels(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(arguments)) {
    PyObject *names = PyList_New(0);
    for (size_t i = 0; names && i < KERNELS; i++) {
        const mix_kernel *kernel = kernel_getters[i]();
        if (!kernel) continue;
        PyObject *name = PyUnicode_FromString(kernel->name);
        if (!name || PyList_Append(names, name) < 0) Py_CLEAR(names);
        Py_XDECREF(name);
    }
    return names;
}

static int to_kernel(PyObject *name, const mix_kernel **kernel) {
    for (size_t i = 0; i < KERNELS && PyUnicode_Check(name); i++)
        if ((*kernel = kernel_getters[i]()) && PyUnicode_CompareWithASCIIString(name, (*kernel)->name) == 0) return 1;
    PyErr_SetString(PyExc_ValueError, "no such kernel");
    return 0;
}

static int to_recipe(PyObject *list, mix_recipe *recipe) {
    uint64_t numbers[sizeof *recipe / sizeof(uint64_t)] = {0};
    Py_ssize_t count = PyList_Size(list);
    for (Py_ssize_t i = 0; i < count && (size_t)i < sizeof numbers / sizeof *numbers; i++)
        numbers[i] = PyLong_AsUnsignedLongLong(PyList_GetItem(list, i));
    if (PyErr_Occurred()) return 0;
    memcpy(recipe, numbers, sizeof *recipe);
    if (mix_recipe_is_valid(recipe)) return 1;
    PyErr_SetString(PyExc_ValueError, "the recipe is out of bounds");
    return 0;
}

static int to_successors(PyObject *table, const uint8_t **successors) {
    if (table == Py_None || (PyBytes_Check(table) && PyBytes_Size(table) == 256 * LISTED)) {
        *successors = table == Py_None ? NULL : (const uint8_t *)PyBytes_AsString(table);
        return 1;
    }
    PyErr_SetString(PyExc_ValueError, "successors must be None, or a whole table");
    return 0;
}

static PyObject *run(PyObject *arguments, bool decoding) {
    const mix_kernel *kernel;
    mix_recipe recipe;
    const uint8_t *successors;
    uint8_t *input, *output;
    Py_ssize_t input_size, output_size;
    if (!PyArg_ParseTuple(arguments, "O&O&O&y#n", to_kernel, &kernel, to_recipe, &recipe, to_successors, &successors,
                          &input, &input_size, &output_size))
        return NULL;
    PyObject *result = tdz_bytes_new(output_size, &output);
    if (!result) return NULL;

    range_coder coder =
        decoding ? range_decoder(input, (size_t)input_size) : range_encoder(output, (size_t)output_size);
    tdz_status status = TDZ_NO_MEMORY;
    Py_BEGIN_ALLOW_THREADS
    size_t size = (size_t)(decoding ? output_size : input_size);
    mix_model *model = mix_new(&recipe, successors, size);
    if (model && decoding) status = kernel->decode(model, &coder, NULL, size);
    if (model && !decoding) status = kernel->encode(model, &coder, input, size);
    if (status == TDZ_OK && decoding) memcpy(output, (uint8_t *)TABLE_AT(model, text) + MARGIN, size);
    if (status == TDZ_OK && !decoding) status = range_finish(&coder);
    mix_free(model);
    Py_END_ALLOW_THREADS
    return decoding ? tdz_decoded(status, result) : tdz_encoded(status, result, coder.position);
}

static PyObject *mix_encode(PyObject *Py_UNUSED(module), PyObject *arguments) { return run(arguments, false); }
static PyObject *mix_decode(PyObject *Py_UNUSED(module), PyObject *arguments) { return run(arguments, true); }

PyMethodDef tdz_mix_functions[] = {
    {"kernels", kernels, METH_NOARGS, NULL},
    {"mix_encode", mix_encode, METH_VARARGS, NULL},
    {"mix_decode", mix_decode, METH_VARARGS, NULL},
    {0},
};
