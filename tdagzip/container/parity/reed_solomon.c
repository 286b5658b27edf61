/* The twin of reed_solomon.py. */
#include "_native/bindings.h"

#if defined(__x86_64__) || defined(_M_X64)
#include <immintrin.h>
#define HAS_AVX2
#if defined(__GNUC__)
#define AVX2 __attribute__((target("avx2")))
#else
#define AVX2
#endif
#endif

enum { ROW = 1020, POLYNOMIAL = 0x1002D, LAST_OF_BASIS = 0x800, BITS = 16 };
enum { SYMBOLS = ROW / 2, PLANE = 512, NIBBLES = BITS / 4 };

/* A row with its symbols' low and high bytes apart, as a byte shuffle needs them. */
typedef struct {
    uint8_t low[PLANE], high[PLANE];
} row;

/* A factor's product with each value of each nibble of a symbol. */
typedef struct {
    uint8_t low[NIBBLES][16], high[NIBBLES][16];
} products;

typedef struct {
    products of_basis[BITS]; /* Products are linear in the factor, so these make any point's. */
    void (*butterflies)(row *rows, size_t half, const products *twiddle, bool inverse);
    void (*add)(row *, const row *);
} field;

static uint32_t doubled(uint32_t symbol) {
    return symbol << 1 ^ (symbol >> (BITS - 1)) * POLYNOMIAL;
}

static uint32_t times(uint32_t symbol, uint32_t factor) {
    uint32_t product = 0;
    for (; factor; factor >>= 1, symbol = doubled(symbol)) product ^= symbol * (factor & 1);
    return product;
}

static void tabulate(products *table, uint32_t factor) {
    for (int nibble = 0; nibble < NIBBLES; nibble++) {
        uint8_t *low = table->low[nibble], *high = table->high[nibble];
        low[0] = high[0] = 0;
        for (int bit = 1; bit < 16; bit *= 2, factor = doubled(factor))
            for (int rest = 0; rest < bit; rest++) {
                low[bit + rest] = (uint8_t)(low[rest] ^ factor);
                high[bit + rest] = (uint8_t)(high[rest] ^ factor >> 8);
            }
    }
}

TDZ_INLINE void add_bytes(void *target, const void *source, size_t size) {
    uint8_t *__restrict sum = target;
    const uint8_t *__restrict term = source;
    for (size_t i = 0; i < size; i++) sum[i] ^= term[i];
}

static void add(row *sum, const row *term) { add_bytes(sum, term, sizeof(row)); }

static void add_times(row *sum, const row *term, const products *table) {
    for (int i = 0; i < SYMBOLS; i++) {
        int a = term->low[i] & 15, b = term->low[i] >> 4;
        int c = term->high[i] & 15, d = term->high[i] >> 4;
        sum->low[i] ^= table->low[0][a] ^ table->low[1][b] ^ table->low[2][c] ^ table->low[3][d];
        sum->high[i] ^=
            table->high[0][a] ^ table->high[1][b] ^ table->high[2][c] ^ table->high[3][d];
    }
}

static void butterflies(row *rows, size_t half, const products *twiddle, bool inverse) {
    for (row *low = rows; low < rows + half; low++) {
        if (inverse) add(low + half, low);
        add_times(low, low + half, twiddle);
        if (!inverse) add(low + half, low);
    }
}

#ifdef HAS_AVX2
AVX2 static void add_avx2(row *sum, const row *term) { add_bytes(sum, term, sizeof(row)); }

AVX2 TDZ_INLINE __m256i load(const uint8_t *bytes) {
    return _mm256_loadu_si256((const __m256i *)bytes);
}

AVX2 TDZ_INLINE void store(uint8_t *bytes, __m256i vector) {
    _mm256_storeu_si256((__m256i *)bytes, vector);
}

