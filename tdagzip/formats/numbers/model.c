/* The twin of formats/numbers/model.py. */
#include "formats/numbers/copies.h"
#include "formats/numbers/literals.h"

#include <stdlib.h>

enum { NEAR_SOURCE = 1024 };

typedef struct {
    number_literals literals;
    number_finder finder;
    uint8_t *text;
    size_t distance, warned_until;
    int hits;
} number_array;

static int row_bits(size_t count, bool mixed) {
    return clamp(bit_length(count) - 2, 9, mixed ? 13 : 11);
}

TDZ_INLINE bool follows(number_array *self, variant loop, uint64_t number, uint64_t offered,
                        uint64_t left) {
    const number_form *form = &self->literals.form;
    const number_predictor *predictor = &self->literals.predictor;
    number_binarizer *binarizer = &self->literals.binarizer;
    int hits = self->hits;
    SELECT(&binarizer->mixer, 0, FOLLOW, hits, 2 * (offered == left) + (offered == 0));
    if (loop.mixed) {
        int source = self->distance < NEAR_SOURCE ? back(predictor, (int)self->distance)->mode : 3;
        int neighbours =
            3 * back(predictor, form->above)->mode + back(predictor, form->channels)->mode;
        SELECT(&binarizer->mixer, 1, FOLLOW + 1, bit_length(self->distance), hits % 4, source,
               neighbours);
        SELECT(&binarizer->mixer, 2, FOLLOW + 2, (uint32_t)(scramble(offered) >> 56), hits % 2);
    }
    int hit = code_decision(binarizer, loop, 3, 0, number == offered);
    self->hits = (2 * hits + hit) % 256;
    if (!hit) {
        if (predictor->place <= self->warned_until) self->distance = 0;
        self->warned_until = predictor->place + (size_t)form->channels;
    }
    return hit;
}

TDZ_INLINE bool starts(number_array *self, variant loop, size_t place, uint64_t number,
                       int channel) {
    const number_form *form = &self->literals.form;
    const number_predictor *predictor = &self->literals.predictor;
    number_binarizer *binarizer = &self->literals.binarizer;
    size_t distance = 0, unit = 1, channels = (size_t)form->channels;
    if (!loop.decoding)
        distance = finder_distance(&self->finder, form, place, number, predictor->prediction,
                                   literals_zeros(&self->literals, channel));
    SELECT(&binarizer->mixer, 0, START, self->hits % 16, back(predictor, form->above)->mode);
    if (loop.mixed)
        SELECT(&binarizer->mixer, 1, START + 1, back(predictor, 1)->mode, back(predictor, 2)->mode,
               logarithm(back(predictor, 1)->error) / BIT);
    if (!code_decision(binarizer, loop, 2, 1, distance > 0)) return false;
    if (channels > 1) {
        SELECT(&binarizer->mixer, 0, ALIGNED);
        if (code_decision(binarizer, loop, 1, 0, distance % channels == 0)) unit = channels;
    }
    uint64_t coded =
        (uint64_t)unit * code_count(binarizer, loop, DISTANCE, (uint32_t)(distance / unit));
    self->distance = (size_t)coded;
    self->hits = 1;
    self->warned_until = 0;
    if (0 < coded && coded <= place) return true;
    binarizer->corrupt = true;
    self->distance = 0;
    return false;
}

/* `array` is a copy, which lets the compiler keep its fields apart from the tables that are
 * written. */
TDZ_INLINE tdz_status code_as(number_array array, variant loop, size_t size, size_t *length) {
    number_array *self = &array;
    const number_form *form = &self->literals.form;
    number_predictor *predictor = &self->literals.predictor;
    number_binarizer *binarizer = &self->literals.binarizer;
    size_t count = self->finder.count, channels = (size_t)form->channels,
           start = TDZ_MIN((size_t)form->offset, size);
    for (size_t i = 0, whole = count * (size_t)form->width; i < size - whole; i++) {
        uint8_t *stray = self->text + (i < start ? i : i + whole);
        uint64_t byte = code_raw(binarizer, loop, loop.decoding ? 0 : *stray, 8);
        if (loop.decoding) *stray = (uint8_t)byte;
    }
    int channel = 0;
    for (size_t place = 0; place < count;
         place++, channel = channel + 1 < form->channels ? channel + 1 : 0) {
        if (binarizer->corrupt || range_overrun(&binarizer->coder, loop.decoding)) break;
        uint64_t number = loop.decoding ? 0 : form_read(form, self->text, place);
        uint64_t left = place >= channels ? form_read(form, self->text, place - channels) : 0;
        predictor_advance(predictor, form, place, channel);
        int64_t before = spent(binarizer);
        if (!loop.decoding) finder_note(&self->finder, form, place, number);
        uint64_t offered = self->distance ? form_read(form, self->text, place - self->distance) : 0;
        if (self->distance && follows(self, loop, number, offered, left)) {
            predictor_follow(predictor, form, number = offered);
        } else {
            predictor_predict(predictor, form);
            int mode = starts(self, loop, place, number, channel) ? COPIED : LITERAL;
            if (mode == COPIED) {
                number = form_read(form, self->text, place - self->distance);
            } else {
                uint64_t coded = literals_code(&self->literals, loop, number, channel, left);
                if (loop.decoding) number = coded;
                else finder_paid(&self->finder, (int)(spent(binarizer) - before));
            }
            predictor_observe(predictor, form, number, mode);
        }
        if (loop.decoding) form_write(form, self->text, place, number);
    }
    if (loop.decoding)
        return binarizer->corrupt || range_overrun(&binarizer->coder, true) ? TDZ_CORRUPT : TDZ_OK;
    tdz_status status = range_finish(&binarizer->coder);
    *length = binarizer->coder.position;
    return status;
}

