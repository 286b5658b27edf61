/* The twin of formats/sqlite/writing.py. Each function returns false for corrupt input. */
#include "_native/bindings.h"
#include "formats/sqlite/cells.h"

/* A cell outgrows its record's types and body by at most 4 + 3 + 9 + 3 bytes, and a value that has
 * no length of its own adds at most 9 before it is checked. */
enum { SLACK = 32 };

typedef struct {
    span layouts, rows, values, free;
    uint64_t row_id;
    span row; /* What is left of it, with its newline. */
    uint8_t *types, *body, *built;
    cell *cells;
    uint64_t *order;
} writer;

static bool number(span *from, size_t least, size_t most, size_t *result) {
    uint64_t value = 0;
    for (int shift = 0; shift < 35 && from->at < from->end; shift += 7) {
        uint8_t byte = *from->at++;
        value |= (uint64_t)(byte & 127) << shift;
        *result = (size_t)value;
        if (byte < 128) return (byte || !shift) && least <= value && value <= most;
    }
    return false;
}

static uint8_t *put_big(uint8_t *to, uint64_t value, size_t width) {
    while (width--) *to++ = (uint8_t)(value >> 8 * width);
    return to;
}

TDZ_NOINLINE uint8_t *put_varint(uint8_t *to, uint64_t value) {
    size_t length = varint_length(value), last_bits = length == 9 ? 8 : 7;
    for (size_t i = length - 1; i--;) *to++ = (uint8_t)(value >> (last_bits + 7 * i) | 128);
    *to++ = (uint8_t)(length == 9 ? value : value & 127);
    return to;
}

static bool decimal(span field, bool *negative, uint64_t *digits, size_t *places) {
    *negative = left(field) && *field.at == '-';
    field.at += *negative;
    *digits = *places = 0;
    for (const uint8_t *at = field.at; at < field.end; at++) {
        if ('0' <= *at && *at <= '9') *digits = 10 * *digits + (uint64_t)(*at - '0');
        else if (*at != '.' || *places || at == field.at || at + 1 == field.end) return false;
        else *places = (size_t)(field.end - at - 1);
    }
    return left(field) && left(field) - (*places > 0) <= MOST_DIGITS;
}

TDZ_NOINLINE bool integer(span field, uint64_t most, uint64_t *result) {
    bool negative;
    size_t places;
    if (!decimal(field, &negative, result, &places) || places) return false;
    if (negative) *result = 0 - *result;
    return *result <= most;
}

/* Long division, so that no floating-point unit has a say in the result. */
static bool real(span field, uint64_t *bits) {
    bool negative;
    uint64_t rest, scale = 1;
    size_t places;
    if (!decimal(field, &negative, &rest, &places) || rest >> 53) return false;
    *bits = (uint64_t)negative << 63;
    if (!rest) return true;
    while (places--) scale *= 10;
    int exponent = bit_length(rest) - bit_length(scale);
    if (exponent > 0) scale <<= exponent;
    else rest <<= -exponent;
    if (rest < scale) rest <<= 1, exponent--;
    uint64_t mantissa = 0;
    for (int i = 0; i < 53; i++) {
        uint64_t fits = rest >= scale;
        mantissa = mantissa << 1 | fits;
        rest = (rest - (scale & (0 - fits))) << 1;
    }
    /* No tie can occur, as a quotient that ends has at most 53 bits. The leading 1 carries into the
     * exponent, whose bias is 1023. */
    *bits |= ((uint64_t)(exponent + 1022) << 52) + mantissa + (rest > scale);
    return true;
}

static bool next_field(writer *w, span *field) {
    if (!left(w->row)) return false;
    field->at = field->end = w->row.at;
    while (*field->end != SEPARATOR && *field->end != '\n') field->end++;
    w->row.at = field->end + 1;
    return true;
}

