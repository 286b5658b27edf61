/* The twin of `next_line` in formats/base64/detect.py. */
#include "_native/bindings.h"

enum { SHORTEST_LINE = 60, SHORTEST_RUN = 384, LEAST_VARIETY = 26 };

TDZ_INLINE bool is_letter(uint8_t byte) {
    return ((uint8_t)((byte | 32) - 'a') < 26) | ((uint8_t)(byte - '/') < 11) | (byte == '+') |
           (byte == '-') | (byte == '_');
}

static bool is_varied(const uint8_t *line, size_t length) {
    bool seen[256] = {0}, small = false, capital = false;
    int variety = 0;
    for (size_t i = 0; i < TDZ_MIN(length, SHORTEST_RUN); i++) {
        variety += !seen[line[i]];
        seen[line[i]] = true;
        small |= (uint8_t)(line[i] - 'a') < 26;
        capital |= (uint8_t)(line[i] - 'A') < 26;
    }
    return variety >= LEAST_VARIETY && small && capital;
}

static Py_ssize_t next_line(const uint8_t *data, size_t size, size_t start) {
    while (start + SHORTEST_LINE <= size) {
        /* Looking from the far end first skips most of the data unread. */
        size_t end = start + SHORTEST_LINE, place = end;
        while (place > start && is_letter(data[place - 1])) place--;
        if (place > start) {
            start = place;
            continue;
        }
        while (end < size && is_letter(data[end])) end++;
        bool goes_on = end < size && (data[end] == '\r' || data[end] == '\n' || data[end] == '\\' ||
                                      data[end] == '&');
        if ((goes_on || end - start >= SHORTEST_RUN) && is_varied(data + start, end - start))
            return (Py_ssize_t)start;
        start = end;
    }
    return -1;
}

static PyObject *next_base64(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *data;
    Py_ssize_t size, start;
    if (!PyArg_ParseTuple(arguments, "y#n", &data, &size, &start)) return NULL;
    if (start < 0) return PyErr_Format(PyExc_ValueError, "the start is negative");
    Py_BEGIN_ALLOW_THREADS
    start = next_line(data, (size_t)size, (size_t)start);
    Py_END_ALLOW_THREADS
    return PyLong_FromSsize_t(start);
}

PyMethodDef tdz_base64_functions[] = {
    {"next_base64", next_base64, METH_VARARGS, NULL},
    {0},
};
