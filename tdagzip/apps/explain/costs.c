/* What `explain` needs besides the meter: the code that Solomonoff's climb finds. */
#include "_native/bindings.h"

#include <stdlib.h>

#include "models/definitions/definitions.h"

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
    {"climb", climb, METH_VARARGS, NULL},
    {0},
};
