/* What the files that face Python share. The algorithms themselves never include Python.h. */
#ifndef TDZ_BINDINGS_H
#define TDZ_BINDINGS_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "common.h"

/* Each family of functions lists itself in module.c. */
extern PyMethodDef tdz_mix_functions[], tdz_layout_functions[], tdz_filter_functions[];
extern PyMethodDef tdz_paper_functions[], tdz_baseline_functions[], tdz_explain_functions[];

/* Raise the exception for a status other than TDZ_OK, and return NULL. */
PyObject *tdz_raise(tdz_status status);

/* A new bytes object, and through `bytes` the place to fill it. */
PyObject *tdz_bytes_new(Py_ssize_t size, uint8_t **bytes);

/* Finish an encoder that wrote `length` bytes into `output`, which it gives up. No room gives None. */
PyObject *tdz_encoded(tdz_status status, PyObject *output, size_t length);

/* Finish a decoder that filled `output`, which it gives up. */
PyObject *tdz_decoded(tdz_status status, PyObject *output);

#endif
