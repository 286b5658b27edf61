/* The twin of transforms/arm64. */
#include "_native/bindings.h"

enum { PAGE = 4096 };

static bool is_adrp(uint32_t word) { return (word & 0x9F000000) == 0x90000000; }

static uint32_t pages_of(uint32_t word) { return (word >> 5 & 0x7FFFF) << 2 | (word >> 29 & 3); }

static bool is_jump(uint32_t word) { return (word >> 26 & 31) == 5; }

static uint32_t moved_call(uint32_t word, uint32_t words) {
    return word >> 31 ? (word & 0xFC000000) | ((word + words) & 0x3FFFFFF) : word;
}

static uint32_t rewritten(uint32_t word, uint32_t address) {
    if (is_jump(word)) return moved_call(word, address / 4);
    if (is_adrp(word)) {
        uint32_t page = pages_of(word) + address / PAGE;
        return (word & 0x9F00001F) | (page >> 19 & 3) << 29 | (page & 0x7FFFF) << 5;
    }
    return (word & 0xFFE0001F) | (word >> 5 & 31) << 16 | (word >> 10 & 0x7FF) << 5;
}

static uint32_t restored(uint32_t word, uint32_t address) {
    if (is_jump(word)) return moved_call(word, 0u - address / 4);
    if (is_adrp(word)) {
        uint32_t pages = ((word >> 29 & 3) << 19 | (word >> 5 & 0x7FFFF)) - address / PAGE;
        return (word & 0x9F00001F) | (pages & 3) << 29 | (pages >> 2 & 0x7FFFF) << 5;
    }
    return (word & 0xFFE0001F) | (word >> 16 & 31) << 5 | (word >> 5 & 0x7FF) << 10;
}

static PyObject *arm64(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *text, *converted;
    Py_ssize_t size;
    unsigned address; /* At most 2^31, so that no address within a block wraps. */
    int undoing;
    if (!PyArg_ParseTuple(arguments, "y#Ip", &text, &size, &address, &undoing)) return NULL;
    if (size % 4) return PyErr_Format(PyExc_ValueError, "the last instruction is cut short");
    PyObject *result = tdz_bytes_new(size, &converted);
    if (!result) return NULL;
    Py_BEGIN_ALLOW_THREADS
    for (Py_ssize_t place = 0; place < size; place += 4, address += 4) {
        uint32_t word = load_word(text + place);
        word = undoing ? restored(swap_word(word), address) : swap_word(rewritten(word, address));
        store_word(converted + place, word);
    }
    Py_END_ALLOW_THREADS
    return result;
}

PyMethodDef tdz_arm64_functions[] = {
    {"arm64", arm64, METH_VARARGS, NULL},
    {0},
};
