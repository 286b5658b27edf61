/* The `quick` model as Python sees it. */
#include "methods/mix/engine.h"
#include "models/quick/quick.h"

static int to_recipe(PyObject *list, quick_recipe *recipe) {
    static const ptrdiff_t bounds[][2] = {{4, 22}, {0, 8}, {0, 8},     {0, 8},  {0, 1},
                                          {1, 16}, {0, 8}, {0, 32767}, {3, 255}};
    ptrdiff_t numbers[sizeof bounds / sizeof *bounds];
    for (Py_ssize_t index = 0; (size_t)index < sizeof bounds / sizeof *bounds;)
        if (!tdz_take(list, &index, bounds[index][0], bounds[index][1], &numbers[index])) return 0;
    memcpy(recipe, numbers, sizeof *recipe);
    return 1;
}

static PyObject *quick_code(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const mix_kernel *kernel;
    quick_recipe recipe;
    const uint8_t *successors;
    int decoding;
    uint8_t *input, *output;
    Py_ssize_t input_size, output_size;
    PyObject *counter;
    if (!PyArg_ParseTuple(arguments, "O&O&O&py#nO", tdz_to_kernel, &kernel, to_recipe, &recipe,
                          tdz_to_successors, &successors, &decoding, &input, &input_size,
                          &output_size, &counter))
        return NULL;
    if (input_size > 1 << 30)
        return PyErr_Format(PyExc_ValueError, "a block holds 0 to 2^30 bytes");
    Py_buffer gauge = {0};
    if (counter != Py_None && PyObject_GetBuffer(counter, &gauge, PyBUF_WRITABLE) < 0) return NULL;
    PyObject *result = tdz_bytes_new(output_size, &output);
    if (!result) return PyBuffer_Release(&gauge), NULL;

    range_coder coder = decoding ? range_decoder(input, (size_t)input_size)
                                 : range_encoder(output, (size_t)output_size);
    tdz_status status = TDZ_NO_MEMORY;
    Py_BEGIN_ALLOW_THREADS
    quick_model *model = quick_new(&recipe, successors);
    if (model && gauge.len == sizeof *model->gauge) model->gauge = gauge.buf;
    if (model)
        status = kernel->quick(model, &coder, decoding ? output : input,
                               (size_t)(decoding ? output_size : input_size), decoding);
    quick_free(model);
    Py_END_ALLOW_THREADS
    PyBuffer_Release(&gauge);
    return decoding ? tdz_decoded(status, result) : tdz_encoded(status, result, coder.position);
}

PyMethodDef tdz_quick_functions[] = {
    {"quick_code", quick_code, METH_VARARGS, NULL},
    {0},
};
