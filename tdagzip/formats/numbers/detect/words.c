/* The twin of the survey in formats/numbers/detect/words.py. It keeps the GIL: it reads its list as
 * it goes, and takes under a millisecond. */
#include "formats/numbers/form.h"

enum {
    WINDOW = 96,
    MOST_CHANNELS = 16,
    REACH = 8 * MOST_CHANNELS,
    CHANGE = 3,
    FORMATS = 2 * (2 + 4 + 8)
};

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

static PyObject *survey_words(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *data;
    Py_ssize_t size, at = 0;
    PyObject *starts;
    ptrdiff_t start, costs[FORMATS * MOST_CHANNELS] = {0};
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
    return tdz_list_of(costs, FORMATS * MOST_CHANNELS);
}

PyMethodDef tdz_numbers_detect_functions[] = {
    {"survey_words", survey_words, METH_VARARGS, NULL},
    {0},
};
