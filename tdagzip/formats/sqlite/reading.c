/* The twins of `read_page` in formats/sqlite/encode.py, and of `next_leaf` in its detect.py.
 * Each function that reads returns false if the page is unsound. */
#include "_native/bindings.h"
#include "formats/sqlite/cells.h"

enum { LONG_TEXT = 384, LONG_BLOB = 65 };
/* No row is 8 times as long as its cell: a row id of one byte can differ from the last by 19
 * digits, but its cell has four. The cells read before their sum is found too great fill at most
 * two pages. */
enum { MOST_GROWTH = 2 * 8 };

typedef struct {
    uint8_t *layout, *rows, *values, *free; /* Each is where its next byte goes. */
    uint32_t *spills;
    const uint8_t *first_value;
    uint64_t row_id;
    cell *cells;
    uint64_t *order, *predicted;
    uint32_t *ranks;
} reader;

static uint64_t big(span bytes, bool is_signed) {
    uint64_t value = is_signed && left(bytes) && *bytes.at > 127 ? UINT64_MAX : 0;
    while (bytes.at < bytes.end) value = value << 8 | *bytes.at++;
    return value;
}

static size_t u16(const uint8_t *bytes) { return (size_t)(bytes[0] << 8 | bytes[1]); }

static bool varint(span *from, uint64_t *number) {
    *number = 0;
    for (size_t length = 1; from->at < from->end; length++) {
        uint8_t byte = *from->at++;
        *number = length == 9 ? *number << 8 | byte : *number << 7 | (byte & 127);
        if (length == 9 || byte < 128) return varint_length(*number) == length;
    }
    return false;
}

static uint8_t *put_number(uint8_t *to, size_t number) {
    for (; number > 127; number >>= 7) *to++ = (uint8_t)(number | 128);
    *to++ = (uint8_t)number;
    return to;
}

/* With a point before the last `places` digits, if there are any. */
TDZ_NOINLINE uint8_t *put_decimal(uint8_t *to, uint64_t digits, int places) {
    uint8_t reversed[MOST_DIGITS + 1];
    int count = 0;
    for (; digits || count <= places; digits /= 10)
        reversed[count++] = (uint8_t)('0' + digits % 10);
    while (count--) {
        *to++ = reversed[count];
        if (places && count == places) *to++ = '.';
    }
    return to;
}

static uint8_t *put_integer(uint8_t *to, uint64_t number) {
    if (number >> 63) *to++ = '-', number = 0 - number;
    return put_decimal(to, number, 0);
}

static uint8_t *put_hex(uint8_t *to, uint8_t mark, span value) {
    for (*to++ = mark; value.at < value.end; value.at++) {
        *to++ = (uint8_t)HEX_DIGITS[*value.at >> 4];
        *to++ = (uint8_t)HEX_DIGITS[*value.at & 15];
    }
    return to;
}

static uint8_t *put_real(uint8_t *to, span value) {
    uint64_t bits = big(value, false), positive = bits << 1 >> 1;
    double magnitude, scale = 1;
    memcpy(&magnitude, &positive, sizeof magnitude);
    for (int places = 1; places < MOST_DIGITS; places++) {
        double scaled = magnitude * (scale *= 10);
        if (!(scaled < 1e15)) break;
        int64_t digits = ((int64_t)(2 * scaled) + 1) / 2;
        double nearest = (double)digits / scale;
        if (nearest != magnitude) continue;
        if (bits >> 63) *to++ = '-';
        return put_decimal(to, (uint64_t)digits, places);
    }
    return put_hex(to, BITS, value);
}

static bool every_other_is_zero(span value, size_t first) {
    for (size_t i = first; i < left(value); i += 2)
        if (value.at[i]) return false;
    return true;
}

/* NULL if it cannot be spelled. */
static uint8_t *put_text(uint8_t *to, span value) {
    size_t first = 0, stride = 2, length = left(value);
    bool even = length && length % 2 == 0;
    if (even && every_other_is_zero(value, 1)) *to++ = LITTLE_TEXT;
    else if (even && every_other_is_zero(value, 0)) *to++ = BIG_TEXT, first = 1;
    else stride = 1;
    if (all_numerals(value)) *to++ = TEXT;
    for (size_t i = first; i < length; i += stride) {
        uint8_t byte = value.at[i];
        if (byte <= PAYLOAD || byte == NEWLINE || byte == SEPARATOR) return NULL;
        *to++ = byte == '\n' ? NEWLINE : byte;
    }
    return to;
}

static uint8_t *put_field(reader *r, uint8_t *to, uint64_t serial, span value) {
    if (serial == NULL_TYPE) return to;
    if (serial == REAL) return put_real(to, value);
    if (serial < BLOBS) return put_integer(to, big(value, true) + (serial == ONE));
    if (serial % 2 == 0 && left(value) < LONG_BLOB) return put_hex(to, HEX_BLOB, value);
    uint8_t *end = serial % 2 && left(value) < LONG_TEXT ? put_text(to, value) : NULL;
    if (end) return end;
    r->values = put(r->values, value);
    *to++ = serial % 2 ? OUTSIDE_TEXT : OUTSIDE_BLOB;
    return put_decimal(to, left(value), 0);
}

