/* The twin of transforms/repeats. */
#include "_native/bindings.h"

#include <stdlib.h>

enum { SHORTEST_COPY = 64, KEY = 64, LONGEST_STEP = 128, LONGEST_NUMBER = 5, AHEAD = 16 };

typedef struct {
    size_t shortest, unit, step;
    int bits;
} search;

TDZ_INLINE uint64_t hash(const uint8_t *key) {
    uint64_t value = 0;
    for (int place = 0; place < KEY; place += 8)
        value = (value << 11 | value >> 53) + load_little(key + place);
    return (value ^ value >> 32) * 0x9E3779B97F4A7C15u;
}

TDZ_INLINE size_t round_up(size_t number, size_t step) { return (number + step - 1) / step * step; }

static uint8_t *pack_number(uint8_t *packed, size_t number) {
    for (; number >= 0x80; number >>= 7) *packed++ = (uint8_t)(number | 0x80);
    *packed++ = (uint8_t)number;
    return packed;
}

/* Read as Reader.number does. */
static bool read_number(const uint8_t **next, const uint8_t *end, size_t least, size_t most,
                        size_t *result) {
    uint64_t number = 0;
    for (int shift = 0; shift < 63 && *next < end; shift += 7) {
        uint8_t byte = *(*next)++;
        if (shift && !byte) return false;
        number |= (uint64_t)(byte & 0x7F) << shift;
        if (byte >= 0x80) continue;
        *result = (size_t)number;
        return least <= number && number <= most;
    }
    return false;
}

/* Write the copies, add their lengths to `removed`, and return their end.
 *
 * An entry of `places` is a place in steps, plus 1, under more bits of the hash. Those only spare a
 * look at the text. */
static uint8_t *find_copies(const uint8_t *text, size_t size, search how, uint32_t *places,
                            uint8_t *copies, size_t *removed) {
    size_t done = 0, noted = 0, sought = 0;
    uint32_t mask = (1u << how.bits) - 1;
    while (sought + KEY <= size) {
        TDZ_PREFETCH(text + TDZ_MIN(sought + 2048, size));
        /* A second hash costs less than the wait for a large table. */
        size_t soon = TDZ_MIN(sought + AHEAD * (how.step - 1), size - KEY);
        TDZ_PREFETCH(places + (hash(text + soon) >> (64 - how.bits)));
        for (; noted * how.step < sought; noted++) {
            uint64_t value = hash(text + noted * how.step);
            places[value >> (64 - how.bits)] =
                ((uint32_t)(value >> 16) & ~mask) | (uint32_t)(noted + 1);
        }
        uint64_t value = hash(text + sought);
        uint32_t entry = places[value >> (64 - how.bits)] ^ ((uint32_t)(value >> 16) & ~mask);
        size_t source = (entry - 1) * how.step;
        if (entry - 1 >= TDZ_MIN(mask, noted) || memcmp(text + source, text + sought, KEY)) {
            sought += how.step - 1;
            continue;
        }
        size_t distance = sought - source, start = sought, end = sought + KEY,
               floor = TDZ_MAX(done, distance);
        while (end + 8 <= size && load_little(text + end) == load_little(text + end - distance))
            end += 8;
        while (end < size && text[end] == text[end - distance]) end++;
        while (start >= floor + 8 &&
               load_little(text + start - 8) == load_little(text + start - 8 - distance))
            start -= 8;
        while (start > floor && text[start - 1] == text[start - 1 - distance]) start--;
        size_t resume = TDZ_MAX(end, sought + (sought - start) / 4);
        size_t length = end - start - (end < size ? (end - start) % how.unit : 0);
        if (length >= how.shortest) {
            copies = pack_number(pack_number(pack_number(copies, start - done), length), distance);
            *removed += length;
            done = start + length;
            resume = end;
            noted = TDZ_MAX(noted, round_up(end - KEY, how.step) / how.step);
        }
        sought = round_up(resume, how.step - 1);
    }
    return copies;
}

