/* The twins of methods/mix/repeats.py and methods/mix/survey.py. */
#include "bindings.h"

#include <stdlib.h>

enum { SHORTEST_COPY = 64, KEY = 64, LONGEST_STEP = 128, LONGEST_NUMBER = 5 };

typedef struct {
    size_t shortest, unit, step;
    int bits;
} search;

TDZ_INLINE uint64_t hash(const uint8_t *key) {
    uint64_t value = 0;
    for (int place = 0; place < KEY; place += 8) value = (value << 11 | value >> 53) + load_little(key + place);
    return (value ^ value >> 32) * 0x9E3779B97F4A7C15u;
}

TDZ_INLINE size_t round_up(size_t number, size_t step) { return (number + step - 1) / step * step; }

static uint8_t *pack_number(uint8_t *packed, size_t number) {
    for (; number >= 0x80; number >>= 7) *packed++ = (uint8_t)(number | 0x80);
    *packed++ = (uint8_t)number;
    return packed;
}

/* Read as Reader.number does. */
static bool read_number(const uint8_t **next, const uint8_t *end, size_t least, size_t most, size_t *result) {
    uint64_t number = 0;
    for (int shift = 0; shift < 64 && *next < end; shift += 7) {
        uint8_t byte = *(*next)++;
        if (shift == 63 && byte > 1) return false;
        number |= (uint64_t)(byte & 0x7F) << shift;
        if (byte >= 0x80) continue;
        *result = (size_t)number;
        return least <= number && number <= most;
    }
    return false;
}

/* Write the copies, add their lengths to `removed`, and return their end.
 *
 * An entry of `places` is a place in steps, plus 1, under more bits of the hash. Those only spare a look at
 * the text. */
