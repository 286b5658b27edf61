/* The twin of slices.py. */
#include "_native/bindings.h"

enum { ROW = 1020, WORD = 4, SLICE = ROW + WORD, LABEL = 22 };

#if (defined(__x86_64__) && defined(__GNUC__))
#include <cpuid.h>
#include <immintrin.h>

#define CARRYLESS __attribute__((target("pclmul")))
#define CRC_POLYNOMIAL 0xEDB88320u
enum { LANES = 4, LANE = 16 };

/* A remainder times x^count. The highest power is in the lowest bit. */
static uint32_t shifted(uint32_t remainder, int count) {
    while (count--) remainder = remainder >> 1 ^ (remainder & 1) * CRC_POLYNOMIAL;
    return remainder;
}

/* What moves the two halves of a lane `bits` further on. Multiplying itself adds 33. */
static __m128i mover(int bits) {
    return _mm_set_epi64x(shifted(1u << 31, bits - 33), shifted(1u << 31, bits + 64 - 33));
}

CARRYLESS static inline __m128i folded(__m128i lane, __m128i by, __m128i onto) {
    __m128i low = _mm_clmulepi64_si128(lane, by, 0), high = _mm_clmulepi64_si128(lane, by, 0x11);
    return _mm_xor_si128(_mm_xor_si128(low, high), onto);
}

/* Each row is folded onto its last 16 bytes, which keeps its remainder. Four zeros are imagined
 * before it, to make its length a multiple of the lanes'. */
CARRYLESS static void checksums_of(const uint8_t *rows, size_t count, uint8_t *checksums) {
    __m128i far = mover(8 * LANES * LANE), near = mover(8 * LANE), lanes[LANES];
    uint32_t of_byte[256];
    for (uint32_t byte = 0; byte < 256; byte++) of_byte[byte] = shifted(byte, 8);
    for (; count--; rows += ROW, checksums += WORD) {
        __m128i start = _mm_xor_si128(_mm_loadu_si128((const void *)rows), _mm_cvtsi32_si128(-1));
        lanes[0] = _mm_slli_si128(start, WORD);
        for (int i = 1; i < LANES; i++)
            lanes[i] = _mm_loadu_si128((const void *)(rows + i * LANE - WORD));
        for (int at = LANES * LANE - WORD; at < ROW; at += LANES * LANE)
            for (int i = 0; i < LANES; i++)
                lanes[i] =
                    folded(lanes[i], far, _mm_loadu_si128((const void *)(rows + at + i * LANE)));
        for (int i = 1; i < LANES; i++) lanes[0] = folded(lanes[0], near, lanes[i]);
        uint8_t last[LANE];
        uint32_t remainder = 0;
        _mm_storeu_si128((void *)last, lanes[0]);
        for (int i = 0; i < LANE; i++)
            remainder = remainder >> 8 ^ of_byte[(remainder ^ last[i]) & 0xFF];
        store_word(checksums, ~remainder);
    }
}

static bool can_fold(void) {
    unsigned a, b, c, d;
    return __get_cpuid(1, &a, &b, &c, &d) && c & bit_PCLMUL;
}
#endif

/* None where zlib's own is as fast as ours would be. */
static PyObject *parity_checksums(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *rows;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(arguments, "y#", &rows, &size)) return NULL;
#ifdef CARRYLESS
    if (can_fold()) {
        uint8_t *checksums;
        PyObject *result = tdz_bytes_new(size / ROW * WORD, &checksums);
        if (result) checksums_of(rows, (size_t)size / ROW, checksums);
        return result;
    }
#endif
    Py_RETURN_NONE;
}

static PyObject *parity_slices(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *rows, *checksums, *labels;
    uint8_t *slice;
    Py_ssize_t size, skipped, checksums_size, labels_size;
    unsigned first, id, spacing;
    if (!PyArg_ParseTuple(arguments, "y#ny#IIy#I", &rows, &size, &skipped, &checksums,
                          &checksums_size, &first, &id, &labels, &labels_size, &spacing))
        return NULL;
    Py_ssize_t count = checksums_size / WORD;
    if (!spacing || skipped < 0 || skipped > size / ROW - count) {
        PyErr_SetString(PyExc_ValueError, "the slices do not fit the rows");
        return NULL;
    }
    PyObject *result = tdz_bytes_new(count * SLICE, &slice);
    for (Py_ssize_t i = 0; result && i < count; i++, slice += SLICE) {
        uint32_t number = first + (uint32_t)i;
        memcpy(slice, rows + (skipped + i) * ROW, ROW);
        if (number % spacing == 0 && labels_size >= LABEL) {
            memcpy(slice, labels, LABEL);
            labels += LABEL, labels_size -= LABEL;
        }
        store_word(slice + ROW, load_word(checksums + i * WORD) ^ id ^ number);
    }
    return result;
}

PyMethodDef tdz_slices_functions[] = {
    {"parity_checksums", parity_checksums, METH_VARARGS, NULL},
    {"parity_slices", parity_slices, METH_VARARGS, NULL},
    {0},
};