static void gather_literals(const uint8_t *text, size_t size, const uint8_t *copies,
                            const uint8_t *end, uint8_t *literals) {
    size_t done = 0, count, length, distance;
    while (read_number(&copies, end, 0, size, &count) &&
           read_number(&copies, end, 0, size, &length) &&
           read_number(&copies, end, 0, size, &distance)) {
        memcpy(literals, text + done, count);
        literals += count;
        done += count + length;
    }
    memcpy(literals, text + done, size - done);
}

static PyObject *remove_repeats(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *object, *result = NULL;
    Py_ssize_t shortest, unit, step;
    int bits;
    if (!PyArg_ParseTuple(arguments, "Snnni", &object, &shortest, &unit, &step, &bits)) return NULL;
    const uint8_t *text = (const uint8_t *)PyBytes_AsString(object);
    size_t size = (size_t)PyBytes_Size(object), removed = 0;
    if (size > 1 << 30 || shortest < SHORTEST_COPY || unit < 1 || step < 2 || step > LONGEST_STEP ||
        bits < 1 || bits > 29 || size / (size_t)step >> bits) {
        PyErr_SetString(PyExc_ValueError, "the search is out of bounds");
        return NULL;
    }
    search how = {(size_t)shortest, (size_t)unit, (size_t)step, bits};
    uint32_t *places = tdz_pages_new(sizeof *places << bits);
    uint8_t *copies = malloc((size / how.shortest + 1) * 3 * LONGEST_NUMBER), *end = copies,
            *literals;
    bool allocated = places && copies;
    Py_BEGIN_ALLOW_THREADS
    if (allocated) end = find_copies(text, size, how, places, copies, &removed);
    tdz_pages_free(places, sizeof *places << bits);
    Py_END_ALLOW_THREADS
    if (!allocated) {
        PyErr_NoMemory();
    } else if (!removed) {
        result = Py_BuildValue("Oy", object, "");
    } else if ((object = tdz_bytes_new((Py_ssize_t)(size - removed), &literals))) {
        Py_BEGIN_ALLOW_THREADS
        gather_literals(text, size, copies, end, literals);
        Py_END_ALLOW_THREADS
        result = Py_BuildValue("Ny#", object, copies, (Py_ssize_t)(end - copies));
    }
    free(copies);
    return result;
}

/* Follow the copies, which leave `left` literals and `room` other bytes. With no `text`, only
 * check. */
static bool expand(const uint8_t *literals, size_t left, const uint8_t *copies, const uint8_t *end,
                   size_t room, uint8_t *text) {
    size_t done = 0, count, length, distance;
    while (copies < end) {
        if (!read_number(&copies, end, 0, left, &count) ||
            !read_number(&copies, end, SHORTEST_COPY, room, &length) ||
            !read_number(&copies, end, 1, done + count, &distance))
            return false;
        if (text) {
            uint8_t *target = (uint8_t *)memcpy(text + done, literals, count) + count;
            /* A copy that overlaps its source doubles what it can take at once. */
            for (size_t copied = 0, part; copied < length; copied += part) {
                part = TDZ_MIN(distance + copied, length - copied);
                memcpy(target + copied, target - distance, part);
            }
        }
        literals += count;
        left -= count;
        room -= length;
        done += count + length;
    }
    if (text) memcpy(text + done, literals, left);
    return room == 0;
}

static PyObject *restore_repeats(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *literals, *copies, *text;
    Py_ssize_t left, length, size;
    if (!PyArg_ParseTuple(arguments, "y#y#n", &literals, &left, &copies, &length, &size))
        return NULL;
    if (size < left ||
        !expand(literals, (size_t)left, copies, copies + length, (size_t)(size - left), NULL))
        return tdz_raise(TDZ_CORRUPT);
    PyObject *result = tdz_bytes_new(size, &text);
    if (!result) return NULL;
    Py_BEGIN_ALLOW_THREADS
    expand(literals, (size_t)left, copies, copies + length, (size_t)(size - left), text);
    Py_END_ALLOW_THREADS
    return result;
}

PyMethodDef tdz_repeats_functions[] = {
    {"remove_repeats", remove_repeats, METH_VARARGS, NULL},
    {"restore_repeats", restore_repeats, METH_VARARGS, NULL},
    {0},
};
