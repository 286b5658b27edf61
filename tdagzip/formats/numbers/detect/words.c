/* The twins of the surveys in planning/arrays. They keep the GIL: they read their lists as they go,
 * and each takes under a millisecond. */
#include "formats/numbers/codec.h"

enum {
    WINDOW = 96,
    MOST_CHANNELS = 16,
    REACH = 8 * MOST_CHANNELS,
    CHANGE = 3,
    LAYOUTS = 2 * (2 + 4 + 8)
};
enum { LAG_WINDOW = 8, MOST_LAGS = 64 };

/* Add the costs of the window that starts REACH bytes into `text`. */
static void survey_window(const number_form *form, const uint8_t *text, ptrdiff_t *costs) {
    uint64_t numbers[(REACH + WINDOW) / 2];
    int first = REACH / form->width, count = (REACH + WINDOW) / form->width,
        spare = 65 - 8 * form->width;
    for (int i = first - MOST_CHANNELS; i < count; i++)
        numbers[i] = form_read(form, text, (size_t)i) << spare;
    for (int lag = 1; lag <= MOST_CHANNELS; lag++) {
        uint64_t bits = 0;
        int lengths = 0, changes = 0;
        for (int i = first; i < count; i++) {
            uint64_t size = magnitude((int64_t)(numbers[i] - numbers[i - lag]));
            bits |= size;
            lengths += bit_length(size);
            changes += size != 0;
        }
        costs[lag - 1] += lengths + changes * (CHANGE - (int)low_zero_bits(bits));
    }
}

static PyObject *survey_layouts(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *data;
    Py_ssize_t size, at = 0;
    PyObject *starts;
    ptrdiff_t start, costs[LAYOUTS * MOST_CHANNELS] = {0};
    if (!PyArg_ParseTuple(arguments, "y#O!", &data, &size, &PyList_Type, &starts)) return NULL;
    while (at < PyList_Size(starts)) {
        if (!tdz_take(starts, &at, REACH, size - WINDOW - 8, &start)) return NULL;
        ptrdiff_t *own = costs;
        number_form form = {0};
        for (form.width = 2; form.width <= 8; form.width *= 2)
            for (form.big_endian = 0; form.big_endian < 2; form.big_endian++)
                for (form.offset = 0; form.offset < form.width; form.offset++, own += MOST_CHANNELS)
                    survey_window(&form, data + start - REACH, own);
    }
    return tdz_list_of(costs, LAYOUTS * MOST_CHANNELS);
}

static PyObject *survey_lags(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *data;
    Py_ssize_t size, count = 0, at = 0;
    PyObject *numbers, *lag_list, *places;
    number_form form;
    ptrdiff_t lags[MOST_LAGS], costs[MOST_LAGS] = {0}, longest = 0, place;
    if (!PyArg_ParseTuple(arguments, "Oy#O!O!", &numbers, &data, &size, &PyList_Type, &lag_list,
                          &PyList_Type, &places) ||
        !tdz_take_form(numbers, &form))
        return NULL;
    while (count < TDZ_MIN(PyList_Size(lag_list), MOST_LAGS)) {
        if (!tdz_take(lag_list, &count, 1, size, lags + count)) return NULL;
        longest = TDZ_MAX(longest, lags[count - 1]);
    }
    while (at < PyList_Size(places)) {
        if (!tdz_take(places, &at, longest, (size - form.offset) / form.width - LAG_WINDOW, &place))
            return NULL;
        for (ptrdiff_t now = place; now < place + LAG_WINDOW; now++) {
            uint64_t height = (uint64_t)form_height(&form, form_read(&form, data, (size_t)now), 0);
            for (Py_ssize_t i = 0; i < count; i++) {
                uint64_t then = (uint64_t)form_height(
                    &form, form_read(&form, data, (size_t)(now - lags[i])), 0);
                costs[i] += logarithm(magnitude((int64_t)(height - then)));
            }
        }
    }
    return tdz_list_of(costs, count);
}

PyMethodDef tdz_arrays_functions[] = {
    {"survey_layouts", survey_layouts, METH_VARARGS, NULL},
    {"survey_lags", survey_lags, METH_VARARGS, NULL},
    {0},
};
