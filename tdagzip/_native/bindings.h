/* What the files that face Python share. module.c lists them. */
#ifndef TDZ_BINDINGS_H
#define TDZ_BINDINGS_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "_native/common.h"

/* Raise the exception for a status other than TDZ_OK, and return NULL. */
PyObject *tdz_raise(tdz_status status);

/* A new bytes object, and through `bytes` the place to fill it. */
PyObject *tdz_bytes_new(Py_ssize_t size, uint8_t **bytes);

/* Finish an encoder that wrote `length` bytes into `output`, and give that up. None if no room. */
PyObject *tdz_encoded(tdz_status status, PyObject *output, size_t length);

/* Finish a decoder that filled `output`, which it gives up. */
PyObject *tdz_decoded(tdz_status status, PyObject *output);

/* Read the next of the list `numbers`, which must lie from `least` to `most`. If not, raise and
 * return false. */
bool tdz_take(PyObject *numbers, Py_ssize_t *index, ptrdiff_t least, ptrdiff_t most,
              ptrdiff_t *number);

/* A new list of integers. */
PyObject *tdz_list_of(const ptrdiff_t *numbers, Py_ssize_t count);

#endif
