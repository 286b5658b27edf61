/* What formats/jpeg/image.py calls. */
#include "_native/bindings.h"
#include "formats/jpeg/reading.h"
#include "formats/jpeg/writing.h"

static const char TILES[] = "tdagzip jpeg tiles";

static size_t tiles_size(const jpeg_tiles *tiles) {
    return tiles->count * (sizeof *tiles->values + 1);
}

static void tiles_free(jpeg_tiles *tiles) {
    tdz_pages_free(tiles->values, tiles_size(tiles));
    free(tiles);
}

static void capsule_free(PyObject *capsule) { tiles_free(PyCapsule_GetPointer(capsule, TILES)); }

static int to_tiles(PyObject *capsule, jpeg_tiles **tiles) {
    return (*tiles = PyCapsule_GetPointer(capsule, TILES)) != NULL;
}

static PyObject *refuse(void) {
    return PyErr_Format(PyExc_ValueError, "an argument is out of range");
}

static bool within(int64_t value, int64_t least, int64_t most) {
    return least <= value && value <= most;
}

/* A scan that stays within `tiles`, for the caller to free. If there is none, raise and return
 * NULL. */
static jpeg_scan *scan_new(PyObject *fields, const jpeg_tiles *tiles) {
    jpeg_scan *scan = malloc(sizeof *scan);
    PyObject *slots;
    if (!scan) return PyErr_NoMemory(), NULL;
    bool sound = PyArg_ParseTuple(fields, "iiiiiipO!", &scan->across, &scan->down, &scan->interval,
                                  &scan->first, &scan->last, &scan->low, &scan->refines,
                                  &PyList_Type, &slots) &&
                 scan->across > 0 && within((int64_t)scan->across * scan->down, 1, MOST_TILES) &&
                 within(scan->interval, 1, MOST_TILES) && within(scan->last, 0, 63) &&
                 within(scan->first, 0, scan->last) && within(scan->low, 0, MOST_LOW) &&
                 within(PyList_Size(slots), 1, scan->first ? 1 : MOST_SLOTS);
    scan->slot_count = sound ? (int)PyList_Size(slots) : 0;
    for (int i = 0; sound && i < scan->slot_count; i++) {
        jpeg_slot *slot = &scan->slots[i];
        const uint8_t *dc, *ac;
        Py_ssize_t dc_size, ac_size;
        sound = PyArg_ParseTuple(PyList_GetItem(slots, i), "iiiiy#y#", &slot->first, &slot->right,
                                 &slot->below, &slot->component, &dc, &dc_size, &ac, &ac_size) &&
                (slot->first | slot->right | slot->below) >= 0 &&
                within(slot->component, 0, MOST_COMPONENTS - 1) &&
                slot->first + (int64_t)(scan->across - 1) * slot->right +
                        (int64_t)(scan->down - 1) * slot->below <
                    (int64_t)tiles->count;
        if (!sound) break;
        huffman_code *codes = scan->codes[slot->component];
        slot->dc_code = &codes[0], slot->ac_code = &codes[1];
        if (!i || slot[-1].component != slot->component)
            sound = fill_code(&codes[0], dc, (size_t)dc_size) &&
                    fill_code(&codes[1], ac, (size_t)ac_size);
    }
    if (sound) return scan;
    if (!PyErr_Occurred()) refuse();
    return free(scan), NULL;
}

static PyObject *jpeg_tiles_new(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *header;
    Py_ssize_t size;
    jpeg_tiles made, *tiles;
    if (!PyArg_ParseTuple(arguments, "y#", &header, &size)) return NULL;
    if (!(made.header_size = read_layout(header, (size_t)size, &made.layout))) return refuse();
    memcpy(made.header, header, made.header_size);
    made.count = (size_t)tiles_before(&made.layout, made.layout.count);
    if (!(tiles = malloc(sizeof *tiles))) return PyErr_NoMemory();
    *tiles = made;
    if (!(tiles->values = tdz_pages_new(tiles_size(tiles))))
        return tiles_free(tiles), PyErr_NoMemory();
    tiles->ends = (uint8_t *)(tiles->values + tiles->count);
    PyObject *capsule = PyCapsule_New(tiles, TILES, capsule_free);
    if (!capsule) tiles_free(tiles);
    return capsule;
}