/* Writes at `*to`, where a text or a blob may take `room` bytes. */
static bool value(writer *w, span field, size_t room, uint8_t **to, uint64_t *serial,
                  uint32_t *age) {
    *serial = NULL_TYPE, *age = 0;
    if (!left(field)) return true;
    uint8_t mark = *field.at;
    span rest = {field.at + 1, field.end};
    uint64_t n = 0;
    if (mark == OUTSIDE_TEXT || mark == OUTSIDE_BLOB) {
        if (!integer(rest, room, &n) || !take(&w->values, n, &rest)) return false;
        *serial = (mark == OUTSIDE_TEXT ? TEXTS : BLOBS) + 2 * n;
        *to = put(*to, rest);
        return true;
    }
    if (mark == HEX_BLOB || mark == BITS) {
        if (mark == BITS ? left(rest) != 16 : left(rest) % 2 || left(rest) / 2 > room) return false;
        *serial = mark == BITS ? REAL : BLOBS + left(rest);
        for (; rest.at < rest.end; rest.at++) {
            const char *digit = memchr(HEX_DIGITS, *rest.at, 16);
            if (!digit) return false;
            n = n << 4 | (uint64_t)(digit - HEX_DIGITS);
            if (left(rest) % 2) *(*to)++ = (uint8_t)n;
        }
        return true;
    }
    if (all_numerals(field)) {
        if (integer(field, UINT64_MAX, &n)) *serial = integer_type(n);
        else if (memchr(field.at, '.', left(field)) && real(field, &n)) *serial = REAL;
        else return false;
        if (*serial < REAL) *age = age_of(n);
    } else {
        span text = TEXT <= mark && mark <= BIG_TEXT ? rest : field;
        size_t length = left(text) << (mark == LITTLE_TEXT || mark == BIG_TEXT);
        if (length > room) return false;
        uint8_t *at = *to;
        for (; text.at < text.end; text.at++) {
            if (mark == BIG_TEXT) *at++ = 0;
            *at++ = *text.at == NEWLINE ? '\n' : *text.at;
            if (mark == LITTLE_TEXT) *at++ = 0;
        }
        *serial = TEXTS + 2 * length, *to = at;
        return true;
    }
    *to = put_big(*to, n, WIDTHS[*serial]);
    return true;
}

/* Builds the next row's cell at `built->start`. */
static bool write_cell(writer *w, size_t type, size_t size, cell *built) {
    const uint8_t *newline = memchr(w->rows.at, '\n', left(w->rows));
    if (!newline) return false;
    w->row = (span){w->rows.at, newline + 1};
    w->rows.at = newline + 1;
    uint8_t *to = w->built + built->start, *types = w->types, *body = w->body;
    span field;
    uint64_t n, length = 0, own = 0;
    built->age = 0;
    if (is_interior(type)) {
        if (!next_field(w, &field) || !integer(field, UINT32_MAX, &n)) return false;
        to = put_big(to, n, 4);
    }
    if (is_table(type)) {
        n = 1;
        if (!next_field(w, &field) || (left(field) && !integer(field, UINT64_MAX, &n)))
            return false;
        w->row_id += n;
    }
    if (type != TABLE_INTERIOR) {
        if (!next_field(w, &field)) return false;
        if (*field.at == PAYLOAD) {
            span local;
            field.at++;
            if (!integer(field, INT32_MAX, &length) ||
                !take(&w->values, local_length((size_t)length, type, size), &local))
                return false;
            body = put(body, local);
            if (left(local) < length) {
                if (!next_field(w, &field) || !integer(field, UINT32_MAX, &n)) return false;
                body = put_big(body, n, 4);
            }
        } else {
            do {
                if (!value(w, field, size - (size_t)length, &body, &n, &built->age)) return false;
                types = put_varint(types, n);
                length = (uint64_t)((types - w->types) + (body - w->body));
                if (length > size) return false;
            } while (next_field(w, &field));
            n = (uint64_t)(types - w->types);
            own = varint_length(n + varint_length(n + 1));
        }
        to = put_varint(to, length + own);
    }
    if (is_table(type)) to = put_varint(to, w->row_id);
    if (own) to = put_varint(to, (uint64_t)(types - w->types) + own);
    to = put(put(to, (span){w->types, types}), (span){w->body, body});
    built->end = (uint32_t)(to - w->built);
    return !left(w->row);
}

/* The page is already zeros where its free bytes run out. */
static void take_free(span *free, uint8_t *to, size_t length) {
    length = TDZ_MIN(length, left(*free));
    memcpy(to, free->at, length);
    free->at += length;
}

