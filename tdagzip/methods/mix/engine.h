/* Converters for PyArg_ParseTuple, which other users of the `mix` model share. */
#ifndef TDZ_MIX_ENGINE_H
#define TDZ_MIX_ENGINE_H

#include "_native/bindings.h"
#include "models/kernels/kernel.h"

int tdz_to_kernel(PyObject *name, const mix_kernel **kernel);
int tdz_to_recipe(PyObject *list, mix_recipe *recipe);
int tdz_to_successors(PyObject *table, const uint8_t **successors);

#endif
