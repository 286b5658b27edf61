/* The twin of transforms/x86. */
#include "_native/bindings.h"

enum { WIDE_REACH = 4096 };

static bool is_relative_move(const uint8_t *code) {
    return ((code[1] & 0xC7) == 5) && (code[0] == 0x89 || code[0] == 0x8B || code[0] == 0x8D);
}

static void convert_calls(uint8_t *text, size_t size, bool undoing) {
    for (size_t i = 0, wide_until = 0; i + 5 <= size; i++) {
        if (is_relative_move(text + i + 1) && (text[i] & 0xFB) == 0x48) wide_until = i + WIDE_REACH;
        if (i < wide_until && i + 6 <= size && is_relative_move(text + i)) i++;
        else if ((text[i] & 0xFE) != 0xE8) continue;
        uint8_t *operand = text + i + 1;
        i += 4;
        if (operand[3] != 0 && operand[3] != 255) continue;
        int first = undoing ? 2 : 0;
        uint32_t address = operand[first] | (uint32_t)operand[1] << 8 |
                           (uint32_t)operand[2 - first] << 16 | (uint32_t)operand[3] << 24;
        address += undoing ? 0u - (uint32_t)(i + 1) : (uint32_t)(i + 1);
        operand[2 - first] = (uint8_t)address;
        operand[1] = (uint8_t)(address >> 8);
        operand[first] = (uint8_t)(address >> 16);
        operand[3] = (uint8_t)(0u - (address >> 24 & 1));
    }
}

static PyObject *x86(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *input, *output;
    Py_ssize_t size;
    int undoing;
    if (!PyArg_ParseTuple(arguments, "y#p", &input, &size, &undoing)) return NULL;
    PyObject *result = tdz_bytes_new(size, &output);
    if (!result) return NULL;
    Py_BEGIN_ALLOW_THREADS
    convert_calls(memcpy(output, input, (size_t)size), (size_t)size, undoing);
    Py_END_ALLOW_THREADS
    return result;
}

PyMethodDef tdz_x86_functions[] = {
    {"x86", x86, METH_VARARGS, NULL},
    {0},
};