static bool write_page(writer *w, size_t size, uint8_t *page) {
    size_t type, count, listed, length;
    span free;
    if (!number(&w->layouts, 0, TABLE_LEAF, &type) || !is_page_type(type) ||
        !number(&w->layouts, 1, size / 4, &count) || !number(&w->layouts, 0, 1 << 30, &listed) ||
        !number(&w->layouts, 0, size, &length) || !take(&w->free, length, &free))
        return false;
    size_t pointers = header_length(type), floor = pointers + 2 * count;
    for (size_t i = 0; i < count; i++) {
        w->cells[i].start = i ? w->cells[i - 1].end : 0;
        if (!write_cell(w, type, size, &w->cells[i]) || floor + w->cells[i].end > size)
            return false;
    }

    memset(page, 0, size);
    take_free(&free, page + 1, 2);
    take_free(&free, page + 5, pointers - 5);
    predicted_order(w->cells, count, (uint32_t)(listed ? listed - 1 : 0), w->order);
    size_t top = size, rank = count - 1;
    for (size_t i = 0; i < count; i++) {
        size_t step = 0, hole = 0;
        if (listed && !number(&w->layouts, 0, 2 * count - 1, &step)) return false;
        if (step & 1 && !number(&w->layouts, 1, size, &hole)) return false;
        rank = (rank + 1 + step / 2) % count;
        cell placed = w->cells[w->order[rank]];
        span bytes = {w->built + placed.start, w->built + placed.end};
        if (floor + hole + left(bytes) > top) return false;
        top -= hole + left(bytes);
        take_free(&free, put(page + top, bytes), hole);
        put_big(page + pointers + 2 * w->order[rank], top, 2);
    }
    take_free(&free, page + floor, top - floor);
    page[0] = (uint8_t)type;
    put_big(page + 3, count, 2);
    page[5] ^= (uint8_t)(top >> 8), page[6] ^= (uint8_t)top;
    return !left(free);
}

static PyObject *write_pages(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *sizes;
    writer w = {0};
    span *sources[] = {&w.layouts, &w.rows, &w.values, &w.free};
    Py_ssize_t lengths[4];
    if (!PyArg_ParseTuple(arguments, "O!y#y#y#y#", &PyList_Type, &sizes, &w.layouts.at, &lengths[0],
                          &w.rows.at, &lengths[1], &w.values.at, &lengths[2], &w.free.at,
                          &lengths[3]))
        return NULL;
    for (int i = 0; i < 4; i++) sources[i]->end = sources[i]->at + lengths[i];
    ptrdiff_t size, total = 0, largest = SMALLEST_PAGE;
    for (Py_ssize_t at = 0; at < PyList_Size(sizes) && total <= 1 << 30; total += size) {
        if (!tdz_take(sizes, &at, SMALLEST_PAGE, LARGEST_PAGE, &size)) return NULL;
        largest = TDZ_MAX(largest, size);
    }
    uint8_t *pages;
    PyObject *result = tdz_bytes_new(total, &pages);
    if (!result) return NULL;
    size_t room = (size_t)largest + SLACK;
    w.types = malloc(room), w.body = malloc(room), w.built = malloc(2 * room);
    w.cells = malloc(room / 4 * sizeof *w.cells), w.order = malloc(room / 4 * sizeof *w.order);
    tdz_status status = w.types && w.body && w.built && w.cells && w.order ? TDZ_OK : TDZ_NO_MEMORY;
    for (Py_ssize_t at = 0; total && status == TDZ_OK; total -= size, pages += size) {
        bool valid = tdz_take(sizes, &at, SMALLEST_PAGE, TDZ_MIN(largest, total), &size);
        Py_BEGIN_ALLOW_THREADS
        if (!valid || !write_page(&w, (size_t)size, pages)) status = TDZ_CORRUPT, size = 0;
        Py_END_ALLOW_THREADS
    }
    for (int i = 0; i < 4; i++)
        if (status == TDZ_OK && left(*sources[i])) status = TDZ_CORRUPT;
    free(w.types), free(w.body), free(w.built), free(w.cells), free(w.order);
    return tdz_decoded(status, result);
}

PyMethodDef tdz_sqlite_writing_functions[] = {
    {"sqlite_write_pages", write_pages, METH_VARARGS, NULL},
    {0},
};
