/* The `mix` model as Python sees it. */
#include "methods/mix/engine.h"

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

int tdz_to_kernel(PyObject *name, const mix_kernel **kernel) {
    for (size_t i = 0; i < KERNELS && PyUnicode_Check(name); i++)
        if ((*kernel = kernel_getters[i]()) &&
            PyUnicode_CompareWithASCIIString(name, (*kernel)->name) == 0)
            return 1;
    PyErr_SetString(PyExc_ValueError, "no such kernel");
    return 0;
}

int tdz_to_recipe(PyObject *list, mix_recipe *recipe) {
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

int tdz_to_successors(PyObject *table, const uint8_t **successors) {
    if (table == Py_None || (PyBytes_Check(table) && PyBytes_Size(table) == 256 * LISTED)) {
        *successors = table == Py_None ? NULL : (const uint8_t *)PyBytes_AsString(table);
        return 1;
    }
    PyErr_SetString(PyExc_ValueError, "successors must be None, or a whole table");
    return 0;
}

/* Read None, or a `Start` of models/mix/start.py, and see that `recipe` has its frozen contexts. */
static bool read_start(PyObject *given, const mix_recipe *recipe, mix_start *start) {
    *start = (mix_start){0};
    if (given == Py_None) return true;
    Py_ssize_t frozen, buckets, rows;
    if (!PyTuple_Check(given)) return PyErr_Format(PyExc_TypeError, "the start is not a tuple");
    if (!PyArg_ParseTuple(given, "ny#y#", &frozen, &start->buckets, &buckets, &start->rows, &rows))
        return false;
    start->frozen = (size_t)frozen;
    start->bucket_count = (size_t)buckets / FROZEN_BUCKET;
    start->row_count = (size_t)rows / START_ROW;
    if (start->frozen <= recipe->context_count && start->bucket_count) return true;
    return PyErr_Format(PyExc_ValueError, "the start is out of bounds");
}

static PyObject *run(PyObject *arguments, bool decoding) {
    const mix_kernel *kernel;
    mix_recipe recipe;
    const uint8_t *successors;
    uint8_t *input, *output;
    Py_ssize_t input_size, output_size;
    PyObject *counter = Py_None, *given_start = Py_None;
    mix_start start;
    if (!PyArg_ParseTuple(arguments, "O&O&O&y#n|OO", tdz_to_kernel, &kernel, tdz_to_recipe, &recipe,
                          tdz_to_successors, &successors, &input, &input_size, &output_size,
                          &counter, &given_start) ||
        !read_start(given_start, &recipe, &start))
        return NULL;
    Py_buffer gauge = {0};
    if (counter != Py_None && PyObject_GetBuffer(counter, &gauge, PyBUF_WRITABLE) < 0) return NULL;
    PyObject *result = tdz_bytes_new(output_size, &output);
    if (!result) return PyBuffer_Release(&gauge), NULL;

    range_coder coder = decoding ? range_decoder(input, (size_t)input_size)
                                 : range_encoder(output, (size_t)output_size);
    tdz_status status = TDZ_NO_MEMORY;
    Py_BEGIN_ALLOW_THREADS
    size_t size = (size_t)(decoding ? output_size : input_size);
    mix_model *model = mix_new(&recipe, successors, size);
    if (model) mix_begin_at(model, &start);
    if (model && gauge.len == sizeof *model->gauge) model->gauge = gauge.buf;
    if (model && decoding) status = kernel->decode(model, &coder, NULL, size);
    if (model && !decoding) status = kernel->encode(model, &coder, input, size);
    if (status == TDZ_OK && decoding)
        memcpy(output, (uint8_t *)TABLE_AT(model, TEXT) + MARGIN, size);
    if (status == TDZ_OK && !decoding) status = range_finish(&coder);
    mix_free(model);
    Py_END_ALLOW_THREADS
    PyBuffer_Release(&gauge);
    return decoding ? tdz_decoded(status, result) : tdz_encoded(status, result, coder.position);
}

static PyObject *mix_encode(PyObject *Py_UNUSED(module), PyObject *arguments) {
    return run(arguments, false);
}
static PyObject *mix_decode(PyObject *Py_UNUSED(module), PyObject *arguments) {
    return run(arguments, true);
}

/* A model that lasts from call to call, for priors. Only one thread at a time may change it. */
static const char KEPT[] = "tdagzip mix model";

static void free_kept(PyObject *capsule) {
    mix_free(PyCapsule_GetPointer(capsule, KEPT));
    Py_DECREF((PyObject *)PyCapsule_GetContext(capsule));
}

/* The model points into `start`, so its capsule keeps that alive. */
static PyObject *keep(mix_model *model, PyObject *start) {
    PyObject *capsule = model ? PyCapsule_New(model, KEPT, free_kept) : PyErr_NoMemory();
    if (capsule) PyCapsule_SetContext(capsule, Py_NewRef(start));
    else mix_free(model);
    return capsule;
}

static int to_model(PyObject *capsule, mix_model **model) {
    return !!(*model = PyCapsule_GetPointer(capsule, KEPT));
}

static PyObject *kept_new(PyObject *Py_UNUSED(module), PyObject *arguments) {
    mix_recipe recipe;
    const uint8_t *successors;
    int capacity;
    PyObject *given_start = Py_None;
    mix_start start;
    if (!PyArg_ParseTuple(arguments, "O&O&i|O", tdz_to_recipe, &recipe, tdz_to_successors,
                          &successors, &capacity, &given_start) ||
        !read_start(given_start, &recipe, &start))
        return NULL;
    if (capacity < 0) return PyErr_Format(PyExc_ValueError, "the capacity is negative");
    mix_model *model = mix_new(&recipe, successors, (size_t)capacity);
    if (model) mix_begin_at(model, &start);
    return keep(model, given_start);
}

static PyObject *kept_copy(PyObject *Py_UNUSED(module), PyObject *capsule) {
    mix_model *original, *copy;
    if (!to_model(capsule, &original)) return NULL;
    Py_BEGIN_ALLOW_THREADS
    copy = mix_copy(original);
    Py_END_ALLOW_THREADS
    return keep(copy, PyCapsule_GetContext(capsule));
}

/* Whether `model` has room for a record, and is a copy of `original` if that is given. If not,
 * raise the cause. */
static bool kept_can_take(const mix_model *model, size_t size, const mix_model *original) {
    size_t start = model->length + RECORD_GAP;
    if (start > model->limit || size > model->limit - start)
        return PyErr_Format(PyExc_ValueError, "the model is full");
    if (original && (!model->at[AT_TOUCHED] || original->at[AT_TEXT] != model->at[AT_TEXT] ||
                     original->length != model->length))
        return PyErr_Format(PyExc_ValueError, "the model is not a copy of that original");
    return true;
}

/* Code one record after a gap of zeros. Given the `original` of a copy, forget the record
 * afterwards. */
static PyObject *kept_code(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const mix_kernel *kernel;
    mix_model *model, *original = NULL;
    int decoding;
    uint8_t *input, *output;
    Py_ssize_t input_size, output_size;
    if (!PyArg_ParseTuple(arguments, "O&O&py#n|O&", tdz_to_kernel, &kernel, to_model, &model,
                          &decoding, &input, &input_size, &output_size, to_model, &original))
        return NULL;
    size_t size = (size_t)(decoding ? output_size : input_size), start = model->length + RECORD_GAP;
    if (!kept_can_take(model, size, original)) return NULL;
    PyObject *result = tdz_bytes_new(output_size, &output);
    if (!result) return NULL;

    range_coder coder = decoding ? range_decoder(input, (size_t)input_size)
                                 : range_encoder(output, (size_t)output_size);
    tdz_status status;
    Py_BEGIN_ALLOW_THREADS
    model->length = start;
    status = decoding ? kernel->decode(model, &coder, NULL, size)
                      : kernel->encode(model, &coder, input, size);
    if (status == TDZ_OK && decoding)
        memcpy(output, (uint8_t *)TABLE_AT(model, TEXT) + start, size);
    if (status == TDZ_OK && !decoding) status = range_finish(&coder);
    if (original) mix_restore(model, original);
    Py_END_ALLOW_THREADS
    return decoding ? tdz_decoded(status, result) : tdz_encoded(status, result, coder.position);
}

/* Learn a record as kept_code() does, but return the bits that each byte costs, as floats. */
static PyObject *kept_meter(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const mix_kernel *kernel;
    mix_model *model;
    uint8_t *text, *costs;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(arguments, "O&O&y#", tdz_to_kernel, &kernel, to_model, &model, &text,
                          &size))
        return NULL;
    if (!kept_can_take(model, (size_t)size, NULL)) return NULL;
    PyObject *result = tdz_bytes_new(size * (Py_ssize_t)sizeof(float), &costs);
    if (!result) return NULL;

    Py_BEGIN_ALLOW_THREADS
    model->length += RECORD_GAP;
    kernel->meter(model, text, (size_t)size, memset(costs, 0, (size_t)size * sizeof(float)));
    Py_END_ALLOW_THREADS
    return result;
}

PyMethodDef tdz_mix_functions[] = {
    {"kernels", kernels, METH_NOARGS, NULL},        {"mix_encode", mix_encode, METH_VARARGS, NULL},
    {"mix_decode", mix_decode, METH_VARARGS, NULL}, {"kept_new", kept_new, METH_VARARGS, NULL},
    {"kept_copy", kept_copy, METH_O, NULL},         {"kept_code", kept_code, METH_VARARGS, NULL},
    {"kept_meter", kept_meter, METH_VARARGS, NULL}, {0},
};
