/* The twin of formats/deflate/corrections.py. */
#include "_native/bindings.h"
#include "formats/deflate/tree_predictor.h"
#include "formats/deflate/writing.h"

enum { TO_END, FINAL, FRESH, LAST };

typedef struct {
    uint32_t final, kind, size, padding, lowest_source;
    bool last;
    header header;
} block;

typedef struct {
    counters codec;
    token_list tokens;
    uint32_t place, kind, flushed;
    codes made;
    hash_chains chains;
} corrector;

/* A corrector is so large that malloc may map fresh pages for it, which takes longer than a short
 * stream does. So one is kept for each of a few threads, where that can be done without a lock. */
#if defined(__GNUC__) && !defined(TDZ_CHECKED_MEMORY)
enum { MOST_SPARES = 8 };
static corrector *spares[MOST_SPARES];

static corrector *take_spare(void) {
    corrector *spare = NULL;
    for (int i = 0; !spare && i < MOST_SPARES; i++)
        spare = __atomic_exchange_n(&spares[i], NULL, __ATOMIC_ACQ_REL);
    return spare;
}

static void keep_spare(corrector *spare) {
    for (int i = 0; spare && i < MOST_SPARES; i++)
        spare = __atomic_exchange_n(&spares[i], spare, __ATOMIC_ACQ_REL);
    free(spare);
}
#else
static corrector *take_spare(void) { return NULL; }
static void keep_spare(corrector *spare) { free(spare); }
#endif

static corrector *corrector_new(range_coder coder, bool decoding, const uint8_t *state,
                                const uint8_t *text, uint32_t size, uint32_t known,
                                parameters params) {
    corrector *self = take_spare();
    if (!self && !(self = malloc(sizeof *self))) return NULL;
    self->codec.coder = coder, self->codec.decoding = decoding, self->codec.corrupt = false;
    memcpy(self->codec.state, state, sizeof self->codec.state);
    self->tokens = (token_list){0};
    self->place = known, self->kind = DYNAMIC, self->flushed = 0, self->made.fixed = false;
    chains_start(&self->chains, text, size, params);
    return self;
}

static void corrector_free(corrector *self) {
    if (self) free(self->tokens.items);
    keep_spare(self);
}

static uint32_t code_lead(counters *codec, uint32_t *count, uint32_t value) {
    *count = number(codec, BIT, *count, 7);
    return *count ? number(codec, LEAD, value, (1u << *count) - 1) : 0;
}

/* Returns false if the bits do not fit the text. */
static bool read_block(corrector *self, bit_reader *bits, uint64_t end, int64_t *enough,
                       block *real) {
    real->final = take(bits, 1), real->kind = take(bits, 2), real->padding = real->size = 0,
    real->lowest_source = UINT32_MAX;
    uint32_t most = TDZ_MIN(self->chains.size - self->place, LARGEST_BLOCK);
    self->tokens.count = 0;
    if (real->kind == STORED) {
        if (!tdz_read_stored(bits, &real->padding, &real->size)) return false;
        bits->position += 8 * real->size;
    } else {
        if (!tdz_read_codes(bits, real->kind, &real->header, &self->made)) return false;
        bit_reader local = *bits;
        uint32_t place = self->place, lowest = UINT32_MAX,
                 stop = place + (uint32_t)TDZ_MIN(*enough, (int64_t)most + 1);
        for (token next; (next = read_token(&local, &self->made)).length;) {
            if (!append(&self->tokens, next) || (next.length > 1 && next.value > place))
                return false;
            lowest = TDZ_MIN(lowest, next.length > 1 ? place - next.value : UINT32_MAX);
            if ((place += TDZ_MIN(next.length, LONGEST)) >= stop) {
                real->kind = FIXED;
                break;
            }
        }
        *bits = local, real->size = place - self->place, real->lowest_source = lowest;
    }
    *enough -= real->size;
    real->last = *enough <= 0 || bits->position >= end;
    return real->size <= most;
}

