/* The twin of formats/pixels/rows.py. */
#include "_native/bindings.h"

#include <stdlib.h>

enum { NONE, SUB, UP, AVERAGE, PAETH, BY_ROW = 2, LONGEST_PIXEL = 8 };

typedef struct {
    ptrdiff_t width, height, channels, depth, palette, filtering, interlaced;
    size_t pixel_bytes, size, extras_size;
} raster;

typedef struct {
    size_t left, top, across, down, columns, rows, row_bytes, spare_bits;
} pass;

static pass pass_of(const raster *shape, int number) {
    static const uint8_t adam7[7][4] = {{0, 0, 8, 8}, {4, 0, 8, 8}, {0, 4, 4, 8}, {2, 0, 4, 4},
                                        {0, 2, 2, 4}, {1, 0, 2, 2}, {0, 1, 1, 2}};
    const uint8_t *steps = shape->interlaced ? adam7[number] : (const uint8_t[]){0, 0, 1, 1};
    pass one = {.left = steps[0], .top = steps[1], .across = steps[2], .down = steps[3]};
    one.columns = ((size_t)shape->width + one.across - 1 - one.left) / one.across;
    one.rows = one.columns ? ((size_t)shape->height + one.down - 1 - one.top) / one.down : 0;
    size_t bits = one.columns * (size_t)(shape->channels * shape->depth);
    one.row_bytes = (bits + 7) / 8, one.spare_bits = (0 - bits) % 8;
    return one;
}

static int to_raster(PyObject *numbers, raster *shape) {
    Py_ssize_t index = 0;
#define TAKE(field, least, most) tdz_take(numbers, &index, least, most, &shape->field)
    if (!(TAKE(width, 1, 1 << 16) && TAKE(height, 1, (1 << 30) / shape->width) &&
          TAKE(channels, 1, 4) && TAKE(depth, 1, 16) && TAKE(palette, 0, 1) &&
          TAKE(filtering, NONE, BY_ROW) && TAKE(interlaced, 0, 1)))
        return 0;
    if (shape->depth & (shape->depth - 1))
        return PyErr_SetString(PyExc_ValueError, "no such depth"), 0;
    shape->pixel_bytes = (size_t)(shape->channels * ((shape->depth + 7) / 8)),
    shape->size = shape->extras_size = 0;
    for (int number = 0; number < (shape->interlaced ? 7 : 1); number++) {
        pass one = pass_of(shape, number);
        shape->size += one.rows * ((shape->filtering == BY_ROW) + one.row_bytes);
        shape->extras_size +=
            one.rows * (size_t)((shape->filtering == BY_ROW) + (one.spare_bits > 0));
    }
    return 1;
}

TDZ_INLINE uint8_t paeth(int left, int up, int corner) {
    int to_left = abs(up - corner), to_up = abs(left - corner),
        to_corner = abs(left + up - 2 * corner);
    int nearer = to_up <= to_corner ? up : corner;
    return (uint8_t)(to_left <= TDZ_MIN(to_up, to_corner) ? left : nearer);
}

/* Add `sign` times each guess to `from`. The guesses come from `row`, which has zeros before it, as
 * `above` has. */
TDZ_INLINE void filter(int way, int sign, const uint8_t *from, uint8_t *to, const uint8_t *row,
                       const uint8_t *above, size_t back, size_t size) {
    const uint8_t *left = row - back, *corner = above - back;
#define EACH(guess) \
    for (size_t i = 0; i < size; i++) to[i] = (uint8_t)(from[i] + sign * (guess))
    if (way == NONE) memcpy(to, from, size);
    if (way == SUB) EACH(left[i]);
    if (way == UP) EACH(above[i]);
    if (way == AVERAGE) EACH((left[i] + above[i]) / 2);
    if (way == PAETH) EACH(paeth(left[i], above[i], corner[i]));
}

/* Copy a row's samples to the picture or, if `packing`, from it. False if one is too large. */
TDZ_INLINE bool move_samples(const raster *shape, const pass *one, uint8_t *row, uint8_t *pixels,
                             bool packing) {
    size_t size = shape->pixel_bytes, bits = (size_t)TDZ_MIN(shape->depth, 8), position = 0;
    if (one->across == 1 && bits == 8)
        return memcpy(packing ? row : pixels, packing ? pixels : row, one->row_bytes);
    unsigned seen = 0;
    for (size_t x = 0; x < one->columns; x++)
        for (size_t index = 0; index < size; index++, position += bits) {
            uint8_t *sample = &pixels[x * one->across * size + index];
            size_t shift = 8 - position % 8 - bits;
            if (packing) row[position / 8] |= (uint8_t)(*sample << shift), seen |= *sample;
            else *sample = (uint8_t)(row[position / 8] >> shift & ((1u << bits) - 1));
        }
    return !(seen >> bits);
}

