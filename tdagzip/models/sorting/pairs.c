/* The twin of models/sorting/pairs.py, as Python sees it. */
#include "_native/bindings.h"

#define ROUNDS 3
#define LONGEST (1 << ROUNDS)

enum { ALONE = 1 << 8, EXCEPTION = 1 << 9 };

/* One round. `joined` has what to write for each pair, first byte lowest: its value, or what stands
 * for its first byte and ALONE. A byte that ends the text has its own entry in `alone`. */
TDZ_INLINE size_t join(const uint8_t *values, size_t size, const uint16_t *joined,
                       const uint16_t *alone, uint8_t *output, uint8_t **exceptions) {
    size_t count = 0, is_free = 1; /* 0 if the pair before has taken this value */
    if (!size) return 0;
    TDZ_UNROLL
    for (size_t i = 0; i < size - 1; i++) {
        uint16_t pair;
        memcpy(&pair, values + i, sizeof pair);
        size_t entry = joined[pair];
        if (exceptions && TDZ_RARELY(entry & EXCEPTION)) *(*exceptions)++ = (uint8_t)pair;
        output[count] = (uint8_t)entry;
        count += is_free;
        is_free = (entry >> 8 & 1) >= is_free;
    }
    uint32_t last = alone[values[size - 1]];
    if (exceptions && last & EXCEPTION) *(*exceptions)++ = values[size - 1];
    output[count] = (uint8_t)last;
    return count + is_free;
}

/* `pairs` has four bytes for each: its value, its two parts and its round. */
static PyObject *pack_pairs(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *text, *pairs, *order;
    Py_ssize_t size, pairs_size, order_size;
    uint8_t escape;
    if (!PyArg_ParseTuple(arguments, "y#by#y#", &text, &size, &escape, &pairs, &pairs_size, &order,
                          &order_size))
        return NULL;
    if (pairs_size % 4 || order_size != 256)
        return PyErr_Format(PyExc_ValueError, "not an alphabet");
    size_t room = 65536 * sizeof(uint16_t) + (size_t)size, count = (size_t)size;
    uint16_t *joined = tdz_pages_new(room);
    uint8_t *exceptions = malloc(count + 1), *end = exceptions;
    if (!joined || !exceptions)
        return tdz_pages_free(joined, room), free(exceptions), PyErr_NoMemory();
    uint8_t *values = (uint8_t *)(joined + 65536);
    Py_BEGIN_ALLOW_THREADS
    /* The first round also takes out the exceptions, and the last turns values into symbols. */
    for (int round = 1; round <= ROUNDS; round++) {
        uint16_t alone[256] = {0};
        for (int i = 0; i < 256; i++) alone[round == ROUNDS ? order[i] : i] = (uint16_t)(ALONE | i);
        if (round == 1) alone[escape] |= EXCEPTION;
        for (Py_ssize_t i = 0; round == 1 && i < pairs_size; i += 4)
            alone[pairs[i]] = alone[escape];
        for (int second = 0; second < 256; second++)
            memcpy(joined + 256 * second, alone, sizeof alone);
        for (Py_ssize_t i = 0; i < pairs_size; i += 4)
            if (pairs[i + 3] == round)
                joined[pairs[i + 1] | pairs[i + 2] << 8] =
                    round == ROUNDS ? alone[pairs[i]] & 255 : pairs[i];
        count = round == 1 ? join(text, count, joined, alone, values, &end)
                           : join(values, count, joined, alone, values, NULL);
    }
    Py_END_ALLOW_THREADS
    uint8_t *symbols;
    PyObject *result = tdz_bytes_new((Py_ssize_t)count, &symbols);
    if (result) {
        memcpy(symbols, values, count);
        result = Py_BuildValue("Ny#", result, exceptions, (Py_ssize_t)(end - exceptions));
    }
    free(exceptions);
    tdz_pages_free(joined, room);
    return result;
}

/* `spellings` has LONGEST bytes for each symbol, and `lengths` says how many count. The escape has
 * a length of 0. */
static PyObject *unpack_pairs(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *symbols, *exceptions, *spellings, *lengths;
    Py_ssize_t count, exception_count, spellings_size, lengths_size, size;
    if (!PyArg_ParseTuple(arguments, "y#y#y#y#n", &symbols, &count, &exceptions, &exception_count,
                          &spellings, &spellings_size, &lengths, &lengths_size, &size))
        return NULL;
    bool fits = lengths_size == 256 && spellings_size == 256 * LONGEST;
    for (int symbol = 0; fits && symbol < 256; symbol++) fits = lengths[symbol] <= LONGEST;
    if (!fits) return PyErr_Format(PyExc_ValueError, "not an alphabet");
    uint8_t *text;
    PyObject *result = tdz_bytes_new(size, &text);
    if (!result) return NULL;
    Py_ssize_t i = 0, left = size;
    Py_BEGIN_ALLOW_THREADS
    for (; i < count; i++) {
        const uint8_t *spelling = spellings + symbols[i] * LONGEST;
        Py_ssize_t length = lengths[symbols[i]];
        if (TDZ_RARELY(!length || left < LONGEST)) {
            if (!length && exception_count) spelling = exceptions++, length = 1, exception_count--;
            if (!length || length > left) break;
            memcpy(text, spelling, (size_t)length);
        } else memcpy(text, spelling, LONGEST);
        text += length, left -= length;
    }
    Py_END_ALLOW_THREADS
    return tdz_decoded(i == count && !left && !exception_count ? TDZ_OK : TDZ_CORRUPT, result);
}

PyMethodDef tdz_pairs_functions[] = {
    {"pack_pairs", pack_pairs, METH_VARARGS, NULL},
    {"unpack_pairs", unpack_pairs, METH_VARARGS, NULL},
    {0},
};