static uint8_t *find_copies(const uint8_t *text, size_t size, search how, uint32_t *places, uint8_t *copies,
                            size_t *removed) {
    size_t done = 0, noted = 0, sought = 0;
    uint32_t mask = (1u << how.bits) - 1;
    while (sought + KEY <= size) {
        TDZ_PREFETCH(text + TDZ_MIN(sought + 2048, size));
        for (; noted * how.step < sought; noted++) {
            uint64_t value = hash(text + noted * how.step);
            places[value >> (64 - how.bits)] = ((uint32_t)(value >> 16) & ~mask) | (uint32_t)(noted + 1);
        }
        uint64_t value = hash(text + sought);
        uint32_t entry = places[value >> (64 - how.bits)] ^ ((uint32_t)(value >> 16) & ~mask);
        size_t source = (entry - 1) * how.step;
        if (entry - 1 >= TDZ_MIN(mask, noted) || memcmp(text + source, text + sought, KEY)) {
            sought += how.step - 1;
            continue;
        }
        size_t distance = sought - source, start = sought, end = sought + KEY, floor = TDZ_MAX(done, distance);
        while (end + 8 <= size && load_little(text + end) == load_little(text + end - distance)) end += 8;
        while (end < size && text[end] == text[end - distance]) end++;
        while (start >= floor + 8 && load_little(text + start - 8) == load_little(text + start - 8 - distance))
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

static void gather_literals(const uint8_t *text, size_t size, const uint8_t *copies, const uint8_t *end,
                            uint8_t *literals) {
    size_t done = 0, count, length, distance;
    while (read_number(&copies, end, 0, size, &count) && read_number(&copies, end, 0, size, &length) &&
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
    uint8_t *copies = malloc((size / how.shortest + 1) * 3 * LONGEST_NUMBER), *end = copies, *literals;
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

/* Follow the copies, which leave `left` literals and `room` other bytes. With no `text`, only check. */
static bool expand(const uint8_t *literals, size_t left, const uint8_t *copies, const uint8_t *end, size_t room,
                   uint8_t *text) {
    size_t done = 0, count, length, distance;
    while (copies < end) {
        if (!read_number(&copies, end, 0, left, &count) || !read_number(&copies, end, SHORTEST_COPY, room, &length) ||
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
    if (!PyArg_ParseTuple(arguments, "y#y#n", &literals, &left, &copies, &length, &size)) return NULL;
    if (size < left || !expand(literals, (size_t)left, copies, copies + length, (size_t)(size - left), NULL))
        return tdz_raise(TDZ_CORRUPT);
    PyObject *result = tdz_bytes_new(size, &text);
    if (!result) return NULL;
    Py_BEGIN_ALLOW_THREADS
    expand(literals, (size_t)left, copies, copies + length, (size_t)(size - left), text);
    Py_END_ALLOW_THREADS
    return result;
}

enum { WINDOW = 6144, FLAT = 1024, ECHO_BITS = 18, CLASSES = 5 };

typedef struct {
    uint32_t size, classes[CLASSES], chi_square, calls, zero_pairs, wide_blanks, stuffed, pairs_again, echoes;
} window_counts;

static void count_bytes(const uint8_t *window, size_t size, const uint8_t *membership, window_counts *counts) {
    uint16_t histograms[4][256] = {{0}}; /* Four, so that a run does not wait on one counter. */
    size_t place = 0;
    for (; place + 4 <= size; place += 4)
        for (size_t lane = 0; lane < 4; lane++) histograms[lane][window[place + lane]]++;
    for (; place < size; place++) histograms[0][window[place]]++;
    uint64_t squares = 0;
    for (int byte = 0; byte < 256; byte++) {
        uint32_t count = 0;
        for (int lane = 0; lane < 4; lane++) count += histograms[lane][byte];
        for (int bit = 0; bit < CLASSES; bit++) counts->classes[bit] += count * (membership[byte] >> bit & 1u);
        squares += count * count;
    }
    counts->size = (uint32_t)size;
    counts->chi_square = (uint32_t)(256 * squares / size - size);
}

TDZ_INLINE void count_some_patterns(const uint8_t *bytes, size_t places, window_counts *counts) {
    uint8_t calls = 0, zero_pairs = 0, wide_blanks = 0, stuffed = 0;
    for (size_t place = 0; place < places; place++) {
        uint8_t first = bytes[place], second = bytes[place + 1], third = bytes[place + 2], fifth = bytes[place + 4];
        uint8_t either = first | second;
        calls += (first == 0xE8) & ((fifth == 0) | (fifth == 255)) & (second != fifth) & (third != fifth);
        zero_pairs += either == 0;
        wide_blanks += ((first == 0) | (second == 0)) & ((either == ' ') | (either == '\n'));
        stuffed += (first == 255) & (second == 0);
    }
    counts->calls += calls;
    counts->zero_pairs += zero_pairs;
    counts->wide_blanks += wide_blanks;
    counts->stuffed += stuffed;
}

/* A fixed count of places, with sums that fit a byte, is what compilers turn into vector code. */
static void count_patterns(const uint8_t *window, size_t size, window_counts *counts) {
    size_t place = 0;
    for (; place + 128 + 4 <= size; place += 128) count_some_patterns(window + place, 128, counts);
    if (place + 4 < size) count_some_patterns(window + place, size - 4 - place, counts);
}

static void count_order(const uint8_t *window, uint32_t *heard, window_counts *counts) {
    uint64_t seen[65536 / 64] = {0};
    uint16_t sampled[WINDOW];
    uint32_t again = 0, samples = 0;
    for (size_t place = 0; place + 1 < WINDOW; place++) {
        uint32_t pair = window[place] | (uint32_t)window[place + 1] << 8;
        again += seen[pair / 64] >> pair % 64 & 1;
        seen[pair / 64] |= 1ull << pair % 64;
        sampled[samples] = (uint16_t)place;
        samples += pair % 64 == 21;
    }
    counts->pairs_again = again;
    for (uint32_t i = 0; i < samples && sampled[i] + 4 <= WINDOW; i++) {
        uint32_t string;
        memcpy(&string, window + sampled[i], sizeof string);
        uint32_t *slot = heard + (string * 0x9E3779B1u >> (32 - ECHO_BITS));
        counts->echoes += *slot == string;
        *slot = string;
    }
}

static PyObject *survey_windows(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *data, *membership, *rows;
    Py_ssize_t size, members;
    if (!PyArg_ParseTuple(arguments, "y#y#", &data, &size, &membership, &members)) return NULL;
    if (members != 256) {
        PyErr_SetString(PyExc_ValueError, "the membership must be 256 bytes");
        return NULL;
    }
    uint32_t *heard = tdz_pages_new(sizeof *heard << ECHO_BITS);
    if (!heard) return PyErr_NoMemory();
    PyObject *result = tdz_bytes_new((size + WINDOW - 1) / WINDOW * (Py_ssize_t)sizeof(window_counts), &rows);
    Py_BEGIN_ALLOW_THREADS
    for (Py_ssize_t start = 0; result && start < size; start += WINDOW) {
        window_counts counts = {0};
        count_bytes(data + start, (size_t)TDZ_MIN(WINDOW, size - start), membership, &counts);
        count_patterns(data + start, counts.size, &counts);
        if (counts.size == WINDOW && counts.chi_square < FLAT) count_order(data + start, heard, &counts);
        memcpy(rows, &counts, sizeof counts);
        rows += sizeof counts;
    }
    tdz_pages_free(heard, sizeof *heard << ECHO_BITS);
    Py_END_ALLOW_THREADS
    return result;
}

PyMethodDef tdz_layout_functions[] = {
    {"remove_repeats", remove_repeats, METH_VARARGS, NULL},
    {"restore_repeats", restore_repeats, METH_VARARGS, NULL},
    {"survey_windows", survey_windows, METH_VARARGS, NULL},
    {0},
};