/* If `packing`, it fills `stored`, and otherwise `pixels` and `extras`. */
TDZ_INLINE tdz_status convert(const raster *shape, uint8_t *stored, uint8_t *pixels,
                              uint8_t *extras, const bool packing) {
    size_t room = LONGEST_PIXEL + (size_t)shape->width * shape->pixel_bytes,
           back = (size_t)(shape->channels * shape->depth + 7) / 8;
    uint8_t *rows = malloc(2 * room);
    if (!rows) return TDZ_NO_MEMORY;
    bool sound = true;
    for (int number = 0; number < (shape->interlaced ? 7 : 1); number++) {
        pass one = pass_of(shape, number);
        memset(rows, 0, 2 * room);
        for (size_t y = 0; y < one.rows && sound; y++, stored += one.row_bytes) {
            uint8_t *row = rows + LONGEST_PIXEL + y % 2 * room,
                    *above = rows + LONGEST_PIXEL + (1 - y % 2) * room;
            uint8_t *first = pixels + ((one.top + y * one.down) * (size_t)shape->width + one.left) *
                                          shape->pixel_bytes;
            int way = (int)shape->filtering;
            if (way == BY_ROW) way = packing ? (*stored++ = *extras++) : (*extras++ = *stored++);
            if (!(sound = way <= PAETH)) break;
            if (packing) {
                memset(row, 0, one.row_bytes);
                if (one.spare_bits)
                    sound = !((row[one.row_bytes - 1] = *extras++) >> one.spare_bits);
                sound &= move_samples(shape, &one, row, first, true);
                filter(way, -1, row, stored, row, above, back, one.row_bytes);
            } else {
                filter(way, 1, stored, row, row, above, back, one.row_bytes);
                move_samples(shape, &one, row, first, false);
                if (one.spare_bits)
                    *extras++ = (uint8_t)(row[one.row_bytes - 1] & ((1u << one.spare_bits) - 1));
            }
        }
    }
    free(rows);
    return sound ? TDZ_OK : TDZ_CORRUPT;
}

static Py_ssize_t picture_size(const raster *shape) {
    return (Py_ssize_t)TDZ_MIN((uint64_t)(shape->width * shape->height) * shape->pixel_bytes,
                               INT32_MAX);
}

static PyObject *unfilter_rows(PyObject *Py_UNUSED(module), PyObject *arguments) {
    raster shape;
    uint8_t *data, *pixels, *extras;
    Py_ssize_t size, start;
    if (!PyArg_ParseTuple(arguments, "O&y#n", to_raster, &shape, &data, &size, &start)) return NULL;
    if (start < 0 || start > size || shape.size > (size_t)(size - start))
        return PyErr_Format(PyExc_ValueError, "the picture is out of bounds");
    PyObject *first = tdz_bytes_new(picture_size(&shape), &pixels), *result = NULL;
    PyObject *second = first ? tdz_bytes_new((Py_ssize_t)shape.extras_size, &extras) : NULL;
    if (second) {
        tdz_status status;
        Py_BEGIN_ALLOW_THREADS
        status = convert(&shape, data + start, pixels, extras, false);
        Py_END_ALLOW_THREADS
        result = status == TDZ_OK        ? PyTuple_Pack(2, first, second)
                 : status == TDZ_CORRUPT ? Py_NewRef(Py_None)
                                         : tdz_raise(status);
    }
    Py_XDECREF(first);
    Py_XDECREF(second);
    return result;
}

static PyObject *filter_rows(PyObject *Py_UNUSED(module), PyObject *arguments) {
    raster shape;
    uint8_t *stored, *pixels, *extras;
    Py_ssize_t size, count;
    if (!PyArg_ParseTuple(arguments, "O&y#y#", to_raster, &shape, &pixels, &size, &extras, &count))
        return NULL;
    if (size != picture_size(&shape) || (size_t)count != shape.extras_size)
        return PyErr_Format(PyExc_ValueError, "the picture has the wrong size");
    PyObject *output = tdz_bytes_new((Py_ssize_t)shape.size, &stored);
    if (!output) return NULL;
    tdz_status status;
    Py_BEGIN_ALLOW_THREADS
    status = convert(&shape, stored, pixels, extras, true);
    Py_END_ALLOW_THREADS
    return tdz_decoded(status, output);
}

PyMethodDef tdz_pixels_functions[] = {
    {"unfilter_rows", unfilter_rows, METH_VARARGS, NULL},
    {"filter_rows", filter_rows, METH_VARARGS, NULL},
    {0},
};
