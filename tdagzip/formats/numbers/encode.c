/* The twin of the survey in formats/numbers/encode.py. It keeps the GIL, as it is soon done. */
#include "formats/numbers/form.h"

enum { LAG_WINDOW = 8, MOST_LAGS = 64 };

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
            uint64_t value = (uint64_t)form_fixed(&form, form_read(&form, data, (size_t)now), 0);
            for (Py_ssize_t i = 0; i < count; i++) {
                uint64_t then =
                    (uint64_t)form_fixed(&form, form_read(&form, data, (size_t)(now - lags[i])), 0);
                costs[i] += logarithm(magnitude((int64_t)(value - then)));
            }
        }
    }
    return tdz_list_of(costs, count);
}

PyMethodDef tdz_numbers_encode_functions[] = {
    {"survey_lags", survey_lags, METH_VARARGS, NULL},
    {0},
};
