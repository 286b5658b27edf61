/* The twin of encoder/survey.py. */
#include "_native/bindings.h"

enum { WINDOW = 6144, FLAT = 1024, ECHO_BITS = 18, CLASSES = 6, SIGNS = 24 };

typedef struct {
    uint32_t size, classes[CLASSES], chi_square, calls, zero_pairs, wide_blanks, stuffed,
        pairs_again, echoes;
    uint32_t signs, dialect;
} window_counts;

static uint32_t count_signs(const uint8_t *signs, const uint16_t *histogram, size_t size) {
    uint32_t count = 0;
    for (int i = 0; i < SIGNS; i++)
        count += histogram[signs[2 * i]] > 2u * histogram[signs[2 * i + 1]] + size / 1024;
    return count;
}

static void count_bytes(const uint8_t *window, size_t size, const uint8_t *membership,
                        const uint8_t *signs, window_counts *counts) {
    uint16_t histogram[256],
        histograms[4][256] = {{0}}; /* Four, so that a run does not wait on one counter. */
    size_t place = 0;
    for (; place + 4 <= size; place += 4)
        for (size_t lane = 0; lane < 4; lane++) histograms[lane][window[place + lane]]++;
    for (; place < size; place++) histograms[0][window[place]]++;
    uint64_t squares = 0;
    for (int byte = 0; byte < 256; byte++) {
        uint32_t count = 0;
        for (int lane = 0; lane < 4; lane++) count += histograms[lane][byte];
        for (int bit = 0; bit < CLASSES; bit++)
            counts->classes[bit] += count * (membership[byte] >> bit & 1u);
        squares += count * count;
        histogram[byte] = (uint16_t)count;
    }
    for (uint32_t dialect = 0; dialect < 6; dialect++) {
        uint32_t count = dialect < 4
                             ? count_signs(signs, histograms[(dialect + 3) % 4], size / 3)
                             : count_signs(signs + 2 * SIGNS * (dialect - 3), histogram, size);
        if (count > counts->signs) counts->signs = count, counts->dialect = dialect;
    }
    counts->size = (uint32_t)size;
    counts->chi_square = (uint32_t)(256 * squares / size - size);
}

TDZ_INLINE void count_some_patterns(const uint8_t *bytes, size_t places, window_counts *counts) {
    uint8_t calls = 0, zero_pairs = 0, wide_blanks = 0, stuffed = 0;
    for (size_t place = 0; place < places; place++) {
        uint8_t first = bytes[place], second = bytes[place + 1], third = bytes[place + 2],
                fifth = bytes[place + 4];
        uint8_t either = first | second;
        calls += (first == 0xE8) & ((fifth == 0) | (fifth == 255)) & (second != fifth) &
                 (third != fifth);
        zero_pairs += either == 0;
        uint8_t is_blank = (either == ' ') | (either == '\n') | (either == '\r');
        wide_blanks += ((first == 0) | (second == 0)) & is_blank;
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
    uint8_t *data, *membership, *signs, *rows;
    Py_ssize_t size, members, signs_size;
    if (!PyArg_ParseTuple(arguments, "y#y#y#", &data, &size, &membership, &members, &signs,
                          &signs_size))
        return NULL;
    if (members != 256 || signs_size != 3 * 2 * SIGNS) {
        PyErr_SetString(PyExc_ValueError, "the membership or the signs have the wrong length");
        return NULL;
    }
    /* Clearing this table takes as long as a hundred windows do, and most data never needs it. */
    uint32_t *heard = NULL;
    int lacks_memory = 0;
    PyObject *result =
        tdz_bytes_new((size + WINDOW - 1) / WINDOW * (Py_ssize_t)sizeof(window_counts), &rows);
    Py_BEGIN_ALLOW_THREADS
    for (Py_ssize_t start = 0; result && start < size; start += WINDOW) {
        window_counts counts = {0};
        count_bytes(data + start, (size_t)TDZ_MIN(WINDOW, size - start), membership, signs,
                    &counts);
        count_patterns(data + start, counts.size, &counts);
        if (counts.size == WINDOW && counts.chi_square < FLAT) {
            if (!heard) heard = tdz_pages_new(sizeof *heard << ECHO_BITS);
            if ((lacks_memory = !heard)) break;
            count_order(data + start, heard, &counts);
        }
        memcpy(rows, &counts, sizeof counts);
        rows += sizeof counts;
    }
    if (heard) tdz_pages_free(heard, sizeof *heard << ECHO_BITS);
    Py_END_ALLOW_THREADS
    if (!lacks_memory) return result;
    Py_DECREF(result);
    return PyErr_NoMemory();
}

PyMethodDef tdz_survey_functions[] = {
    {"survey_windows", survey_windows, METH_VARARGS, NULL},
    {0},
};
