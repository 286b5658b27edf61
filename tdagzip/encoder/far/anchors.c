/* The twin of encoder/far/anchors.py. */
#include "_native/bindings.h"

#include <stdlib.h>

enum {
    LONGEST_KEY = 64,
    LEAST_GAP = 16,
    CHECK_BITS = 16,
    BATCH = 256,
    AHEAD = 8,
    SMALL_PAGE = 4096
};
#define MULTIPLIER 0x9E3779B97F4A7C15u

typedef struct {
    uint64_t place, hash;
} anchor;

TDZ_INLINE uint16_t pair_at(const uint8_t *bytes) {
    uint16_t pair;
    memcpy(&pair, bytes, sizeof pair);
    return pair;
}

TDZ_INLINE bool is_anchor(const uint8_t *eight, uint16_t below) {
    uint32_t total = 0x8000 + 40503u * pair_at(eight) + 28493u * pair_at(eight + 2) +
                     55009u * pair_at(eight + 4) + 13657u * pair_at(eight + 6);
    return (uint16_t)total < below;
}

TDZ_INLINE uint64_t hash(const uint8_t *key, size_t length) {
    uint64_t value = 0;
    for (size_t place = 0; place < length; place += 8) {
        value = (value + load_little(key + place)) * MULTIPLIER;
        value ^= value >> 29;
    }
    return value * MULTIPLIER;
}

/* A byte for each of BATCH places. Even and odd places go apart, so that compilers make vector code
 * of each. */
static void test_places(const uint8_t *data, uint16_t below, uint16_t *pairs) {
    for (int i = 0; i < BATCH / 2; i++) pairs[i] = is_anchor(data + 2 * i, below);
    for (int i = 0; i < BATCH / 2; i++)
        pairs[i] |= (uint16_t)(is_anchor(data + 2 * i + 1, below) << 8);
}

/* `found` has room for size / LEAST_GAP anchors. Returns their count. */
static size_t find(const uint8_t *data, size_t size, size_t spacing, size_t key, anchor *found) {
    uint16_t below = (uint16_t)(65536 / spacing);
    size_t count = 0, next = 0, start = 0;
    for (; start + BATCH + key <= size; start += BATCH) {
        uint16_t pairs[BATCH / 2];
        test_places(data + start, below, pairs);
        for (size_t eight = 0; eight < BATCH; eight += 8)
            for (uint64_t marks = load_little((uint8_t *)pairs + eight); marks;
                 marks &= marks - 1) {
                size_t place = start + eight + low_zero_bytes(marks);
                if (place < next) continue;
                found[count++] = (anchor){place, hash(data + place, key)};
                next = place + LEAST_GAP;
            }
    }
    for (size_t place = TDZ_MAX(start, next); place + key <= size; place++)
        if (is_anchor(data + place, below)) {
            found[count++] = (anchor){place, hash(data + place, key)};
            place += LEAST_GAP - 1;
        }
    return count;
}

TDZ_INLINE uint32_t rank(uint64_t check) { return low_zero_bits(check | 256); }

typedef struct {
    unsigned long long bits, spacing, key, position, near, first;
} noting;

/* Each hit takes the place of an anchor: its position, and the distance back. Returns their count.
 */
static size_t note(uint64_t *slots, noting how, anchor *anchors, size_t count) {
    size_t hits = 0;
    for (size_t i = 0; i < count; i++) {
        TDZ_PREFETCH(slots + (anchors[TDZ_MIN(i + AHEAD, count - 1)].hash >> (64 - how.bits)));
        uint64_t *slot = slots + (anchors[i].hash >> (64 - how.bits)),
                 position = how.position + anchors[i].place;
        uint64_t check = (uint16_t)(anchors[i].hash >> 16), before = *slot >> CHECK_BITS,
                 old_check = (uint16_t)*slot;
        uint64_t age = position + 1 - before,
                 lifetime = (how.spacing << how.bits) / 4 << rank(old_check);
        if (before && old_check == check) {
            if (age < how.near && before > how.first) continue;
            anchors[hits++] = (anchor){position, age};
        } else if (before && rank(old_check) > rank(check) && age < lifetime) {
            continue;
        }
        *slot = (position + 1) << CHECK_BITS | check;
    }
    return hits;
}

/* With no `slots`, return the anchors themselves. */
static PyObject *run(const uint8_t *data, size_t size, uint64_t *slots, noting how) {
    if (how.spacing < 2 || how.spacing > 65536)
        return PyErr_Format(PyExc_ValueError, "the spacing is out of range");
    if (!how.key || how.key > LONGEST_KEY || how.key % 8)
        return PyErr_Format(PyExc_ValueError, "the key's length is out of range");
    anchor *anchors = malloc((size / LEAST_GAP + 1) * sizeof *anchors);
    if (!anchors) return PyErr_NoMemory();
    size_t count;
    Py_BEGIN_ALLOW_THREADS
    count = find(data, size, (size_t)how.spacing, (size_t)how.key, anchors);
    /* Anchors fall anywhere in the table, and each small page that they reach costs two faults. */
    if (slots && 2 * count >= (sizeof *slots << how.bits) / SMALL_PAGE)
        tdz_prefer_huge_pages(slots, sizeof *slots << how.bits);
    if (slots) count = note(slots, how, anchors, count);
    Py_END_ALLOW_THREADS
    PyObject *result =
        PyBytes_FromStringAndSize((char *)anchors, (Py_ssize_t)(count * sizeof *anchors));
    free(anchors);
    return result;
}

static PyObject *find_anchors(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *data;
    Py_ssize_t size;
    noting how = {.key = LONGEST_KEY};
    if (!PyArg_ParseTuple(arguments, "y#K", &data, &size, &how.spacing)) return NULL;
    return run(data, (size_t)size, NULL, how);
}

static PyObject *note_anchors(PyObject *Py_UNUSED(module), PyObject *arguments) {
    Py_buffer table;
    const uint8_t *data;
    Py_ssize_t size;
    noting how;
    if (!PyArg_ParseTuple(arguments, "w*y#KKKKKK", &table, &data, &size, &how.bits, &how.spacing,
                          &how.key, &how.position, &how.near, &how.first))
        return NULL;
    bool fits = how.bits >= 1 && how.bits <= 27 && table.len == 8 << how.bits &&
                (uintptr_t)table.buf % 8 == 0;
    PyObject *result = fits ? run(data, (size_t)size, table.buf, how)
                            : PyErr_Format(PyExc_ValueError, "the table has the wrong size");
    PyBuffer_Release(&table);
    return result;
}

PyMethodDef tdz_anchors_functions[] = {
    {"find_anchors", find_anchors, METH_VARARGS, NULL},
    {"note_anchors", note_anchors, METH_VARARGS, NULL},
    {0},
};
