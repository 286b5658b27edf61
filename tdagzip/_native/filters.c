/* The twins of methods/mix/filters.py, and of the counting in ranks.py, and the bindings of samples.c. */
#include "bindings.h"
#include "samples.h"

#include <stdlib.h>

enum { WIDE_REACH = 4096 };

static bool is_relative_move(const uint8_t *code) {
    return ((code[1] & 0xC7) == 5) && (code[0] == 0x89 || code[0] == 0x8B || code[0] == 0x8D);
}

static void convert_calls(uint8_t *text, size_t size, bool undoing) {
    for (size_t i = 0, wide_until = 0; i + 5 <= size; i++) {
        if (is_relative_move(text + i + 1) && (text[i] & 0xFB) == 0x48) wide_until = i + WIDE_REACH;
        if (i < wide_until && i + 6 <= size && is_relative_move(text + i))
            i++;
        else if ((text[i] & 0xFE) != 0xE8)
            continue;
        uint8_t *operand = text + i + 1;
        i += 4;
        if (operand[3] != 0 && operand[3] != 255) continue;
        int first = undoing ? 2 : 0;
        uint32_t address = operand[first] | (uint32_t)operand[1] << 8 | (uint32_t)operand[2 - first] << 16 |
                           (uint32_t)operand[3] << 24;
        address += undoing ? 0u - (uint32_t)(i + 1) : (uint32_t)(i + 1);
        operand[2 - first] = (uint8_t)address;
        operand[1] = (uint8_t)(address >> 8);
        operand[first] = (uint8_t)(address >> 16);
        operand[3] = (uint8_t)(0u - (address >> 24 & 1));
    }
}

static PyObject *x86(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *input, *output;
    Py_ssize_t size;
    int undoing;
    if (!PyArg_ParseTuple(arguments, "y#p", &input, &size, &undoing)) return NULL;
    PyObject *result = tdz_bytes_new(size, &output);
    if (!result) return NULL;
    Py_BEGIN_ALLOW_THREADS
    convert_calls(memcpy(output, input, (size_t)size), (size_t)size, undoing);
    Py_END_ALLOW_THREADS
    return result;
}

/* Read the next of `numbers`, which must lie from `least` to `most`. */
static bool take(PyObject *numbers, Py_ssize_t *index, ptrdiff_t least, ptrdiff_t most, ptrdiff_t *number) {
    PyObject *item = PyList_GetItem(numbers, (*index)++);
    if (!item) return false;
    *number = PyLong_AsSsize_t(item);
    if (least <= *number && *number <= most) return true;
    if (!PyErr_Occurred()) PyErr_Format(PyExc_ValueError, "number %zd is out of range", *index - 1);
    return false;
}

static PyObject *list_of(const ptrdiff_t *numbers, Py_ssize_t count) {
    PyObject *list = PyList_New(count);
    for (Py_ssize_t i = 0; list && i < count; i++) {
        PyObject *item = PyLong_FromSsize_t(numbers[i]);
        if (!item || PyList_SetItem(list, i, item) < 0) Py_CLEAR(list);
    }
    return list;
}

static PyObject *samples(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *text, *output;
    Py_ssize_t size, at = 0;
    PyObject *numbers;
    int undoing;
    sample_form form = {0};
    bool valid = PyArg_ParseTuple(arguments, "y#O!p", &text, &size, &PyList_Type, &numbers, &undoing) &&
                 take(numbers, &at, 1, MAX_WIDTH, &form.width) && take(numbers, &at, 0, 1, &form.big_endian) &&
                 take(numbers, &at, 0, 1, &form.signed_) && take(numbers, &at, 0, form.width - 1, &form.offset) &&
                 take(numbers, &at, 1, MAX_CHANNELS, &form.channels) &&
                 take(numbers, &at, 0, MAX_COLUMNS, &form.columns) && take(numbers, &at, 1, form.width, &form.kept) &&
                 take(numbers, &at, 1, MAX_GROUPS, &form.groups) && take(numbers, &at, 0, MAX_RATE, &form.rate) &&
                 take(numbers, &at, 0, MAX_SHIFT, &form.shift);
    ptrdiff_t reach = MAX_GROUPS * (form.columns * form.channels + GROUP);
    for (ptrdiff_t j = 0; valid && j < form.groups; j++)
        valid = take(numbers, &at, 0, 1, &form.kinds[j]) && take(numbers, &at, GROUP, reach, &form.starts[j]);
    PyObject *result = valid ? tdz_bytes_new(size, &output) : NULL;
    if (!result) return NULL;
    tdz_status status;
    Py_BEGIN_ALLOW_THREADS
    status = tdz_samples_convert(&form, text, size, undoing, output);
    Py_END_ALLOW_THREADS
    return tdz_decoded(status, result);
}

/* The surveys keep the GIL: they read their lists as they go, and take about a millisecond at most. */
static PyObject *survey_samples(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *text;
    Py_ssize_t size, at = 0;
    PyObject *numbers;
    ptrdiff_t width, big_endian, offset, bends, lag, start, changes[2] = {0};
    if (!PyArg_ParseTuple(arguments, "y#O!", &text, &size, &PyList_Type, &numbers) ||
        !take(numbers, &at, 1, MAX_WIDTH, &width) || !take(numbers, &at, 0, 1, &big_endian) ||
        !take(numbers, &at, 0, width - 1, &offset) || !take(numbers, &at, 0, 1, &bends) ||
        !take(numbers, &at, 1, size, &lag))
        return NULL;
    while (at < PyList_Size(numbers)) {
        if (!take(numbers, &at, lag << bends, size - offset - SAMPLE_WINDOW, &start)) return NULL;
        tdz_survey_samples(text + start + offset, width, big_endian, bends, lag, changes);
    }
    return list_of(changes, 2);
}

static PyObject *survey_strides(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *text;
    Py_ssize_t size, at = 0;
    PyObject *numbers;
    ptrdiff_t longest, cap, start;
    if (!PyArg_ParseTuple(arguments, "y#O!", &text, &size, &PyList_Type, &numbers) ||
        !take(numbers, &at, 1, size, &longest) || !take(numbers, &at, 1, 255, &cap))
        return NULL;
    ptrdiff_t *misses = calloc((size_t)longest, sizeof *misses);
    if (!misses) return PyErr_NoMemory();
    while (at < PyList_Size(numbers) && take(numbers, &at, longest, size - STRIDE_WINDOW, &start))
        tdz_survey_strides(text + start, longest, (uint8_t)cap, misses);
    PyObject *result = PyErr_Occurred() ? NULL : list_of(misses, longest);
    free(misses);
    return result;
}

static PyObject *count_pairs(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *text;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(arguments, "y#", &text, &size)) return NULL;
    uint32_t *counts = calloc(65536, sizeof *counts);
    if (!counts) return PyErr_NoMemory();
    Py_BEGIN_ALLOW_THREADS
    for (Py_ssize_t i = 1; i < size; i++) counts[text[i - 1] << 8 | text[i]]++;
    Py_END_ALLOW_THREADS
    PyObject *result = PyBytes_FromStringAndSize((char *)counts, 65536 * sizeof *counts);
    free(counts);
    return result;
}

PyMethodDef tdz_filter_functions[] = {
    {"x86", x86, METH_VARARGS, NULL},
    {"samples", samples, METH_VARARGS, NULL},
    {"survey_samples", survey_samples, METH_VARARGS, NULL},
    {"survey_strides", survey_strides, METH_VARARGS, NULL},
    {"count_pairs", count_pairs, METH_VARARGS, NULL},
    {0},
};
