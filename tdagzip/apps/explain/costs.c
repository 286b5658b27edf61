/* What `explain` needs besides the meter: the cost of each line, and the code that Solomonoff's
 * climb finds. */
#include "_native/bindings.h"

#include <stdlib.h>

#include "models/definitions/definitions.h"

#define LONGEST_MASK 4

static bool is_digit(uint8_t byte) { return (uint8_t)(byte - '0') < 10; }
static bool is_letter(uint8_t byte) { return (uint8_t)((byte | 32) - 'a') < 26; }

/* The twin of `survey` in apps/explain/lines.py. Returns the length of `masked`. */
static size_t survey(const uint8_t *text, const float *costs, size_t size, uint8_t *masked,
                     float *bits, float *rates, float padding) {
    size_t length = 0, line_start = 0;
    float plain = 0, hidden = 0;
    for (size_t i = 0;; i++) {
        size_t word_start = length;
        float word = 0;
        bool has_digit = false;
        for (; i < size && (is_letter(text[i]) | is_digit(text[i])); i++) {
            has_digit |= is_digit(text[i]);
            word += costs[i];
            masked[length++] = text[i];
        }
        if (has_digit) {
            length = TDZ_MIN(length, word_start + LONGEST_MASK);
            for (size_t j = word_start; j < length; j++) masked[j] = '0';
            hidden += word;
        } else {
            plain += word;
        }
        if (i < size) plain += costs[i];
        if (i == size || text[i] == '\n') {
            *bits++ = plain + hidden;
            *rates++ = plain / ((float)(length - line_start) + padding);
            plain = hidden = 0;
            line_start = length + 1;
        }
        if (i == size) return length;
        masked[length++] = text[i];
    }
}

static PyObject *survey_lines(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *text;
    const float *costs;
    Py_ssize_t size, costs_size, count = 1;
    float padding;
    if (!PyArg_ParseTuple(arguments, "y#y#f", &text, &size, &costs, &costs_size, &padding))
        return NULL;
    if (costs_size / (Py_ssize_t)sizeof(float) != size)
        return PyErr_Format(PyExc_ValueError, "a byte has one cost");
    for (Py_ssize_t i = 0; i < size; i++) count += text[i] == '\n';
    float *bits = calloc((size_t)count, 2 * sizeof *bits);
    uint8_t *masked = malloc((size_t)size + 1);
    PyObject *result = NULL;
    if (bits && masked) {
        size_t length;
        Py_BEGIN_ALLOW_THREADS
        length = survey(text, costs, (size_t)size, masked, bits, bits + count, padding);
        Py_END_ALLOW_THREADS
        Py_ssize_t row = count * (Py_ssize_t)sizeof *bits;
        result = Py_BuildValue("y#y#y#", masked, (Py_ssize_t)length, bits, row, bits + count, row);
    } else {
        PyErr_NoMemory();
    }
    free(bits);
    free(masked);
    return result;
}

/* How many symbols a plan has, given the size of the text that it spells. */
static size_t plan_length(const uint16_t *plan, size_t size, uint32_t *lengths) {
    size_t i = 0, symbols = 0;
    while (symbols < LETTERS) lengths[symbols++] = 1;
    for (; plan[i] != COMMA; i += 2) lengths[symbols++] = lengths[plan[i]] + lengths[plan[i + 1]];
    for (i++; size > 0; i++) size -= lengths[plan[i]];
    return i;
}

static PyObject *climb(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *text;
    Py_ssize_t size;
    int most;
    if (!PyArg_ParseTuple(arguments, "y#i", &text, &size, &most)) return NULL;
    if (size < 1 || size > 1 << 30 || most < 0 || most > size || most > 32000)
        return PyErr_Format(PyExc_ValueError,
                            "the size or the count of definitions is out of bounds");
    uint32_t *lengths = malloc(MAX_SYMBOLS * sizeof *lengths);
    uint16_t *plan = NULL;
    size_t length = 0;
    Py_BEGIN_ALLOW_THREADS
    if (lengths && definitions_climb(text, (uint32_t)size, (uint32_t)most, true, &plan) == TDZ_OK)
        length = plan_length(plan, (size_t)size, lengths);
    Py_END_ALLOW_THREADS
    PyObject *result =
        length ? PyBytes_FromStringAndSize((const char *)plan, (Py_ssize_t)(length * sizeof *plan))
               : PyErr_NoMemory();
    free(plan);
    free(lengths);
    return result;
}

PyMethodDef tdz_explain_functions[] = {
    {"survey_lines", survey_lines, METH_VARARGS, NULL},
    {"climb", climb, METH_VARARGS, NULL},
    {0},
};
