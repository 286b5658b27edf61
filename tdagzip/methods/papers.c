/* The papers' models as Python sees them. */
#include "_native/bindings.h"

#include "methods/papers.h"

static int to_loop(PyObject *name, paper_loop **loop) {
    static const char *const names[] = {"tdag", "alz", "definitions"};
    static paper_loop *const loops[] = {tdag_code, alz_code, definitions_code};
    for (size_t i = 0; i < sizeof loops / sizeof *loops && PyUnicode_Check(name); i++) {
        *loop = loops[i];
        if (PyUnicode_CompareWithASCIIString(name, names[i]) == 0) return 1;
    }
    PyErr_SetString(PyExc_ValueError, "no such model");
    return 0;
}

static int to_numbers(PyObject *list, uint32_t *numbers) {
    Py_ssize_t count = PyList_Size(list);
    for (Py_ssize_t i = 0; i < count && i < MAX_PARAMETERS; i++)
        numbers[i] = (uint32_t)PyLong_AsUnsignedLong(PyList_GetItem(list, i));
    return !PyErr_Occurred();
}

static PyObject *run(PyObject *arguments, bool decoding) {
    paper_loop *loop;
    int uses_huffman;
    uint32_t numbers[MAX_PARAMETERS] = {0};
    uint8_t *input, *output;
    Py_ssize_t input_size, output_size;
    if (!PyArg_ParseTuple(arguments, "O&pO&y#n", to_loop, &loop, &uses_huffman, to_numbers, numbers,
                          &input, &input_size, &output_size))
        return NULL;
    PyObject *result = tdz_bytes_new(output_size, &output);
    if (!result) return NULL;

    uint8_t *code = decoding ? input : output, *text = decoding ? output : input;
    size_t code_size = (size_t)(decoding ? input_size : output_size);
    paper_coder coder = {
        .decoding = decoding,
        .uses_huffman = uses_huffman,
        .range = decoding ? range_decoder(code, code_size) : range_encoder(code, code_size),
        .huffman = {code, code_size, 0},
    };
    tdz_status status;
    Py_BEGIN_ALLOW_THREADS
    status = loop(&coder, numbers, text, (size_t)(decoding ? output_size : input_size));
    if (status == TDZ_OK) status = coder_status(&coder);
    if (status == TDZ_OK && !decoding && !uses_huffman) status = range_finish(&coder.range);
    Py_END_ALLOW_THREADS
    if (decoding) return tdz_decoded(status, result);
    size_t length =
        uses_huffman ? (size_t)((coder.huffman.position + 7) / 8) : coder.range.position;
    return tdz_encoded(status, result, length);
}

static PyObject *paper_encode(PyObject *Py_UNUSED(module), PyObject *arguments) {
    return run(arguments, false);
}
static PyObject *paper_decode(PyObject *Py_UNUSED(module), PyObject *arguments) {
    return run(arguments, true);
}

PyMethodDef tdz_paper_functions[] = {
    {"paper_encode", paper_encode, METH_VARARGS, NULL},
    {"paper_decode", paper_decode, METH_VARARGS, NULL},
    {0},
};
