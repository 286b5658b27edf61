/* Block sorting as Python sees it. */
#include "methods/mix/engine.h"

static size_t chains_of(size_t size) { return ((size - 1) >> spacing_bits(size)) + 1; }

static PyObject *sorting_encode(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const mix_kernel *kernel;
    const uint8_t *symbols;
    Py_ssize_t count;
    if (!PyArg_ParseTuple(arguments, "O&y#", tdz_to_kernel, &kernel, &symbols, &count)) return NULL;
    if (count < 1 || count > MOST_SORTED)
        return PyErr_Format(PyExc_ValueError, "too many or too few symbols");
    size_t size = (size_t)count, length = 0;
    size_t bytes = sizeof(run_model) + (size + SORTING_SLACK) * sizeof(int32_t);
    uint32_t starts[MOST_CHAINS];
    bool sorted;
    run_model *model = tdz_pages_new(bytes);
    if (!model) return PyErr_NoMemory();
    /* Once sorted, the room holds the column, then the ranks, and then the code. */
    uint8_t *column = (uint8_t *)(model + 1), *code = column + 2 * size;
    Py_BEGIN_ALLOW_THREADS
    if ((sorted = bwt_sort(symbols, (int32_t)size, (int32_t *)(model + 1), starts))) {
        runs_init(model);
        length = kernel->encode_runs(model, column, size, column + size);
    }
    Py_END_ALLOW_THREADS
    ptrdiff_t rows[MOST_CHAINS];
    for (size_t i = 0; sorted && i < chains_of(size); i++) rows[i] = starts[i];
    PyObject *result =
        !sorted   ? PyErr_NoMemory()
        : !length ? Py_NewRef(Py_None)
                  : Py_BuildValue("Ny#y#", tdz_list_of(rows, (Py_ssize_t)chains_of(size)),
                                  model->queue, (Py_ssize_t)model->known, code, (Py_ssize_t)length);
    tdz_pages_free(model, bytes);
    return result;
}

static PyObject *unsorted(const mix_kernel *kernel, PyObject *rows, const uint8_t *queue,
                          Py_ssize_t known, const Py_buffer *code, Py_ssize_t count) {
    if (count < 1 || count > MOST_SORTED || known > 256)
        return PyErr_Format(PyExc_ValueError, "too many or too few symbols");
    size_t size = (size_t)count;
    uint32_t starts[MOST_CHAINS];
    for (Py_ssize_t index = 0; (size_t)index < chains_of(size);) {
        ptrdiff_t row;
        if (!tdz_take(rows, &index, 1, count, &row)) return NULL;
        starts[index - 1] = (uint32_t)row;
    }
    uint8_t *symbols;
    PyObject *result = tdz_bytes_new(count, &symbols);
    if (!result) return NULL;
    size_t bytes = sizeof(run_model) + (size + LINK_SLACK) * sizeof(uint32_t);
    tdz_status status = TDZ_NO_MEMORY;
    Py_BEGIN_ALLOW_THREADS
    run_model *model = tdz_pages_new(bytes);
    if (model) {
        uint32_t *links = (uint32_t *)(model + 1);
        runs_init(model);
        memcpy(model->queue, queue, (size_t)known);
        status = kernel->decode_runs(model, code->buf, (size_t)code->len, links, size)
                     ? TDZ_OK
                     : TDZ_CORRUPT;
        if (status == TDZ_OK) bwt_unsort(links, model->counts, size, starts, symbols);
    }
    tdz_pages_free(model, bytes);
    Py_END_ALLOW_THREADS
    return tdz_decoded(status, result);
}

static PyObject *sorting_decode(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const mix_kernel *kernel;
    PyObject *rows;
    const uint8_t *queue;
    Py_buffer code;
    Py_ssize_t known, count;
    if (!PyArg_ParseTuple(arguments, "O&O!y#y*n", tdz_to_kernel, &kernel, &PyList_Type, &rows,
                          &queue, &known, &code, &count))
        return NULL;
    PyObject *result = unsorted(kernel, rows, queue, known, &code, count);
    PyBuffer_Release(&code);
    return result;
}

PyMethodDef tdz_sorting_functions[] = {
    {"sorting_encode", sorting_encode, METH_VARARGS, NULL},
    {"sorting_decode", sorting_decode, METH_VARARGS, NULL},
    {0},
};