/* Both steps in one pass over the rows. */
AVX2 TDZ_INLINE void butterflies_in(row *rows, size_t half, const products *table, bool inverse) {
    __m256i lows[NIBBLES], highs[NIBBLES], mask = _mm256_set1_epi8(15);
    for (int n = 0; n < NIBBLES; n++) {
        lows[n] = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)table->low[n]));
        highs[n] = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)table->high[n]));
    }
    for (row *a = rows, *b = rows + half; a < rows + half; a++, b++)
        for (int i = 0; i < PLANE; i += (int)sizeof(__m256i)) {
            __m256i low = load(a->low + i), high = load(a->high + i);
            __m256i other[2] = {load(b->low + i), load(b->high + i)};
            if (inverse) {
                store(b->low + i, other[0] = _mm256_xor_si256(other[0], low));
                store(b->high + i, other[1] = _mm256_xor_si256(other[1], high));
            }
            for (int n = 0; n < NIBBLES; n++) {
                __m256i bytes = n % 2 ? _mm256_srli_epi16(other[n / 2], 4) : other[n / 2];
                __m256i nibbles = _mm256_and_si256(bytes, mask);
                low = _mm256_xor_si256(low, _mm256_shuffle_epi8(lows[n], nibbles));
                high = _mm256_xor_si256(high, _mm256_shuffle_epi8(highs[n], nibbles));
            }
            store(a->low + i, low), store(a->high + i, high);
            if (!inverse) {
                store(b->low + i, _mm256_xor_si256(other[0], low));
                store(b->high + i, _mm256_xor_si256(other[1], high));
            }
        }
}

AVX2 static void butterflies_avx2(row *rows, size_t half, const products *table, bool inverse) {
    if (inverse) butterflies_in(rows, half, table, true);
    else butterflies_in(rows, half, table, false);
}
#endif

static void start_field(field *gf, bool is_avx2) {
    uint32_t element = LAST_OF_BASIS;
    for (int bit = BITS; bit--; element ^= times(element, element))
        tabulate(&gf->of_basis[bit], element);
    gf->butterflies = butterflies, gf->add = add;
#ifdef HAS_AVX2
    if (is_avx2) gf->butterflies = butterflies_avx2, gf->add = add_avx2;
#else
    (void)is_avx2;
#endif
}

static products point(const field *gf, size_t number) {
    products table = {0};
    for (; number; number &= number - 1)
        add_bytes(&table, &gf->of_basis[low_zero_bits(number)], sizeof table);
    return table;
}

/* Both transforms recurse, so that the short steps work on rows that are still in the cache. */
static void evaluate(const field *gf, row *rows, size_t count, size_t first) {
    size_t half = count / 2;
    if (!half) return;
    products twiddle = point(gf, first >> low_zero_bits(half));
    gf->butterflies(rows, half, &twiddle, false);
    evaluate(gf, rows, half, first);
    evaluate(gf, rows + half, half, first + half);
}

static void interpolate(const field *gf, row *rows, size_t count, size_t first) {
    size_t half = count / 2;
    if (!half) return;
    interpolate(gf, rows, half, first);
    interpolate(gf, rows + half, half, first + half);
    products twiddle = point(gf, first >> low_zero_bits(half));
    gf->butterflies(rows, half, &twiddle, true);
}

static void differentiate(const field *gf, row *rows, size_t count) {
    for (size_t term = 0; term < count; term++) {
        memset(&rows[term], 0, sizeof(row));
        for (size_t bit = 1; bit < count; bit *= 2)
            if (!(term & bit)) gf->add(&rows[term], &rows[term | bit]);
    }
}

static void split(row *__restrict target, const uint8_t *__restrict bytes) {
    for (int i = 0; i < SYMBOLS; i++)
        target->low[i] = bytes[2 * i], target->high[i] = bytes[2 * i + 1];
}

static void join(uint8_t *__restrict bytes, const row *__restrict source) {
    for (int i = 0; i < SYMBOLS; i++)
        bytes[2 * i] = source->low[i], bytes[2 * i + 1] = source->high[i];
}