static PyObject *jpeg_gather(PyObject *Py_UNUSED(module), PyObject *arguments) {
    jpeg_tiles *tiles;
    uint8_t *bytes;
    size_t size;
    if (!PyArg_ParseTuple(arguments, "O&", to_tiles, &tiles)) return NULL;
    Py_BEGIN_ALLOW_THREADS
    size = gathered_size(tiles);
    Py_END_ALLOW_THREADS
    PyObject *output = tdz_bytes_new((Py_ssize_t)size, &bytes);
    if (!output) return NULL;
    Py_BEGIN_ALLOW_THREADS
    gather(tiles, bytes);
    Py_END_ALLOW_THREADS
    return output;
}

static PyObject *jpeg_scatter(PyObject *Py_UNUSED(module), PyObject *arguments) {
    jpeg_tiles *tiles;
    const uint8_t *bytes;
    Py_ssize_t size, start;
    if (!PyArg_ParseTuple(arguments, "O&y#n", to_tiles, &tiles, &bytes, &size, &start)) return NULL;
    if (!within(start, 0, size)) return refuse();
    size_t position = (size_t)start;
    tdz_status status;
    Py_BEGIN_ALLOW_THREADS
    status = scatter(tiles, bytes, (size_t)size, &position);
    Py_END_ALLOW_THREADS
    return status == TDZ_OK ? PyLong_FromSize_t(position) : tdz_raise(status);
}

static PyObject *jpeg_read_scan(PyObject *Py_UNUSED(module), PyObject *arguments) {
    jpeg_tiles *tiles;
    jpeg_scan *scan;
    PyObject *fields, *found;
    const uint8_t *data;
    Py_ssize_t size, start, limit;
    if (!PyArg_ParseTuple(arguments, "O&Oy#nn", to_tiles, &tiles, &fields, &data, &size, &start,
                          &limit))
        return NULL;
    if (!within(limit, 0, size) || !within(start, 0, limit)) return refuse();
    if (!(scan = scan_new(fields, tiles))) return NULL;
    uint8_t *plain = malloc((size_t)(limit - start) + SPARE);
    scan_reading result = {(size_t)start, 0,
                           malloc(2 * sizeof(uint32_t) * (size_t)(scan->across * scan->down)), 0};
    if (plain && result.oddities) {
        Py_BEGIN_ALLOW_THREADS
        read_scan(tiles, scan, data, (size_t)limit, plain, &result);
        Py_END_ALLOW_THREADS
        found = Py_BuildValue("niy#", (Py_ssize_t)result.end, result.units, result.oddities,
                              (Py_ssize_t)(sizeof(uint32_t) * result.count));
    } else {
        found = PyErr_NoMemory();
    }
    free(result.oddities), free(plain), free(scan);
    return found;
}

static PyObject *jpeg_write_scan(PyObject *Py_UNUSED(module), PyObject *arguments) {
    jpeg_tiles *tiles;
    jpeg_scan *scan;
    PyObject *fields;
    const uint8_t *oddities;
    Py_ssize_t size, room;
    int units;
    if (!PyArg_ParseTuple(arguments, "O&Oiy#n", to_tiles, &tiles, &fields, &units, &oddities, &size,
                          &room))
        return NULL;
    if (!(scan = scan_new(fields, tiles))) return NULL;
    if (!within(units, 1, scan->across * scan->down) || size % 4 || !within(room, 0, 1 << 30))
        return free(scan), refuse();
    /* A small image among many needs less than all the room. Stuffing can double a tile, which
     * leaves some for markers. */
    size_t most = (size_t)TDZ_MIN((int64_t)room, 2 * SPARE * (int64_t)units * scan->slot_count),
           length = 0;
    uint8_t *plain = malloc(most + SPARE), *output = malloc(most + 1);
    tdz_status status = TDZ_NO_MEMORY;
    Py_BEGIN_ALLOW_THREADS
    if (plain && output)
        status = write_scan(tiles, scan, units, (oddity_list){oddities, oddities + size}, plain,
                            output, most, &length);
    Py_END_ALLOW_THREADS
    free(plain), free(scan);
    PyObject *codes = status == TDZ_OK
                          ? PyBytes_FromStringAndSize((char *)output, (Py_ssize_t)length)
                          : tdz_raise(status);
    return free(output), codes;
}

PyMethodDef tdz_jpeg_image_functions[] = {
    {"jpeg_tiles", jpeg_tiles_new, METH_VARARGS, NULL},
    {"jpeg_gather", jpeg_gather, METH_VARARGS, NULL},
    {"jpeg_scatter", jpeg_scatter, METH_VARARGS, NULL},
    {"jpeg_read_scan", jpeg_read_scan, METH_VARARGS, NULL},
    {"jpeg_write_scan", jpeg_write_scan, METH_VARARGS, NULL},
    {0},
};
