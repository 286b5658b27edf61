/* The twin of formats/deflate/inflating.py. */
#include "_native/bindings.h"

#include <stdlib.h>

#include "formats/deflate/syntax.h"

enum { GOES_ON, ENDED, NEEDS_MORE, BROKEN, OUT_OF_MEMORY };
enum { SLACK = 16 }; /* a match is copied in pieces that may pass its end */

typedef struct {
    uint8_t *bytes;
    size_t size, capacity;
} buffer;

static bool reserve(buffer *text, size_t size) {
    if (size <= text->capacity) return true;
    size_t capacity = size + size / 2 + WINDOW;
    uint8_t *bytes = realloc(text->bytes, capacity + SLACK);
    if (bytes) text->bytes = bytes, text->capacity = capacity;
    return bytes;
}

TDZ_INLINE void copy_match(uint8_t *target, size_t length, size_t distance) {
    const uint8_t *source = target - distance;
    if (distance >= SLACK)
        for (size_t i = 0; i < length; i += SLACK) memcpy(target + i, source + i, SLACK);
    else if (distance == 1) memset(target, *source, length);
    else
        for (size_t i = 0; i < length; i++) target[i] = source[i];
}

static int inflate_tokens(bit_reader *reader, const codes *from, buffer *text, size_t most) {
    /* Local copies stay in registers, where stores of bytes cannot be taken to change them. */
    bit_reader bits = *reader;
    uint8_t *bytes = text->bytes;
    size_t size = text->size, stop = TDZ_MIN(most, text->capacity);
    int state = BROKEN;
    for (;;) {
        token next = read_token(&bits, from);
        size_t length = TDZ_MIN(next.length, LONGEST);
        if (TDZ_RARELY(size + length > stop)) {
            if (size + length > most) break;
            if (!reserve(text, size + length)) return OUT_OF_MEMORY;
            bytes = text->bytes, stop = TDZ_MIN(most, text->capacity);
        }
        if (length == 1) bytes[size] = (uint8_t)next.value;
        else if (length && next.value <= size) copy_match(bytes + size, length, next.value);
        else {
            if (!length && next.value) state = GOES_ON;
            break;
        }
        size += length;
    }
    *reader = bits, text->size = size;
    return state;
}

static int inflate_block(bit_reader *bits, codes *made, buffer *text, size_t most) {
    uint32_t final = take(bits, 1), kind = take(bits, 2), padding, length;
    if (kind == STORED) {
        if (!tdz_read_stored(bits, &padding, &length)) return BROKEN;
        bits->position += 8 * length;
        if (overrun(bits) || text->size + length > most) return BROKEN;
        if (!reserve(text, text->size + length)) return OUT_OF_MEMORY;
        memcpy(text->bytes + text->size, bits->data + bits->position / 8 - length, length);
        text->size += length;
    } else {
        header read;
        int state = tdz_read_codes(bits, kind, &read, made) ? inflate_tokens(bits, made, text, most)
                                                            : BROKEN;
        if (state != GOES_ON) return state;
    }
    return final ? ENDED : GOES_ON;
}

static void keep_window(buffer *text) {
    if (text->size <= WINDOW) return;
    memmove(text->bytes, text->bytes + text->size - WINDOW, WINDOW);
    text->size = WINDOW;
}

static PyObject *bytes_of(const buffer *text) {
    PyObject *object = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)text->size);
    if (!object) return NULL;
    tdz_prefer_huge_pages(PyBytes_AsString(object), text->size);
    memcpy(PyBytes_AsString(object), text->bytes, text->size);
    return object;
}

static PyObject *inflate_blocks(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *data, *history;
    Py_ssize_t size, limit, remembered, enough, most, unpacked = 0, wasted = 0;
    long long start;
    int keep, state = GOES_ON;
    if (!PyArg_ParseTuple(arguments, "y#Lny#nnp", &data, &size, &start, &limit, &history,
                          &remembered, &enough, &most, &keep))
        return NULL;
    if (start < 0 || limit < 0 || limit > size || most < 0) {
        PyErr_SetString(PyExc_ValueError, "the stream is out of bounds");
        return NULL;
    }
    buffer text = {NULL, (size_t)remembered, 0};
    if (!reserve(&text, text.size + 1)) return PyErr_NoMemory();
    bit_reader bits = {data, (uint64_t)start, (uint64_t)limit};
    uint64_t end = bits.position;
    Py_BEGIN_ALLOW_THREADS
    codes made;
    made.fixed = false;
    memcpy(text.bytes, history, text.size);
    while (state == GOES_ON && unpacked < enough) {
        size_t before = text.size;
        state = inflate_block(&bits, &made, &text,
                              before + (size_t)TDZ_MIN(most - unpacked, LARGEST_BLOCK));
        if (overrun(&bits)) state = NEEDS_MORE;
        if (state >= NEEDS_MORE) wasted = (Py_ssize_t)(text.size - before), text.size = before;
        else end = bits.position, unpacked += (Py_ssize_t)(text.size - before);
        if (!keep && text.size > 8 * WINDOW) keep_window(&text);
    }
    if (!keep) keep_window(&text);
    Py_END_ALLOW_THREADS
    Py_ssize_t work = (Py_ssize_t)((bits.position - (uint64_t)start) / 8) + unpacked + wasted;
    PyObject *result = state == OUT_OF_MEMORY
                           ? PyErr_NoMemory()
                           : Py_BuildValue("NKnin", bytes_of(&text), (unsigned long long)end,
                                           unpacked, state, work);
    free(text.bytes);
    return result;
}

PyMethodDef tdz_inflating_functions[] = {
    {"inflate", inflate_blocks, METH_VARARGS, NULL},
    {0},
};