static row scaled(const field *gf, const row *source, size_t factor) {
    row pair[2] = {0};
    pair[1] = *source;
    products table;
    tabulate(&table, (uint32_t)factor);
    gf->butterflies(pair, 1, &table, false);
    return pair[0];
}

static size_t number_at(const uint8_t *numbers, size_t index) {
    return numbers[2 * index] | (size_t)numbers[2 * index + 1] << 8;
}

static bool is_transform_size(size_t count) {
    return count && count <= 1 << BITS && !(count & (count - 1));
}

static PyObject *misfit(void) {
    PyErr_SetString(PyExc_ValueError, "the rows do not fit the field");
    return NULL;
}

static PyObject *parity_encode(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *data;
    uint8_t *output;
    Py_ssize_t size, given_span;
    int is_avx2;
    if (!PyArg_ParseTuple(arguments, "y#np", &data, &size, &given_span, &is_avx2)) return NULL;
    size_t count = (size_t)size / ROW, span = (size_t)given_span;
    if (size % ROW || !is_transform_size(span) || span + count > 1 << BITS) return misfit();
    row *total = tdz_pages_new(2 * span * sizeof(row));
    PyObject *result = total ? tdz_bytes_new(given_span * ROW, &output) : PyErr_NoMemory();
    if (result) {
        Py_BEGIN_ALLOW_THREADS
        field gf;
        start_field(&gf, is_avx2);
        row *group = total + span;
        for (size_t start = 0; start < count; start += span) {
            for (size_t i = 0; i < span; i++)
                if (start + i < count) split(&group[i], data + (start + i) * ROW);
                else memset(&group[i], 0, sizeof(row));
            interpolate(&gf, group, span, span + start);
            for (size_t i = 0; i < span; i++) gf.add(&total[i], &group[i]);
        }
        evaluate(&gf, total, span, 0);
        for (size_t i = 0; i < span; i++) join(output + i * ROW, &total[i]);
        Py_END_ALLOW_THREADS
    }
    if (total) tdz_pages_free(total, 2 * span * sizeof(row));
    return result;
}

static PyObject *parity_restore(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *known, *factors, *wanted;
    uint8_t *output;
    Py_ssize_t size, factors_size, wanted_size;
    int is_avx2;
    if (!PyArg_ParseTuple(arguments, "y#y#y#p", &known, &size, &factors, &factors_size, &wanted,
                          &wanted_size, &is_avx2))
        return NULL;
    size_t rows = (size_t)size / ROW, count = (size_t)factors_size / 2;
    size_t lost = (size_t)wanted_size / 2;
    if (size % ROW || !is_transform_size(count) || rows > count || lost > count) return misfit();
    for (size_t i = 0; i < lost; i++)
        if (number_at(wanted, i) >= count) return misfit();
    row *values = tdz_pages_new(count * sizeof(row));
    PyObject *result = values ? tdz_bytes_new((Py_ssize_t)lost * ROW, &output) : PyErr_NoMemory();
    if (result) {
        Py_BEGIN_ALLOW_THREADS
        field gf;
        start_field(&gf, is_avx2);
        for (size_t i = 0; i < rows; i++) {
            split(&values[i], known + i * ROW);
            values[i] = scaled(&gf, &values[i], number_at(factors, i));
        }
        interpolate(&gf, values, count, 0);
        differentiate(&gf, values, count);
        evaluate(&gf, values, count, 0);
        for (size_t i = 0; i < lost; i++) {
            size_t at = number_at(wanted, i);
            row restored = scaled(&gf, &values[at], number_at(factors, at));
            join(output + i * ROW, &restored);
        }
        Py_END_ALLOW_THREADS
    }
    if (values) tdz_pages_free(values, count * sizeof(row));
    return result;
}

PyMethodDef tdz_parity_functions[] = {
    {"parity_encode", parity_encode, METH_VARARGS, NULL},
    {"parity_restore", parity_restore, METH_VARARGS, NULL},
    {0},
};
