/* The twin of formats/lzw/codes.py. */
#include "_native/bindings.h"

enum { WIDEST = 12, ENTRIES = 1 << WIDEST, CORRECTION = 4, LONGEST_RUN = 0xFFFF };
enum { SLOT_BITS = WIDEST + 2, SLOTS = 1 << SLOT_BITS, LONGEST_STREAM = 1 << 30 };

typedef struct {
    ptrdiff_t root_bits, high_first, early, literal;
} dialect;

/* A string is not held, but is `lengths` bytes of the text from `places` on. */
typedef struct {
    dialect way;
    uint32_t clear, count, last, last_place; /* `last` is `clear` if there is no string to extend */
    uint32_t places[ENTRIES], keys[ENTRIES];
    uint16_t lengths[ENTRIES], firsts[ENTRIES]; /* the first code with the same string */
    uint16_t homes[ENTRIES], slots[SLOTS]; /* a hash table of codes, and each one's slot */
} table;

static int to_dialect(PyObject *numbers, dialect *way) {
    Py_ssize_t index = 0;
    return tdz_take(numbers, &index, 2, 8, &way->root_bits) &&
           tdz_take(numbers, &index, 0, 1, &way->high_first) &&
           tdz_take(numbers, &index, 0, 1, &way->early) &&
           tdz_take(numbers, &index, 0, 1, &way->literal);
}

static table *table_new(dialect way) {
    table *t = calloc(1, sizeof *t);
    if (!t) return NULL;
    t->way = way, t->last = t->clear = 1u << way.root_bits, t->count = t->clear + 2;
    for (uint16_t symbol = 0; symbol < t->clear; symbol++)
        t->lengths[symbol] = 1, t->firsts[symbol] = symbol;
    return t;
}

static uint32_t width_of(const table *t) {
    return TDZ_MIN(top_bit(t->count + (uint32_t)t->way.early) + 1, WIDEST);
}

/* The slot that holds a code's string plus a symbol, or else the empty one that would. */
static uint32_t slot_of(const table *t, uint32_t key) {
    uint32_t slot = key * 0x9E3779B1u >> (32 - SLOT_BITS);
    while (t->slots[slot] && t->keys[t->slots[slot]] != key) slot = (slot + 1) % SLOTS;
    return slot;
}

/* The first half of `extend`, which is all that reading needs. */
static bool grow(table *t) {
    if (t->last == t->clear || t->count == ENTRIES) return false;
    t->places[t->count] = t->last_place;
    t->lengths[t->count++] = (uint16_t)(t->lengths[t->last] + 1);
    return true;
}

static void extend(table *t, uint8_t symbol) {
    if (!grow(t)) return;
    uint32_t code = t->count - 1, key = (uint32_t)t->firsts[t->last] << 8 | symbol;
    uint32_t slot = slot_of(t, key);
    if (!t->slots[slot]) t->slots[slot] = (uint16_t)code, t->keys[code] = key;
    t->firsts[code] = t->slots[slot], t->homes[code] = (uint16_t)slot;
}

static uint32_t expected(const table *t, const uint8_t *text, size_t place, size_t size) {
    if (place == size || text[place] >= t->clear) return ENTRIES;
    uint32_t code = text[place], longer;
    while (!t->way.literal && ++place < size &&
           (longer = t->slots[slot_of(t, code << 8 | text[place])]))
        code = longer;
    return code;
}

/* Move past a code whose string lies at `place`, and return the place after it. */
static size_t take(table *t, uint32_t code, size_t place) {
    if (code == t->clear)
        while (t->count > t->clear + 2) t->slots[t->homes[--t->count]] = 0;
    t->last = code, t->last_place = (uint32_t)place;
    return place + t->lengths[code];
}

static uint32_t code_at(const table *t, const uint8_t *packed, size_t position, uint32_t width) {
    const uint8_t *first = packed + position / 8;
    uint32_t used = position % 8, window = 0;
    for (uint32_t i = 0; 8 * i < used + width; i++)
        window |= (uint32_t)first[i] << (t->way.high_first ? 16 - 8 * i : 8 * i);
    return window >> (t->way.high_first ? 24 - used - width : used) & ((1u << width) - 1);
}

/* Returns the position after the code. Only the bytes that it reaches are touched. */
static size_t put_code(const table *t, uint8_t *packed, size_t position, uint32_t width,
                       uint32_t code) {
    uint8_t *first = packed + position / 8;
    uint32_t used = position % 8, window = code << (t->way.high_first ? 24 - used - width : used);
    for (uint32_t i = 0; 8 * i < used + width; i++) {
        uint8_t part = (uint8_t)(window >> (t->way.high_first ? 16 - 8 * i : 8 * i));
        first[i] = i || !used ? part : first[i] | part;
    }
    return position + width;
}

typedef struct {
    size_t size, codes, bits;
    int ended;
} extent;

/* With no `text` to fill, it only measures. It leaves the table as new. */
static extent read_codes(table *t, const uint8_t *packed, size_t length, size_t most,
                         uint8_t *text) {
    extent found = {0};
    for (uint32_t width; !found.ended && found.bits + (width = width_of(t)) <= 8 * length;
         found.bits += width) {
        uint32_t code = code_at(t, packed, found.bits, width);
        if ((found.ended = code == t->clear + 1)) continue;
        grow(t);
        if (code >= t->count || found.size + t->lengths[code] > most) break;
        for (size_t i = 0; text && i < t->lengths[code]; i++) /* The copy may overlap itself. */
            text[found.size + i] = code < t->clear ? (uint8_t)code : text[t->places[code] + i];
        found.size = take(t, code, found.size), found.codes++;
    }
    take(t, t->clear, 0);
    return found;
}