/* Each variant is a function of its own: a compiler's time grows faster than a function's size. */
#define VARIANT(name, decoding, mixed) \
    static tdz_status name(const number_array *array, size_t size, size_t *length) { \
        return code_as(*array, (variant){decoding, mixed}, size, length); \
    }
VARIANT(encode_plain, false, false)
VARIANT(encode_mixed, false, true)
VARIANT(decode_plain, true, false)
VARIANT(decode_mixed, true, true)

static tdz_status (*const VARIANTS[2][2])(const number_array *, size_t,
                                          size_t *) = {{encode_plain, encode_mixed},
                                                       {decode_plain, decode_mixed}};

/* Make the tables, and code. The decoder fills `text`. */
static tdz_status code(range_coder coder, bool decoding, const number_form *form, uint8_t *text,
                       size_t size, size_t *length) {
    size_t count = (size - TDZ_MIN((size_t)form->offset, size)) / (size_t)form->width;
    size_t channels = (size_t)form->channels, columns = form->row ? (size_t)form->row : channels;
    /* No lag is longer than two rows and a frame, or than one frame for each tap and two more. */
    size_t reach = TDZ_MAX(2 * (size_t)form->above + channels,
                           TDZ_MAX((MAX_TAPS + 2) * channels, NEAR_SOURCE));
    size_t ring = (size_t)1 << bit_length(reach);
    int rows = row_bits(count, form->mixed), slots = finder_bits(count, form->mixed);
    number_array array = {
        .literals.form = *form,
        .literals.predictor = {.channels = calloc(channels, sizeof(channel_state)),
                               .columns = calloc(columns, sizeof(column_state)),
                               .past = calloc(ring, sizeof(number_past)),
                               .mask = ring - 1},
        .literals.binarizer = {.coder = coder,
                               .mixer = {.tables = malloc(sizeof(mixer_tables)),
                                         .bits = rows,
                                         .counters =
                                             calloc((size_t)DECISIONS << rows, sizeof(uint32_t))}},
        .literals.seen = calloc(channels, sizeof(bits_seen)),
        .finder = {.text = text,
                   .count = count,
                   .bits = slots,
                   .tables = calloc(decoding ? 1 : 2u << slots, sizeof(uint64_t))},
        .text = text,
    };
    number_predictor *predictor = &array.literals.predictor;
    binary_mixer *mixer = &array.literals.binarizer.mixer;
    void *blocks[] = {predictor->channels, predictor->columns,  predictor->past,    mixer->tables,
                      mixer->counters,     array.literals.seen, array.finder.tables};
    tdz_status status = TDZ_OK;
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++)
        if (!blocks[i]) status = TDZ_NO_MEMORY;
    if (status == TDZ_OK) {
        mixer_fill(mixer->tables, form->mixed);
        predictor->column = predictor->last_column = predictor->columns + columns - 1;
        status = VARIANTS[decoding][form->mixed](&array, size, length);
    }
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++) free(blocks[i]);
    return status;
}

static PyObject *numbers_encode(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *numbers, *output;
    uint8_t *text, *bytes;
    Py_ssize_t size, room;
    number_form form;
    if (!PyArg_ParseTuple(arguments, "Oy#n", &numbers, &text, &size, &room) ||
        !tdz_take_form(numbers, &form))
        return NULL;
    if (size > 1 << 30) return tdz_bytes_new(size, &bytes); /* which raises */
    if (!(output = tdz_bytes_new(room, &bytes))) return NULL;
    size_t length = 0;
    tdz_status status;
    Py_BEGIN_ALLOW_THREADS
    status = code(range_encoder(bytes, (size_t)room), false, &form, text, (size_t)size, &length);
    Py_END_ALLOW_THREADS
    return tdz_encoded(status, output, length);
}

static PyObject *numbers_decode(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *numbers, *output;
    uint8_t *text, *bytes;
    Py_ssize_t size, length;
    number_form form;
    if (!PyArg_ParseTuple(arguments, "Oy#n", &numbers, &bytes, &length, &size) ||
        !tdz_take_form(numbers, &form))
        return NULL;
    if (!(output = tdz_bytes_new(size, &text))) return NULL;
    tdz_status status;
    Py_BEGIN_ALLOW_THREADS
    status = code(range_decoder(bytes, (size_t)length), true, &form, text, (size_t)size, NULL);
    Py_END_ALLOW_THREADS
    return tdz_decoded(status, output);
}

PyMethodDef tdz_numbers_functions[] = {
    {"numbers_encode", numbers_encode, METH_VARARGS, NULL},
    {"numbers_decode", numbers_decode, METH_VARARGS, NULL},
    {0},
};
