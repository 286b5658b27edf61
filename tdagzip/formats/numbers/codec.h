/* What codec.c shares with the other files that take a form from Python. */
#ifndef TDZ_NUMBERS_CODEC_H
#define TDZ_NUMBERS_CODEC_H

#include "_native/bindings.h"
#include "formats/numbers/form.h"

/* Read what Form.numbers gave. If any is out of range, raise and return false. */
bool tdz_take_form(PyObject *numbers, number_form *form);

#endif
