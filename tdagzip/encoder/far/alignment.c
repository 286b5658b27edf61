/* The twin of encoder/far/alignment.py. */
#include "_native/bindings.h"

enum { POSITION_SHIFT = 16, LONGEST_RUN = 4, GUESS_BITS = 14, MOST_PENALTY = 1 << 20 };
#define MULTIPLIER 0x9E3779B1u

/* Some bytes, and a place in them. */
typedef struct {
    const uint8_t *bytes;
    Py_ssize_t size, place;
} stretch;

static bool holds(stretch one, Py_ssize_t count, bool backwards) {
    return one.place >= 0 && one.place < one.size && count >= 0 &&
           count <= (backwards ? one.place + 1 : one.size - one.place);
}

static PyObject *extend_match(PyObject *Py_UNUSED(module), PyObject *arguments) {
    stretch a, b;
    Py_ssize_t most, length = 0, gain = 0;
    int backwards, penalty, drop, behind;
    if (!PyArg_ParseTuple(arguments, "y#ny#nnpiii", &a.bytes, &a.size, &a.place, &b.bytes, &b.size,
                          &b.place, &most, &backwards, &penalty, &drop, &behind))
        return NULL;
    if (!holds(a, most, backwards) || !holds(b, most, backwards))
        return PyErr_Format(PyExc_ValueError, "the places are out of range");
    if (penalty < 0 || behind < 0 || behind > drop || TDZ_MAX(penalty, drop) > MOST_PENALTY)
        return PyErr_Format(PyExc_ValueError, "the tolerance is out of range");
    const uint8_t *ours = a.bytes + a.place, *theirs = b.bytes + b.place;
    Py_ssize_t step = backwards ? -1 : 1, lowest = backwards ? -7 : 0;
    for (Py_ssize_t count = 0; count < most;) {
        /* Where the next eight bytes agree, they are taken at once. */
        Py_ssize_t at = step * count;
        int same = count + 8 <= most &&
                           load_little(ours + at + lowest) == load_little(theirs + at + lowest)
                       ? 8
                       : ours[at] == theirs[at];
        count += TDZ_MAX(same, 1);
        if (!same) {
            if ((behind += penalty) > drop) break;
        } else if (behind >= same) {
            behind -= same;
        } else {
            length = count;
            gain += same - behind;
            behind = 0;
        }
    }
    return Py_BuildValue("nni", length, gain, behind);
}

/* Writes them to `changes` unless that is NULL, and returns their count. */
static size_t each_change(const uint8_t *ours, const uint8_t *theirs, size_t count,
                          uint64_t position, uint8_t *changes) {
    size_t found = 0;
    for (size_t done = 0; done < count; done++) {
        if (done + 8 <= count) {
            uint32_t same = low_zero_bytes(load_little(ours + done) ^ load_little(theirs + done));
            done += TDZ_MIN(same, 7);
        }
        uint8_t new = ours[done], old = theirs[done];
        if (new == old) continue;
        uint64_t change =
            (position + done) << POSITION_SHIFT | (uint64_t)new << 8 | (uint8_t)(new - old);
        if (changes) memcpy(changes + 8 * found, &change, 8);
        found++;
    }
    return found;
}

static PyObject *find_changes(PyObject *Py_UNUSED(module), PyObject *arguments) {
    stretch a, b;
    Py_ssize_t count;
    unsigned long long position;
    if (!PyArg_ParseTuple(arguments, "y#ny#nnK", &a.bytes, &a.size, &a.place, &b.bytes, &b.size,
                          &b.place, &count, &position))
        return NULL;
    if (!holds(a, count, false) || !holds(b, count, false))
        return PyErr_Format(PyExc_ValueError, "the places are out of range");
    const uint8_t *ours = a.bytes + a.place, *theirs = b.bytes + b.place;
    uint8_t *changes;
    size_t found = each_change(ours, theirs, (size_t)count, position, NULL);
    PyObject *result = tdz_bytes_new((Py_ssize_t)(8 * found), &changes);
    if (result) each_change(ours, theirs, (size_t)count, position, changes);
    return result;
}

TDZ_INLINE uint64_t position_of(const uint8_t *changes, size_t number) {
    return load_little(changes + 8 * number) >> POSITION_SHIFT;
}

static PyObject *pack_changes(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *changes;
    Py_ssize_t size;
    unsigned long long position;
    int replaces;
    if (!PyArg_ParseTuple(arguments, "y#Kp", &changes, &size, &position, &replaces)) return NULL;
    size_t count = (size_t)size / 8, length = 0;
    uint8_t *packed = malloc(1 + 11 * count); /* A varint of 64 bits has ten bytes. */
    if (!packed) return PyErr_NoMemory();
    packed[length++] = (uint8_t)replaces;
    for (size_t first = 0; first < count;) {
        uint64_t start = position_of(changes, first);
        size_t run = 1;
        while (run < TDZ_MIN(LONGEST_RUN, count - first) &&
               position_of(changes, first + run) == start + run)
            run++;
        uint64_t number = (start - position) * LONGEST_RUN + run - 1;
        for (; number >= 0x80; number >>= 7) packed[length++] = (uint8_t)(number | 0x80);
        packed[length++] = (uint8_t)number;
        position = start + run;
        for (; run; run--) packed[length++] = changes[8 * first++ + (size_t)replaces];
    }
    PyObject *result = PyBytes_FromStringAndSize((char *)packed, (Py_ssize_t)length);
    free(packed);
    return result;
}

static PyObject *count_surprises(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *data;
    Py_ssize_t size, count = 0;
    if (!PyArg_ParseTuple(arguments, "y#", &data, &size)) return NULL;
    uint8_t guesses[1 << GUESS_BITS] = {0};
    uint32_t before = 0;
    for (Py_ssize_t place = 0; place < size; place++) {
        uint32_t slot = before * MULTIPLIER >> (32 - GUESS_BITS);
        count += guesses[slot] != data[place];
        guesses[slot] = data[place];
        before = (before << 8 | data[place]) & 0xFFFF;
    }
    return PyLong_FromSsize_t(count);
}

PyMethodDef tdz_alignment_functions[] = {
    {"extend_match", extend_match, METH_VARARGS, NULL},
    {"find_changes", find_changes, METH_VARARGS, NULL},
    {"pack_changes", pack_changes, METH_VARARGS, NULL},
    {"count_surprises", count_surprises, METH_VARARGS, NULL},
    {0},
};
