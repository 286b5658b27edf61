/* What the encoder shares of formats/palette/decode.py. */
#ifndef TDZ_PALETTE_DECODE_H
#define TDZ_PALETTE_DECODE_H

#include "_native/bindings.h"

enum { MOST_VALUES = 1 << 16, INDEX_WIDTH = 2 };

/* The usual widths are spelled out, so that each is one move and not a call. */
TDZ_INLINE void move(void *target, const void *source, Py_ssize_t width) {
    if (width == 2) memcpy(target, source, 2);
    else if (width == 4) memcpy(target, source, 4);
    else if (width == 8) memcpy(target, source, 8);
    else memcpy(target, source, (size_t)width);
}

/* The count of whole numbers, or -1 with an exception. */
static inline Py_ssize_t count_of(Py_ssize_t size, Py_ssize_t width, Py_ssize_t offset) {
    if (1 <= width && width <= 8 && 0 <= offset && size <= 1 << 30)
        return TDZ_MAX(size - offset, 0) / width;
    PyErr_SetString(PyExc_ValueError, "the array is out of bounds");
    return -1;
}

#endif