/* Clears `shortest` if a number in it could have been shorter. */
static bool read_record(reader *r, span payload, uint32_t *age, bool *shortest) {
    span types, value, body = payload;
    uint64_t end, serial;
    if (!varint(&body, &end)) return false;
    size_t own = (size_t)(body.at - payload.at);
    if (end <= own || !take(&body, end - own, &types)) return false;
    *shortest = varint_length(end - 1) == own;
    while (left(types)) {
        if (!varint(&types, &serial) || (ONE < serial && serial < BLOBS) ||
            !take(&body, serial < BLOBS ? WIDTHS[serial] : (serial - BLOBS) / 2, &value))
            return false;
        *age = 0;
        if (NULL_TYPE < serial && serial < REAL) {
            uint64_t number = big(value, true);
            *shortest &= integer_type(number) == serial;
            *age = age_of(number);
        }
        r->rows = put_field(r, r->rows, serial, value);
        *r->rows++ = SEPARATOR;
    }
    return !left(body);
}

/* Writes a separator after each field. */
static bool read_cell(reader *r, span *from, size_t type, size_t size, uint32_t *age) {
    span word, payload;
    uint64_t length = 0, before = r->row_id;
    *age = 0;
    if (is_interior(type)) {
        if (!take(from, 4, &word)) return false;
        r->rows = put_integer(r->rows, big(word, false));
        *r->rows++ = SEPARATOR;
    }
    if (type != TABLE_INTERIOR && !varint(from, &length)) return false;
    if (is_table(type)) {
        if (!varint(from, &r->row_id)) return false;
        if (r->row_id - before != 1) r->rows = put_integer(r->rows, r->row_id - before);
        *r->rows++ = SEPARATOR;
    }
    if (type == TABLE_INTERIOR) return true;
    if (length > INT32_MAX || !take(from, local_length((size_t)length, type, size), &payload))
        return false;
    if (left(payload) == length) {
        uint8_t *rows = r->rows, *values = r->values;
        bool shortest;
        if (!read_record(r, payload, age, &shortest)) return false;
        if (shortest) return true;
        r->rows = rows, r->values = values, *age = 0;
    }
    r->values = put(r->values, payload);
    *r->rows++ = PAYLOAD;
    r->rows = put_integer(r->rows, length);
    *r->rows++ = SEPARATOR;
    if (left(payload) == length) return true;
    if (!take(from, 4, &word)) return false;
    r->rows = put_integer(r->rows, big(word, false));
    *r->rows++ = SEPARATOR;
    *r->spills++ = (uint32_t)(r->values - r->first_value);
    *r->spills++ = (uint32_t)big(word, false);
    *r->spills++ = (uint32_t)(length - left(payload));
    return true;
}

/* Leaves the steps in `predicted`, and returns how many are 0. */
TDZ_NOINLINE size_t find_steps(reader *r, size_t count, uint32_t settled) {
    predicted_order(r->cells, count, settled, r->predicted);
    for (size_t i = 0; i < count; i++) r->ranks[r->predicted[i]] = (uint32_t)i;
    size_t zeros = 0;
    for (size_t i = 0, next = 0; i < count; i++) {
        size_t rank = r->ranks[r->order[i]];
        r->predicted[i] = rank >= next ? rank - next : rank + count - next;
        zeros += !r->predicted[i];
        next = rank + 1;
    }
    return zeros;
}

static bool spell(reader *r, const uint8_t *page, size_t size, size_t count) {
    size_t type = page[0], pointers = header_length(type), floor = pointers + 2 * count;
    cell *cells = r->cells;
    for (size_t i = 0, used = floor; i < count; i++) {
        size_t start = u16(page + pointers + 2 * i);
        if (start < floor || start > size) return false;
        span from = {page + start, page + size};
        if (!read_cell(r, &from, type, size, &cells[i].age)) return false;
        r->rows[-1] = '\n';
        cells[i].start = (uint32_t)start, cells[i].end = (uint32_t)(from.at - page);
        if ((used += cells[i].end - start) > size) return false;
        r->order[i] = (uint64_t)(size - start) << 16 | i;
    }

    sort_cells(r->order, count);
    uint8_t *header = r->free;
    r->free = put(put(header, (span){page + 1, page + 3}), (span){page + 5, page + pointers});
    size_t top = size, holes = 0;
    for (size_t i = 0; i < count; top = cells[r->order[i++]].start) {
        size_t end = cells[r->order[i]].end;
        if (end > top) return false;
        r->free = put(r->free, (span){page + end, page + top});
        holes += end < top;
    }
    header[2] ^= (uint8_t)(top >> 8), header[3] ^= (uint8_t)top;
    r->free = put(r->free, (span){page + floor, page + top});
    while (r->free > header && !r->free[-1]) r->free--;

    size_t first = count - 1, zeros = find_steps(r, count, 0);
    while (first && cells[r->order[first - 1]].age < cells[r->order[first]].age) first--;
    uint32_t settled = zeros < count;
    for (size_t i = 0; settled && i <= first; i++)
        settled = TDZ_MAX(settled, cells[r->order[i]].age);
    if (settled && find_steps(r, count, settled) <= zeros) find_steps(r, count, settled = 0);
    size_t listed = zeros < count || holes ? 1 + settled : 0;
    r->layout = put_number(put_number(r->layout, type), count);
    r->layout = put_number(put_number(r->layout, listed), (size_t)(r->free - header));
    top = size;
    for (size_t i = 0; listed && i < count; top = cells[r->order[i++]].start) {
        size_t hole = top - cells[r->order[i]].end;
        r->layout = put_number(r->layout, 2 * (size_t)r->predicted[i] + (hole > 0));
        if (hole) r->layout = put_number(r->layout, hole);
    }
    return true;
}

