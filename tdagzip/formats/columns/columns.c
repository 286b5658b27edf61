/* The twin of transforms/columns. */
#include "_native/bindings.h"

enum { MOST_COLUMNS = 8 };

typedef struct {
    ptrdiff_t start, rows, columns, lags[MOST_COLUMNS];
} table;

static void convert(const uint8_t *text, const table *t, bool undoing, uint8_t *converted) {
    const uint8_t *plain = undoing ? converted : text;
    for (ptrdiff_t row = 0, index = 0; row < t->rows; row++)
        for (ptrdiff_t column = 0; column < t->columns; column++, index++) {
            ptrdiff_t place = t->start + 4 * index, moved = t->start + 4 * (column * t->rows + row);
            ptrdiff_t lag = t->lags[column];
            uint32_t base = 0 < lag && lag <= index ? load_word(plain + place - 4 * lag) : 0;
            if (undoing) store_word(converted + place, swap_word(load_word(text + moved)) + base);
            else store_word(converted + moved, swap_word(load_word(text + place) - base));
        }
}

static bool take_table(PyObject *numbers, Py_ssize_t *at, ptrdiff_t size, table *t) {
    bool valid = tdz_take(numbers, at, 0, size, &t->start) &&
                 tdz_take(numbers, at, 1, size, &t->rows) &&
                 tdz_take(numbers, at, 1, TDZ_MIN(MOST_COLUMNS, (size - t->start) / 4 / t->rows),
                          &t->columns);
    for (ptrdiff_t column = 0; valid && column < t->columns; column++)
        valid = tdz_take(numbers, at, 0, t->columns, &t->lags[column]);
    return valid;
}

static PyObject *columns(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *text, *converted;
    Py_ssize_t size, at = 0;
    PyObject *numbers;
    int undoing;
    if (!PyArg_ParseTuple(arguments, "y#O!p", &text, &size, &PyList_Type, &numbers, &undoing))
        return NULL;
    PyObject *result = tdz_bytes_new(size, &converted);
    if (result) memcpy(converted, text, (size_t)size);
    while (result && at < PyList_Size(numbers)) {
        table next;
        if (!take_table(numbers, &at, size, &next)) {
            Py_DECREF(result);
            return NULL;
        }
        Py_BEGIN_ALLOW_THREADS
        convert(text, &next, undoing, converted);
        Py_END_ALLOW_THREADS
    }
    return result;
}

enum { FEWEST_ROWS = 24, LONGEST_STEP = 65535 };
static const uint32_t WIDTHS[] = {1, 2, 3, 4, 6};

static uint32_t rising_rows(const uint8_t *text, size_t size, size_t start, size_t stride) {
    uint32_t rows = 1;
    for (size_t place = start + stride; place + stride <= size; rows++, place += stride) {
        uint64_t step = (uint64_t)load_word(text + place) - load_word(text + place - stride);
        if (step - 1 >= LONGEST_STEP) break;
    }
    return rows;
}

static PyObject *rising_runs(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *text, *runs;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(arguments, "y#", &text, &size)) return NULL;
    uint32_t run[3];
    PyObject *room = tdz_bytes_new(size / (4 * FEWEST_ROWS) * (Py_ssize_t)sizeof run, &runs);
    if (!room) return NULL;
    size_t length = 0;
    Py_BEGIN_ALLOW_THREADS
    for (size_t start = 0, step; start < (size_t)size; start += step) {
        step = 4;
        for (size_t i = 0; i < sizeof WIDTHS / sizeof *WIDTHS; i++) {
            uint32_t width = WIDTHS[i], rows = rising_rows(text, (size_t)size, start, 4 * width);
            if (rows < FEWEST_ROWS) continue;
            run[0] = (uint32_t)start, run[1] = rows, run[2] = width;
            memcpy(runs + length, run, sizeof run);
            length += sizeof run;
            step = 4 * (size_t)width * rows;
            break;
        }
    }
    Py_END_ALLOW_THREADS
    return tdz_encoded(TDZ_OK, room, length);
}

PyMethodDef tdz_columns_functions[] = {
    {"rising_runs", rising_runs, METH_VARARGS, NULL},
    {"columns", columns, METH_VARARGS, NULL},
    {0},
};
