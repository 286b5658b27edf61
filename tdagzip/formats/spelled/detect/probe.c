/* The twin of formats/spelled/detect/probe.py. */
#include "_native/bindings.h"

enum { WINDOW = 128, STRIDE = 256 };
enum { NOTHING, LIKE_BASE64, LIKE_HEX, LIKE_ASCII85 };
enum {
    MOST_WORDS = 16,
    VARIETY_OF_BASE64 = 26,
    VARIETY_OF_ASCII85 = 48,
    MOST_LINES_OF_ASCII85 = 6,
    FEWEST_HEX_DIGITS = 32,
    FEWEST_HEX_LETTERS = 2,
    FEWEST_OF_A_CASE = 8,
    FEWEST_DIGITS = 3,
};

static const char IN_NO_MARK[] = "!$()<=?@[]^`{|}~.", NOT_IN_HEX[] = "/_";

/* An int, because the loops join these by | to avoid branches, and Clang warns of that on bools. */
TDZ_INLINE int within(uint8_t byte, uint8_t first, uint8_t last) {
    return (uint8_t)(byte - first) <= (uint8_t)(last - first);
}

static bool has_any(const bool *seen, const char *characters) {
    while (*characters && !seen[(uint8_t)*characters]) characters++;
    return *characters != 0;
}

static int look_at(const uint8_t *window) {
    /* Compilers turn this loop into vector code, and few windows get past what it counts. */
    uint8_t text = 0, digits = 0, small = 0, capitals = 0, hex_letters = 0, in_hex_marks = 0;
    for (int i = 0; i < WINDOW; i++) {
        uint8_t byte = window[i];
        text += within(byte, 32, 126) | within(byte, '\t', '\n') | (byte == '\r');
        digits += within(byte, '0', '9');
        small += within(byte, 'a', 'z');
        capitals += within(byte, 'A', 'Z');
        hex_letters += within(byte | 32, 'a', 'f');
        in_hex_marks += (byte == 'x') | (byte == 'n') | (byte == 'r');
    }
    if (text < WINDOW) return NOTHING;
    bool only_hex = small + capitals == hex_letters + in_hex_marks;
    if (only_hex ? hex_letters < FEWEST_HEX_LETTERS || digits + hex_letters < FEWEST_HEX_DIGITS
                 : TDZ_MIN(small, capitals) < FEWEST_OF_A_CASE || 4 * capitals < small ||
                       digits < FEWEST_DIGITS)
        return NOTHING;

    bool seen[128] = {0}, in_word = false;
    int variety = 0, hex_variety = 0, words = 0, lines = 0, ascii85 = 0;
    for (int i = 0; i < WINDOW; i++) {
        uint8_t byte = window[i];
        bool is_letter = within(byte | 32, 'a', 'z') | within(byte, '/', '9') | (byte == '+') |
                         (byte == '-') | (byte == '_');
        words += is_letter & !in_word;
        in_word = is_letter;
        lines += byte > ' ' && (i == 0 || window[i - 1] <= ' ');
        ascii85 += (byte <= 'u') | (byte == 'z'); /* That includes white space. */
        variety += !seen[byte & 127];
        seen[byte & 127] = true;
    }
    for (int i = 0; i < 6; i++) hex_variety += seen['a' + i] + seen['A' + i];
    bool is_foreign = has_any(seen, IN_NO_MARK) || (only_hex && has_any(seen, NOT_IN_HEX));
    if (only_hex) return hex_variety >= FEWEST_HEX_LETTERS && !is_foreign ? LIKE_HEX : NOTHING;
    if (!is_foreign)
        return words <= MOST_WORDS && variety >= VARIETY_OF_BASE64 ? LIKE_BASE64 : NOTHING;
    bool is_ascii85 = ascii85 == WINDOW && variety >= VARIETY_OF_ASCII85;
    return is_ascii85 && lines <= MOST_LINES_OF_ASCII85 ? LIKE_ASCII85 : NOTHING;
}

static PyObject *next_spelled(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *data;
    Py_ssize_t size, place;
    int look = NOTHING;
    if (!PyArg_ParseTuple(arguments, "y#n", &data, &size, &place)) return NULL;
    if (place < 0) return PyErr_Format(PyExc_ValueError, "the start is negative");
    Py_BEGIN_ALLOW_THREADS
    while (place <= size - WINDOW && !(look = look_at(data + place))) place += STRIDE;
    Py_END_ALLOW_THREADS
    return Py_BuildValue("ni", look ? place : (Py_ssize_t)-1, look);
}

PyMethodDef tdz_spelled_probe_functions[] = {
    {"next_spelled", next_spelled, METH_VARARGS, NULL},
    {0},
};
