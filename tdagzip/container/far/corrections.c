/* The twin of container/far/corrections.py. */
#include "_native/bindings.h"

enum { LONGEST_RUN = 4, MOST_VARINT_BITS = 63 };

/* Writes them to `numbers` unless that is NULL. Returns their count, or -1 if they are malformed.
 */
static Py_ssize_t each_correction(const uint8_t *packed, const uint8_t *end, uint64_t size,
                                  uint8_t *numbers) {
    Py_ssize_t count = 0;
    for (uint64_t place = 0; packed < end;) {
        uint64_t number = 0;
        for (int bits = 0;; bits += 7) {
            if (packed == end || bits == MOST_VARINT_BITS || (bits && !*packed)) return -1;
            number |= (uint64_t)(*packed & 0x7F) << bits;
            if (*packed++ < 0x80) break;
        }
        int more = (int)(number % LONGEST_RUN);
        place += number / LONGEST_RUN;
        if (place + (uint64_t)more >= size || end - packed <= more) return -1;
        for (; more >= 0; more--, count++) {
            uint64_t correction = place++ << 8 | *packed++;
            if (numbers) memcpy(numbers + 8 * count, &correction, 8);
        }
    }
    return count;
}

static PyObject *read_corrections(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *packed;
    Py_ssize_t length;
    unsigned long long size;
    if (!PyArg_ParseTuple(arguments, "y#K", &packed, &length, &size)) return NULL;
    Py_ssize_t count = each_correction(packed, packed + length, size, NULL);
    if (count < 0) Py_RETURN_NONE;
    if (count > PY_SSIZE_T_MAX / 8) return PyErr_NoMemory();
    uint8_t *numbers;
    PyObject *result = tdz_bytes_new(8 * count, &numbers);
    if (result) each_correction(packed, packed + length, size, numbers);
    return result;
}

static PyObject *apply_corrections(PyObject *Py_UNUSED(module), PyObject *arguments) {
    Py_buffer target, corrections;
    long long shift;
    int replaces;
    if (!PyArg_ParseTuple(arguments, "w*y*Lp", &target, &corrections, &shift, &replaces))
        return NULL;
    uint8_t *bytes = target.buf;
    bool fits = true;
    for (Py_ssize_t at = 0; fits && at + 8 <= corrections.len; at += 8) {
        uint64_t correction = load_little((const uint8_t *)corrections.buf + at);
        uint64_t place = (correction >> 8) + (uint64_t)shift;
        fits = place < (uint64_t)target.len;
        if (fits) bytes[place] = (uint8_t)((replaces ? 0 : bytes[place]) + correction);
    }
    PyBuffer_Release(&target);
    PyBuffer_Release(&corrections);
    if (!fits) return PyErr_Format(PyExc_ValueError, "a place is out of range");
    Py_RETURN_NONE;
}

PyMethodDef tdz_far_corrections_functions[] = {
    {"read_corrections", read_corrections, METH_VARARGS, NULL},
    {"apply_corrections", apply_corrections, METH_VARARGS, NULL},
    {0},
};
