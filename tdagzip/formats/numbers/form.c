/* Takes a form from Python. */
#include "formats/numbers/form.h"

static bool take(PyObject *numbers, Py_ssize_t *index, int least, int most, int *field) {
    ptrdiff_t number = 0;
    bool taken = tdz_take(numbers, index, least, most, &number);
    *field = (int)number;
    return taken;
}

bool tdz_take_form(PyObject *numbers, number_form *form) {
    Py_ssize_t index = 0;
    *form = (number_form){0};
#define TAKE(field, least, most) take(numbers, &index, least, most, &form->field)
    if (!(TAKE(width, 2, 8) && TAKE(family, UNSIGNED, FLOATING) &&
          (form->family == FLOATING ? TAKE(fraction, 8 * form->width - 12, 8 * form->width - 6)
                                    : TAKE(fraction, 0, 0)) &&
          TAKE(big_endian, 0, 1) && TAKE(offset, 0, form->width - 1) && TAKE(top, 1, MAX_TOP) &&
          TAKE(channels, 1, MAX_CHANNELS) && TAKE(columns, 0, MAX_ROW / form->channels) &&
          TAKE(across, 0, MAX_ACROSS) && TAKE(down, 0, 1) && TAKE(taps, 0, MAX_TAPS) &&
          TAKE(mixed, 0, 1) && TAKE(terms, 0, MAX_TERMS)))
        return false;
    if (form->width & (form->width - 1) || form->fraction > 52 ||
        (form->columns && form->columns < LEAST_COLUMNS)) {
        PyErr_SetString(PyExc_ValueError, "there is no such form of numbers");
        return false;
    }
    form->row = form->columns * form->channels;
    form->above = form->row ? form->row : 2 * form->channels;
    for (int i = 0; i < form->terms; i++)
        if (!(TAKE(term_lags[i], 1, 2 * MAX_ROW) && TAKE(factors[i], -3, 3))) return false;
    for (int i = 0; i + 1 < form->taps; i++)
        if (!TAKE(lags[i], 1, 3 * MAX_ROW)) return false;
#undef TAKE
    return true;
}
