/* What formats/jpeg/image.py calls. */
#include "_native/bindings.h"
#include "formats/jpeg/reading.h"
#include "formats/jpeg/writing.h"

static const char BLOCKS[] = "tdagzip jpeg blocks";

static size_t blocks_size(const jpeg_blocks *blocks) {
    return blocks->count * (sizeof *blocks->values + 1);
}

static void blocks_free(jpeg_blocks *blocks) {
    tdz_pages_free(blocks->values, blocks_size(blocks));
    free(blocks);
}

static void capsule_free(PyObject *capsule) { blocks_free(PyCapsule_GetPointer(capsule, BLOCKS)); }

static int to_blocks(PyObject *capsule, jpeg_blocks **blocks) {
    return (*blocks = PyCapsule_GetPointer(capsule, BLOCKS)) != NULL;
}

static PyObject *refuse(void) {
    return PyErr_Format(PyExc_ValueError, "an argument is out of range");
}

static bool within(int64_t value, int64_t least, int64_t most) {
    return least <= value && value <= most;
}

/* A scan that stays within `blocks`, for the caller to free. If there is none, raise and return
 * NULL. */
static jpeg_scan *scan_new(PyObject *fields, const jpeg_blocks *blocks) {
    jpeg_scan *scan = malloc(sizeof *scan);
    PyObject *slots;
    if (!scan) return PyErr_NoMemory(), NULL;
    bool sound = PyArg_ParseTuple(fields, "iiiiiipO!", &scan->across, &scan->down, &scan->interval,
                                  &scan->first, &scan->last, &scan->low, &scan->refines,
                                  &PyList_Type, &slots) &&
                 scan->across > 0 && within((int64_t)scan->across * scan->down, 1, MOST_BLOCKS) &&
                 within(scan->interval, 1, MOST_BLOCKS) && within(scan->last, 0, 63) &&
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
                    (int64_t)blocks->count;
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

static PyObject *jpeg_blocks_new(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *header;
    Py_ssize_t size;
    jpeg_blocks made, *blocks;
    if (!PyArg_ParseTuple(arguments, "y#", &header, &size)) return NULL;
    if (!(made.header_size = read_frame(header, (size_t)size, &made.frame))) return refuse();
    memcpy(made.header, header, made.header_size);
    made.count = (size_t)blocks_before(&made.frame, made.frame.count);
    if (!(blocks = malloc(sizeof *blocks))) return PyErr_NoMemory();
    *blocks = made;
    if (!(blocks->values = tdz_pages_new(blocks_size(blocks))))
        return blocks_free(blocks), PyErr_NoMemory();
    blocks->ends = (uint8_t *)(blocks->values + blocks->count);
    PyObject *capsule = PyCapsule_New(blocks, BLOCKS, capsule_free);
    if (!capsule) blocks_free(blocks);
    return capsule;
}

static PyObject *jpeg_gather(PyObject *Py_UNUSED(module), PyObject *arguments) {
    jpeg_blocks *blocks;
    uint8_t *bytes;
    size_t size;
    if (!PyArg_ParseTuple(arguments, "O&", to_blocks, &blocks)) return NULL;
    Py_BEGIN_ALLOW_THREADS
    size = gathered_size(blocks);
    Py_END_ALLOW_THREADS
    PyObject *output = tdz_bytes_new((Py_ssize_t)size, &bytes);
    if (!output) return NULL;
    Py_BEGIN_ALLOW_THREADS
    gather(blocks, bytes);
    Py_END_ALLOW_THREADS
    return output;
}

static PyObject *jpeg_scatter(PyObject *Py_UNUSED(module), PyObject *arguments) {
    jpeg_blocks *blocks;
    const uint8_t *bytes;
    Py_ssize_t size, start;
    if (!PyArg_ParseTuple(arguments, "O&y#n", to_blocks, &blocks, &bytes, &size, &start))
        return NULL;
    if (!within(start, 0, size)) return refuse();
    size_t position = (size_t)start;
    tdz_status status;
    Py_BEGIN_ALLOW_THREADS
    status = scatter(blocks, bytes, (size_t)size, &position);
    Py_END_ALLOW_THREADS
    return status == TDZ_OK ? PyLong_FromSize_t(position) : tdz_raise(status);
}

static PyObject *jpeg_read_scan(PyObject *Py_UNUSED(module), PyObject *arguments) {
    jpeg_blocks *blocks;
    jpeg_scan *scan;
    PyObject *fields, *found;
    const uint8_t *data;
    Py_ssize_t size, start, limit;
    if (!PyArg_ParseTuple(arguments, "O&Oy#nn", to_blocks, &blocks, &fields, &data, &size, &start,
                          &limit))
        return NULL;
    if (!within(limit, 0, size) || !within(start, 0, limit)) return refuse();
    if (!(scan = scan_new(fields, blocks))) return NULL;
    uint8_t *plain = malloc((size_t)(limit - start) + SPARE);
    scan_reading result = {(size_t)start, 0,
                           malloc(2 * sizeof(uint32_t) * (size_t)(scan->across * scan->down)), 0};
    if (plain && result.deviations) {
        Py_BEGIN_ALLOW_THREADS
        read_scan(blocks, scan, data, (size_t)limit, plain, &result);
        Py_END_ALLOW_THREADS
        found = Py_BuildValue("niy#", (Py_ssize_t)result.end, result.units, result.deviations,
                              (Py_ssize_t)(sizeof(uint32_t) * result.count));
    } else {
        found = PyErr_NoMemory();
    }
    free(result.deviations), free(plain), free(scan);
    return found;
}

static PyObject *jpeg_write_scan(PyObject *Py_UNUSED(module), PyObject *arguments) {
    jpeg_blocks *blocks;
    jpeg_scan *scan;
    PyObject *fields;
    const uint8_t *deviations;
    Py_ssize_t size, room;
    int units;
    if (!PyArg_ParseTuple(arguments, "O&Oiy#n", to_blocks, &blocks, &fields, &units, &deviations,
                          &size, &room))
        return NULL;
    if (!(scan = scan_new(fields, blocks))) return NULL;
    if (!within(units, 1, scan->across * scan->down) || size % 4 || !within(room, 0, 1 << 30))
        return free(scan), refuse();
    /* A small image among many needs less than all the room. Stuffing can double a block, which
     * leaves some for markers. */
    size_t most = (size_t)TDZ_MIN((int64_t)room, 2 * SPARE * (int64_t)units * scan->slot_count),
           length = 0;
    uint8_t *plain = malloc(most + SPARE), *output = malloc(most + 1);
    tdz_status status = TDZ_NO_MEMORY;
    Py_BEGIN_ALLOW_THREADS
    if (plain && output)
        status = write_scan(blocks, scan, units, (deviation_list){deviations, deviations + size},
                            plain, output, most, &length);
    Py_END_ALLOW_THREADS
    free(plain), free(scan);
    PyObject *codes = status == TDZ_OK
                          ? PyBytes_FromStringAndSize((char *)output, (Py_ssize_t)length)
                          : tdz_raise(status);
    return free(output), codes;
}

PyMethodDef tdz_jpeg_image_functions[] = {
    {"jpeg_blocks", jpeg_blocks_new, METH_VARARGS, NULL},
    {"jpeg_gather", jpeg_gather, METH_VARARGS, NULL},
    {"jpeg_scatter", jpeg_scatter, METH_VARARGS, NULL},
    {"jpeg_read_scan", jpeg_read_scan, METH_VARARGS, NULL},
    {"jpeg_write_scan", jpeg_write_scan, METH_VARARGS, NULL},
    {0},
};
