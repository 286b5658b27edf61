/* The twins of `spell_ascii85` and `read_ascii85` in formats/spelled/alphabets.py. */
#include "_native/bindings.h"

enum { FIRST_DIGIT = '!', LAST_DIGIT = 'u' };

/* `letters` has room for a whole last group. */
static size_t spell(const uint8_t *content, size_t size, bool terse, uint8_t *letters) {
    size_t length = 0;
    for (size_t start = 0; start < size; start += 4) {
        size_t count = TDZ_MIN(size - start, 4);
        uint32_t value = 0;
        for (size_t i = 0; i < 4; i++) value = value << 8 | (i < count ? content[start + i] : 0);
        if (terse && count == 4 && !value) {
            letters[length++] = 'z';
            continue;
        }
        for (size_t i = 5; i--; value /= 85) letters[length + i] = FIRST_DIGIT + value % 85;
        length += count + 1;
    }
    return length;
}

/* `content` has room for a whole last word. */
static size_t read_groups(const uint8_t *letters, size_t size, uint8_t *content) {
    size_t length = 0;
    for (size_t start = 0; start < size;) {
        size_t count = TDZ_MIN(size - start, 5);
        uint64_t value = 0;
        if (letters[start] == 'z') {
            count = 5;
            start += 1;
        } else {
            for (size_t i = 0; i < 5; i++) {
                uint8_t digit = i < count ? letters[start + i] : LAST_DIGIT;
                if (digit < FIRST_DIGIT || digit > LAST_DIGIT) return length;
                value = 85 * value + digit - FIRST_DIGIT;
            }
            if (value >> 32) return length;
            start += 5;
        }
        for (size_t i = 0; i < 4; i++) content[length + i] = (uint8_t)(value >> (24 - 8 * i));
        length += count - 1;
    }
    return length;
}

/* The first `length` bytes of `output`, which is given up. */
static PyObject *shortened(PyObject *output, const uint8_t *bytes, size_t length) {
    PyObject *result = PyBytes_FromStringAndSize((const char *)bytes, (Py_ssize_t)length);
    Py_DECREF(output);
    return result;
}

static PyObject *spell_ascii85(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *content;
    uint8_t *letters;
    Py_ssize_t size;
    int terse;
    if (!PyArg_ParseTuple(arguments, "y#p", &content, &size, &terse)) return NULL;
    if (size > PY_SSIZE_T_MAX / 2) return PyErr_NoMemory();
    PyObject *output = tdz_bytes_new(size / 4 * 5 + 5, &letters);
    if (!output) return NULL;
    return shortened(output, letters, spell(content, (size_t)size, terse, letters));
}

static PyObject *read_ascii85(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *letters;
    uint8_t *content;
    Py_ssize_t size, zeros = 0;
    if (!PyArg_ParseTuple(arguments, "y#", &letters, &size)) return NULL;
    if (size > PY_SSIZE_T_MAX / 5) return PyErr_NoMemory();
    for (Py_ssize_t i = 0; i < size; i++) zeros += letters[i] == 'z';
    PyObject *output = tdz_bytes_new(4 * (zeros + (size - zeros) / 5 + 1), &content);
    if (!output) return NULL;
    return shortened(output, content, read_groups(letters, (size_t)size, content));
}

PyMethodDef tdz_ascii85_functions[] = {
    {"spell_ascii85", spell_ascii85, METH_VARARGS, NULL},
    {"read_ascii85", read_ascii85, METH_VARARGS, NULL},
    {0},
};
