/* The twin of formats/deflate/detect/headers.py. */
#include "_native/bindings.h"
#include "formats/deflate/syntax.h"

enum { LONGEST_NAME = 1024, TOKENS_TRIED = 64, STRIDE = 32 };
enum { ENCRYPTED = 1, HEADER_CRC = 2, EXTRA = 4, NAME = 8, COMMENT = 16 };

/* Whether a header could start with these bytes. It has no jumps, and keeps to eight bits, so
   that compilers try many places at once. For zlib's first bytes, 256 * a is a / 4 modulo 31. */
TDZ_INLINE uint8_t first_bytes(uint8_t a, uint8_t b) {
    uint8_t sum = (uint8_t)(b + (a >> 2)), folded = (uint8_t)((sum & 31) + (sum >> 5));
    return (uint8_t)((((a & 0x8F) == 8) & ((b & 32) == 0) & (folded == 31)) |
                     ((a == 'P') & (b == 'K')) | ((a == 0x1F) & (b == 0x8B)));
}

static size_t field(const uint8_t *data, size_t size, size_t place) {
    return (place < size ? data[place] : 0u) | (place + 1 < size ? data[place + 1] : 0u) << 8;
}

static size_t header_end(const uint8_t *data, size_t size, size_t start) {
    if (data[start] == 'P') {
        if (field(data, size, start + 2) != 0x0403) return 0;
        if (field(data, size, start + 6) & ENCRYPTED || field(data, size, start + 8) != 8) return 0;
        return start + 30 + field(data, size, start + 26) + field(data, size, start + 28);
    }
    if (data[start] != 0x1F) return start + 2;
    size_t flags = field(data, size, start + 3) & 0xFF, end = start + 10;
    if ((field(data, size, start + 2) & 0xFF) != 8 || flags >= 32) return 0;
    if (flags & EXTRA) end += 2 + field(data, size, end);
    for (size_t flag = NAME; flag <= COMMENT; flag *= 2) {
        if (!(flags & flag)) continue;
        const uint8_t *zero =
            end < size ? memchr(data + end, 0, TDZ_MIN(size - end, LONGEST_NAME)) : NULL;
        if (!zero) return 0;
        end = (size_t)(zero - data) + 1;
    }
    return end + (flags & HEADER_CRC);
}

static bool plausible(const uint8_t *data, size_t size, size_t start, codes *made) {
    bit_reader bits = {data, 8 * (uint64_t)start, size};
    uint32_t kind = take(&bits, 3) >> 1, padding, length;
    header read;
    if (kind == STORED) {
        if (!tdz_read_stored(&bits, &padding, &length)) return false;
    } else if (kind == FIXED) {
        tdz_read_codes(&bits, FIXED, &read, made);
        for (uint32_t done = 0, tried = 0; tried < TOKENS_TRIED; tried++) {
            token next = read_token(&bits, made);
            if (!next.length) return next.value && !overrun(&bits);
            if (next.length > 1 && next.value > done) return false;
            done += next.length;
        }
    } else if (kind != DYNAMIC || !tdz_read_header(&bits, &read, true) || !read.literals[END] ||
               tdz_spare(read.literals, LITERALS) < 0 || tdz_spare(read.distances, DISTANCES) < 0)
        return false;
    return !overrun(&bits);
}

static bool next_header(const uint8_t *data, size_t size, size_t *start, size_t *end) {
    codes made;
    made.fixed = false;
    for (size_t place = *start; place + 1 < size; place += STRIDE) {
        uint8_t marks[STRIDE];
        if (size - place > STRIDE)
            for (size_t i = 0; i < STRIDE; i++)
                marks[i] = first_bytes(data[place + i], data[place + i + 1]);
        else
            for (size_t i = 0; i < STRIDE; i++)
                marks[i] =
                    place + i + 1 < size && first_bytes(data[place + i], data[place + i + 1]);
        uint64_t any = 0;
        for (size_t i = 0; i < STRIDE; i += 8) any |= load_little(marks + i);
        if (!any) continue;
        for (size_t i = 0; i < STRIDE; i += 8)
            for (uint64_t marked = load_little(marks + i); marked; marked &= marked - 1) {
                *start = place + i + low_zero_bytes(marked);
                if ((*end = header_end(data, size, *start)) && plausible(data, size, *end, &made))
                    return true;
            }
    }
    return false;
}

static PyObject *deflate_next_header(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *data;
    Py_ssize_t size, from;
    if (!PyArg_ParseTuple(arguments, "y#n", &data, &size, &from)) return NULL;
    size_t start = (size_t)TDZ_MAX(from, 0), end = 0;
    bool found;
    Py_BEGIN_ALLOW_THREADS
    found = next_header(data, (size_t)size, &start, &end);
    Py_END_ALLOW_THREADS
    return Py_BuildValue("nn", found ? (Py_ssize_t)start : -1, found ? (Py_ssize_t)end : -1);
}

static PyObject *deflate_plausible(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *data;
    Py_ssize_t size, start;
    if (!PyArg_ParseTuple(arguments, "y#n", &data, &size, &start)) return NULL;
    codes made;
    made.fixed = false;
    return PyBool_FromLong(0 <= start && start < size &&
                           plausible(data, (size_t)size, (size_t)start, &made));
}

PyMethodDef tdz_deflate_headers_functions[] = {
    {"deflate_next_header", deflate_next_header, METH_VARARGS, NULL},
    {"deflate_plausible", deflate_plausible, METH_VARARGS, NULL},
    {0},
};