/* A decoder's `real` starts as zeros, and is filled in. */
static void code_block(corrector *self, block *real) {
    counters *codec = &self->codec;
    uint32_t place = self->place, size = self->chains.size - place;
    real->kind = self->kind =
        DYNAMIC - number(codec, KIND + self->kind, DYNAMIC - real->kind, DYNAMIC);
    bool to_end = ask(codec, FLAGS, TO_END, real->size == size);
    real->size = size = to_end ? size : number(codec, SIZE + real->kind, real->size, size);
    codec->corrupt |= size > (real->kind == STORED ? 0xFFFFu : (uint32_t)LARGEST_BLOCK);
    real->final = to_end && ask(codec, FLAGS, FINAL, real->final);
    if (real->kind == STORED) {
        real->padding = number(codec, PADDING, real->padding, 255);
        if (!size) self->flushed = place;
    } else {
        bool fresh = ask(codec, FLAGS, FRESH, real->lowest_source > self->flushed);
        code_tokens(codec, &self->chains, &self->tokens, fresh * (self->flushed + 1), place,
                    place + size);
        if (real->kind == DYNAMIC && !has_failed(codec))
            code_header(codec, &real->header, &self->tokens);
    }
    real->last |= real->final || (to_end && ask(codec, FLAGS, LAST, real->last));
    self->place += size;
}

static tdz_status correct(corrector *self, bit_reader bits, uint64_t end, int64_t enough) {
    uint32_t count = bits.position % 8;
    code_lead(&self->codec, &count, bits.data[bits.position / 8] & ((1u << count) - 1));
    for (block real = {0}; !real.last && !has_failed(&self->codec);) {
        if (!read_block(self, &bits, end, &enough, &real))
            return self->tokens.out_of_memory ? TDZ_NO_MEMORY : TDZ_CORRUPT;
        code_block(self, &real);
    }
    bits.position = end;
    number(&self->codec, PADDING, take(&bits, (0 - end) & 7), 255);
    return self->codec.corrupt ? TDZ_CORRUPT : range_finish(&self->codec.coder);
}

static void pad(bit_writer *bits, uint32_t padding) {
    uint32_t count = (0 - bits->count) & 7;
    bits->corrupt |= padding >> count != 0;
    put(bits, padding, count);
}

static tdz_status rebuild(corrector *self, bit_writer *bits, size_t room) {
    uint32_t count = 0, value = code_lead(&self->codec, &count, 0);
    if (!reserve(bits, 1)) return TDZ_NO_MEMORY;
    put(bits, value, count);
    for (bool last = false; !last && bits->size <= room && !bits->corrupt;) {
        block made = {0};
        self->tokens.count = 0;
        code_block(self, &made);
        if (has_failed(&self->codec))
            return self->tokens.out_of_memory ? TDZ_NO_MEMORY : TDZ_CORRUPT;
        if (!reserve(bits, MOST_HEADER_BYTES + (made.kind == STORED ? made.size : 0)))
            return TDZ_NO_MEMORY;
        put(bits, made.final + 2 * made.kind, 3);
        if (made.kind == STORED) {
            pad(bits, made.padding);
            put(bits, made.size | (made.size ^ 0xFFFF) << 16, 32);
            memcpy(bits->data + bits->size, self->chains.text + self->place - made.size, made.size);
            bits->size += made.size;
        } else {
            if (made.kind == DYNAMIC) write_header(bits, &made.header);
            else tdz_fixed_header(&made.header);
            if (!write_tokens(bits, &made.header, &self->tokens, room)) return TDZ_NO_MEMORY;
        }
        last = made.last;
    }
    if (!reserve(bits, 1)) return TDZ_NO_MEMORY;
    pad(bits, number(&self->codec, PADDING, 0, 255));
    return has_failed(&self->codec) || bits->corrupt || bits->size > room ? TDZ_CORRUPT : TDZ_OK;
}