static PyObject *read_page(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *page;
    Py_ssize_t length;
    long long row_id;
    if (!PyArg_ParseTuple(arguments, "y#L", &page, &length, &row_id)) return NULL;
    size_t size = (size_t)length;
    if (size < SMALLEST_PAGE || size > LARGEST_PAGE || !is_page_type(page[0])) Py_RETURN_NONE;
    size_t count = u16(page + 3);
    if (!count || count > size / 4) Py_RETURN_NONE;
    const reader start = {
        .layout = malloc(6 * count + 16),
        .rows = malloc(MOST_GROWTH * size),
        .values = malloc(2 * size),
        .free = malloc(size),
        .spills = malloc(3 * count * sizeof(uint32_t)),
        .cells = malloc(count * sizeof(cell)),
        .order = malloc(count * sizeof(uint64_t)),
        .predicted = malloc(count * sizeof(uint64_t)),
        .ranks = malloc(count * sizeof(uint32_t)),
    };
    void *buffers[] = {start.layout, start.rows,  start.values,    start.free, start.spills,
                       start.cells,  start.order, start.predicted, start.ranks};
    bool allocated = true;
    for (size_t i = 0; i < sizeof buffers / sizeof *buffers; i++) allocated &= buffers[i] != NULL;
    reader r = start;
    r.first_value = r.values, r.row_id = (uint64_t)row_id;
    PyObject *result;
    if (!allocated) result = PyErr_NoMemory();
    else if (!spell(&r, page, size, count)) result = Py_NewRef(Py_None);
    else
        result = Py_BuildValue("y#y#y#y#Ly#", start.layout, r.layout - start.layout, start.rows,
                               r.rows - start.rows, start.values, r.values - start.values,
                               start.free, r.free - start.free, (long long)r.row_id, start.spills,
                               (uint8_t *)r.spills - (uint8_t *)start.spills);
    for (size_t i = 0; i < sizeof buffers / sizeof *buffers; i++) free(buffers[i]);
    return result;
}

enum { MOST_FRAGMENTS = 60, LANES = 32 };

static bool is_leaf(span page) {
    const uint8_t *at = page.at;
    size_t freeblock = u16(at + 1), count = u16(at + 3), content = u16(at + 5);
    if (!count || 8 + 2 * count > content || at[7] > MOST_FRAGMENTS || content >= left(page) ||
        (freeblock && freeblock <= content) || (count > 1 && u16(at + 8) == u16(at + 10)))
        return false;
    /* A later header's count is too low for a pointer, so false ones do not make this quadratic. */
    size_t lowest = LARGEST_PAGE;
    for (size_t i = 0; i < count && lowest >= content; i++)
        lowest = TDZ_MIN(lowest, u16(at + 8 + 2 * i));
    return lowest == content;
}

/* What `is_leaf` implies of single bytes, in a form that compilers test many places at once in. */
static inline uint8_t may_be_leaf(const uint8_t *at) {
    return ((at[0] == INDEX_LEAF) | (at[0] == TABLE_LEAF)) & (at[7] <= MOST_FRAGMENTS) &
           (at[3] <= at[5]) & (at[8] >= at[5]);
}

static PyObject *next_leaf(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *data;
    Py_ssize_t size, start;
    if (!PyArg_ParseTuple(arguments, "y#n", &data, &size, &start)) return NULL;
    for (start = TDZ_MAX(start, 0); start <= size - SMALLEST_PAGE; start += LANES) {
        uint8_t any = 0;
        for (int i = 0; i < LANES; i++) any |= may_be_leaf(data + start + i);
        for (Py_ssize_t at = start; any && at < start + LANES && at <= size - SMALLEST_PAGE; at++)
            if ((data[at] == INDEX_LEAF || data[at] == TABLE_LEAF) &&
                is_leaf((span){data + at, data + size}))
                return PyLong_FromSsize_t(at);
    }
    return PyLong_FromLong(-1);
}

PyMethodDef tdz_sqlite_reading_functions[] = {
    {"sqlite_read_page", read_page, METH_VARARGS, NULL},
    {"sqlite_next_leaf", next_leaf, METH_VARARGS, NULL},
    {0},
};