/* Returns the bytes of `corrections`, which has room for one to each code. */
static size_t correct(table *t, const uint8_t *packed, const uint8_t *text, extent found,
                      uint8_t *corrections) {
    size_t place = 0, position = 0, length = 0;
    for (uint32_t run = 0; found.codes--;) {
        uint32_t width = width_of(t), code = code_at(t, packed, position, width);
        extend(t, place < found.size ? text[place] : 0);
        if (run < LONGEST_RUN && code == expected(t, text, place, found.size)) run++;
        else store_word(corrections + length, run | code << 16), length += CORRECTION, run = 0;
        place = take(t, code, place), position += width;
    }
    return length;
}

static PyObject *lzw_unpack(PyObject *Py_UNUSED(module), PyObject *arguments) {
    dialect way;
    uint8_t *packed, *text;
    Py_ssize_t length, most;
    if (!PyArg_ParseTuple(arguments, "O&y#n", to_dialect, &way, &packed, &length, &most))
        return NULL;
    table *t = table_new(way);
    if (!t) return PyErr_NoMemory();
    size_t limit = (size_t)TDZ_MIN(TDZ_MAX(most, 0), LONGEST_STREAM), corrected;
    extent found;
    Py_BEGIN_ALLOW_THREADS
    found = read_codes(t, packed, (size_t)length, limit, NULL);
    Py_END_ALLOW_THREADS
    uint8_t *corrections = malloc(CORRECTION * found.codes + 1);
    PyObject *result =
        corrections ? tdz_bytes_new((Py_ssize_t)found.size, &text) : PyErr_NoMemory();
    if (result) {
        Py_BEGIN_ALLOW_THREADS
        read_codes(t, packed, (size_t)length, limit, text);
        corrected = correct(t, packed, text, found, corrections);
        Py_END_ALLOW_THREADS
        result = Py_BuildValue("Ny#in", result, corrections, (Py_ssize_t)corrected, found.ended,
                               (Py_ssize_t)found.bits);
    }
    free(corrections);
    free(t);
    return result;
}

/* `bits` comes in as the room, and goes out as what was written. */
static tdz_status write_codes(table *t, const uint8_t *text, size_t size, const uint8_t *later,
                              size_t count, int ended, uint8_t *packed, size_t *bits) {
    size_t place = 0, position = 0;
    for (uint32_t run = 0; count || place < size;) {
        uint32_t width = width_of(t), code;
        extend(t, place < size ? text[place] : 0);
        if (count && run == (load_word(later) & LONGEST_RUN)) {
            code = load_word(later) >> 16, later += CORRECTION, count--, run = 0;
            if (code >= t->count || code == t->clear + 1 || t->lengths[code] > size - place)
                return TDZ_CORRUPT;
            if (code < t->clear ? text[place] != code
                                : memcmp(text + place, text + t->places[code], t->lengths[code]))
                return TDZ_CORRUPT;
        } else {
            code = expected(t, text, place, size), run++;
        }
        if (code == ENTRIES || position + width > *bits) return TDZ_CORRUPT;
        position = put_code(t, packed, position, width, code), place = take(t, code, place);
    }
    if (ended && position + width_of(t) > *bits) return TDZ_CORRUPT;
    *bits = ended ? put_code(t, packed, position, width_of(t), t->clear + 1) : position;
    return TDZ_OK;
}

static PyObject *lzw_repack(PyObject *Py_UNUSED(module), PyObject *arguments) {
    dialect way;
    uint8_t *text, *corrections;
    Py_ssize_t size, length, room;
    int ended;
    if (!PyArg_ParseTuple(arguments, "O&y#y#pn", to_dialect, &way, &text, &size, &corrections,
                          &length, &ended, &room))
        return NULL;
    if (length % CORRECTION || size > LONGEST_STREAM)
        return PyErr_Format(PyExc_ValueError, "the text or its corrections have the wrong length");
    /* There is at most a code for each symbol and each correction, and one for the end. */
    size_t count = (size_t)length / CORRECTION;
    size_t bits = 8 * TDZ_MIN((size_t)TDZ_MAX(room, 0), ((size_t)size + count + 2) * WIDEST / 8);
    table *t = table_new(way);
    uint8_t *packed = malloc(bits / 8 + 1);
    tdz_status status = TDZ_NO_MEMORY;
    Py_BEGIN_ALLOW_THREADS
    if (t && packed)
        status = write_codes(t, text, (size_t)size, corrections, count, ended, packed, &bits);
    Py_END_ALLOW_THREADS
    PyObject *result = status == TDZ_OK
                           ? PyBytes_FromStringAndSize((char *)packed, (Py_ssize_t)(bits + 7) / 8)
                           : tdz_raise(status);
    free(packed);
    free(t);
    return result;
}

PyMethodDef tdz_lzw_functions[] = {
    {"lzw_unpack", lzw_unpack, METH_VARARGS, NULL},
    {"lzw_repack", lzw_repack, METH_VARARGS, NULL},
    {0},
};