static bool take_parameters(PyObject *numbers, parameters *taken) {
    static const ptrdiff_t bounds[][2] = {{3, 4},       {8, 16},      {0, 4096},    {8, LONGEST},
                                          {0, LONGEST}, {0, LONGEST}, {0, LONGEST}, {3, 6},
                                          {0, WINDOW},  {0, WINDOW},  {0, 1}};
    uint32_t fields[sizeof bounds / sizeof *bounds];
    for (Py_ssize_t index = 0; index < (Py_ssize_t)(sizeof bounds / sizeof *bounds);) {
        ptrdiff_t field, place = index;
        if (!tdz_take(numbers, &index, bounds[place][0], bounds[place][1], &field)) return false;
        fields[place] = (uint32_t)field;
    }
    memcpy(taken, fields, sizeof *taken);
    return true;
}

static bool in_bounds(bool holds, Py_ssize_t size, Py_ssize_t known, Py_ssize_t counted,
                      Py_ssize_t room) {
    if (holds && 0 <= known && known <= size && size <= 1 << 30 && counted == 4 * ROWS * ROW &&
        room >= 0)
        return true;
    PyErr_SetString(PyExc_ValueError, "the stream is out of bounds");
    return false;
}

static PyObject *deflate_correct(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *data, *text, *state;
    Py_ssize_t length, size, known, counted, enough, room;
    long long start, end;
    PyObject *numbers;
    parameters params;
    if (!PyArg_ParseTuple(arguments, "y#LLy#nOy#nn", &data, &length, &start, &end, &text, &size,
                          &known, &numbers, &state, &counted, &enough, &room) ||
        !take_parameters(numbers, &params) ||
        !in_bounds(0 <= start && start < end && end <= 8LL * length && enough > 0, size, known,
                   counted, room))
        return NULL;
    uint8_t *output = malloc((size_t)room + 1);
    corrector *self = NULL;
    tdz_status status = TDZ_NO_MEMORY;
    Py_BEGIN_ALLOW_THREADS
    if (output)
        self = corrector_new(range_encoder(output, (size_t)room), false, state, text,
                             (uint32_t)size, (uint32_t)known, params);
    if (self)
        status = correct(self, (bit_reader){data, (uint64_t)start, (uint64_t)length}, (uint64_t)end,
                         enough);
    Py_END_ALLOW_THREADS
    PyObject *result = status == TDZ_NO_ROOM ? Py_NewRef(Py_None)
                       : status != TDZ_OK
                           ? tdz_raise(status)
                           : Py_BuildValue("y#y#", output, (Py_ssize_t)self->codec.coder.position,
                                           self->codec.state, counted);
    corrector_free(self);
    free(output);
    return result;
}

static PyObject *deflate_rebuild(PyObject *Py_UNUSED(module), PyObject *arguments) {
    uint8_t *text, *code, *state;
    Py_ssize_t size, known, length, counted, room;
    PyObject *numbers;
    parameters params;
    if (!PyArg_ParseTuple(arguments, "y#nOy#y#n", &text, &size, &known, &numbers, &code, &length,
                          &state, &counted, &room) ||
        !take_parameters(numbers, &params) || !in_bounds(true, size, known, counted, room))
        return NULL;
    corrector *self;
    bit_writer bits = {0};
    tdz_status status = TDZ_NO_MEMORY;
    Py_BEGIN_ALLOW_THREADS
    self = corrector_new(range_decoder(code, (size_t)length), true, state, text, (uint32_t)size,
                         (uint32_t)known, params);
    if (self) status = rebuild(self, &bits, (size_t)room);
    Py_END_ALLOW_THREADS
    PyObject *result = status != TDZ_OK ? tdz_raise(status)
                                        : Py_BuildValue("y#y#", bits.data, (Py_ssize_t)bits.size,
                                                        self->codec.state, counted);
    corrector_free(self);
    free(bits.data);
    return result;
}

PyMethodDef tdz_corrections_functions[] = {
    {"deflate_correct", deflate_correct, METH_VARARGS, NULL},
    {"deflate_rebuild", deflate_rebuild, METH_VARARGS, NULL},
    {0},
};
