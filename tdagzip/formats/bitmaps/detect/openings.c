/* The twin of `next_item` in formats/bitmaps/detect/__init__.py. */
#include "_native/bindings.h"

enum { BMP_OPENING = 18, CHUNK = 64 };

static bool is_among(uint8_t byte, const char *bytes) { return byte && strchr(bytes, byte); }

static bool opens(const uint8_t *at, size_t left) {
    if (left < 4) return false;
    switch (at[0]) {
    case 'B':
        return at[1] == 'M' && left >= BMP_OPENING && !at[12] && !at[13] &&
               load_word(at + 14) < 256 && is_among(at[14], "\x0c(48@l|");
    case 'P':
        return is_among(at[1], "4567") && is_among(at[2], "\n\r ") &&
               is_among(at[3], "\n#123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    case 'I': return !memcmp(at, "II*\0", 4);
    case 'M': return !memcmp(at, "MM\0*", 4);
    case 'G': return left >= 6 && (!memcmp(at, "GIF87a", 6) || !memcmp(at, "GIF89a", 6));
    default: return false;
    }
}

/* Whether a chunk has the first two bytes of any opening. With no branch, compilers use vectors. */
static bool may_open(const uint8_t *chunk) {
    uint8_t seen = 0;
    for (size_t i = 0; i < CHUNK; i++) {
        uint8_t first = chunk[i], second = chunk[i + 1];
        seen |= (((first == 'B') | (first == 'M')) & (second == 'M')) |
                (((first == 'G') | (first == 'I')) & (second == 'I')) |
                ((first == 'P') & ((uint8_t)(second & ~3) == '4'));
    }
    return seen;
}

static Py_ssize_t next_opening(const uint8_t *data, size_t size, size_t place) {
    while (place < size) {
        while (size - place > CHUNK && !may_open(data + place)) place += CHUNK;
        for (size_t end = TDZ_MIN(place + CHUNK, size); place < end; place++)
            if (opens(data + place, size - place)) return (Py_ssize_t)place;
    }
    return -1;
}

static PyObject *next_bitmap(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *data;
    Py_ssize_t size, start;
    if (!PyArg_ParseTuple(arguments, "y#n", &data, &size, &start)) return NULL;
    return PyLong_FromSsize_t(next_opening(data, (size_t)size, (size_t)TDZ_MAX(start, 0)));
}

PyMethodDef tdz_bitmaps_functions[] = {
    {"next_bitmap", next_bitmap, METH_VARARGS, NULL},
    {0},
};
