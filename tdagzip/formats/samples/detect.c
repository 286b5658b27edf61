/* The twin of the survey in formats/samples/detect.py. */
#include "_native/bindings.h"
#include "formats/samples/model.h"

enum { BIT = 16, SAMPLE_WINDOW = 96 };

/* Add to changes[0] how many of one window's samples differ, and to changes[1] their size. */
static void survey_window(const uint8_t *window, ptrdiff_t width, bool big_endian,
                          bool second_order, ptrdiff_t lag, ptrdiff_t *changes) {
    int32_t number = 0, size = 0;
    for (const uint8_t *now = window; now < window + SAMPLE_WINDOW; now += width) {
        int32_t then = read_number(now - lag, width, big_endian);
        int32_t before = second_order ? read_number(now - 2 * lag, width, big_endian) : then;
        int32_t distance =
            (read_number(now, width, big_endian) - 2 * then + before) & ((1 << 8 * width) - 1);
        distance = TDZ_MIN(distance, (1 << 8 * width) - distance);
        number += distance != 0;
        distance += distance == 0; /* whose logarithm is 0 */
        int whole = bit_length((uint32_t)distance) - 1;
        size += BIT * whole + (BIT * distance >> whole) - BIT;
    }
    changes[0] += number;
    changes[1] += size;
}

/* This keeps the GIL: it reads its list as it goes, and takes about a millisecond at most. */
static PyObject *survey_samples(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *text;
    Py_ssize_t size, at = 0;
    PyObject *numbers;
    ptrdiff_t width, big_endian, offset, second_order, lag, start, changes[2] = {0};
    if (!PyArg_ParseTuple(arguments, "y#O!", &text, &size, &PyList_Type, &numbers) ||
        !tdz_take(numbers, &at, 1, MAX_WIDTH, &width) ||
        !tdz_take(numbers, &at, 0, 1, &big_endian) ||
        !tdz_take(numbers, &at, 0, width - 1, &offset) ||
        !tdz_take(numbers, &at, 0, 1, &second_order) || !tdz_take(numbers, &at, 1, size, &lag))
        return NULL;
    while (at < PyList_Size(numbers)) {
        if (!tdz_take(numbers, &at, lag << second_order, size - offset - SAMPLE_WINDOW, &start))
            return NULL;
        survey_window(text + start + offset, width, big_endian, second_order, lag, changes);
    }
    return tdz_list_of(changes, 2);
}

PyMethodDef tdz_samples_detect_functions[] = {
    {"survey_samples", survey_samples, METH_VARARGS, NULL},
    {0},
};
