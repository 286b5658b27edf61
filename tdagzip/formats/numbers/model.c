/* The twin of formats/numbers/model.py. */
#include "formats/numbers/codec.h"

#include <stdlib.h>

#include "formats/numbers/copies.h"
#include "formats/numbers/literals.h"

enum { NEAR_SOURCE = 1024 };

typedef struct {
    number_literals literals;
    number_finder finder;
    uint8_t *text;
    size_t distance, warned_until;
    int usual, hits;
} number_array;

TDZ_INLINE bool follows(number_array *self, variant mode, uint64_t number, uint64_t offered,
                        uint64_t left) {
    const number_form *form = &self->literals.form;
    const number_predictor *predictor = &self->literals.predictor;
    number_questions *questions = &self->literals.questions;
    int hits = self->hits;
    CHOOSE(&questions->mixer, 0, FOLLOW, hits, 2 * (offered == left) + (offered == 0));
    if (mode.mixed) {
        int source = self->distance < NEAR_SOURCE ? back(predictor, (int)self->distance)->way : 3;
        int neighbours =
            3 * back(predictor, form->above)->way + back(predictor, form->channels)->way;
        CHOOSE(&questions->mixer, 1, FOLLOW + 1, bit_length(self->distance), hits % 4, source,
               neighbours);
        CHOOSE(&questions->mixer, 2, FOLLOW + 2, (uint32_t)(scramble(offered) >> 56), hits % 2);
    }
    int hit = ask(questions, mode, 3, 0, number == offered);
    self->hits = (2 * hits + hit) % 256;
    if (!hit) {
        if (predictor->place <= self->warned_until) self->distance = 0;
        self->warned_until = predictor->place + (size_t)form->channels;
    }
    return hit;
}

TDZ_INLINE int price(const number_array *self, uint64_t number, int channel, int usual) {
    const number_form *form = &self->literals.form;
    if (form->family == FLOATING && form_exponent(form, number) > form->top)
        return BIT * 8 * form->width;
    uint64_t error =
        (uint64_t)form_height(form, number, 0) - (uint64_t)self->literals.predictor.prediction;
    int length = bit_length(magnitude((int64_t)error));
    length -= form_last_place(form, number) + literals_zeros(&self->literals, channel);
    return length > 2 ? BIT * TDZ_MIN(length + 2, 8 * form->width) : TDZ_MIN(usual, 4 * BIT);
}

TDZ_INLINE bool starts(number_array *self, variant mode, size_t place, uint64_t number,
                       int channel) {
    const number_form *form = &self->literals.form;
    const number_predictor *predictor = &self->literals.predictor;
    number_questions *questions = &self->literals.questions;
    size_t distance = 0, unit = 1, channels = (size_t)form->channels;
    if (!mode.decoding) {
        int usual = self->usual / 16;
        distance =
            finder_distance(&self->finder, form, place, price(self, number, channel, usual), usual);
    }
    CHOOSE(&questions->mixer, 0, START, self->hits % 16, back(predictor, form->above)->way);
    if (mode.mixed)
        CHOOSE(&questions->mixer, 1, START + 1, back(predictor, 1)->way, back(predictor, 2)->way,
               logarithm(back(predictor, 1)->error) / BIT);
    if (!ask(questions, mode, 2, 1, distance > 0)) return false;
    if (channels > 1) {
        CHOOSE(&questions->mixer, 0, ALIGNED);
        if (ask(questions, mode, 1, 0, distance % channels == 0)) unit = channels;
    }
    uint64_t coded =
        (uint64_t)unit * code_count(questions, mode, DISTANCE, (uint32_t)(distance / unit));
    self->distance = (size_t)coded;
    self->hits = 1;
    self->warned_until = 0;
    if (0 < coded && coded <= place) return true;
    questions->corrupt = true;
    self->distance = 0;
    return false;
}

/* `array` is a copy, which lets the compiler keep its fields apart from the tables that are
 * written. */
TDZ_INLINE tdz_status code_as(number_array array, variant mode, size_t size, size_t *length) {
    number_array *self = &array;
    const number_form *form = &self->literals.form;
    number_predictor *predictor = &self->literals.predictor;
    number_questions *questions = &self->literals.questions;
    size_t count = self->finder.count, channels = (size_t)form->channels,
           start = TDZ_MIN((size_t)form->offset, size);
    for (size_t i = 0, whole = count * (size_t)form->width; i < size - whole; i++) {
        uint8_t *stray = self->text + (i < start ? i : i + whole);
        uint64_t byte = raw(questions, mode, mode.decoding ? 0 : *stray, 8);
        if (mode.decoding) *stray = (uint8_t)byte;
    }
    int channel = 0;
    for (size_t place = 0; place < count;
         place++, channel = channel + 1 < form->channels ? channel + 1 : 0) {
        if (questions->corrupt || range_overrun(&questions->coder, mode.decoding)) break;
        uint64_t number = mode.decoding ? 0 : form_read(form, self->text, place);
        uint64_t left = place >= channels ? form_read(form, self->text, place - channels) : 0;
        predictor_advance(predictor, form, place, channel);
        int64_t before = spent(questions);
        if (!mode.decoding) finder_note(&self->finder, form, place, number);
        uint64_t offered = self->distance ? form_read(form, self->text, place - self->distance) : 0;
        if (self->distance && follows(self, mode, number, offered, left)) {
            predictor_follow(predictor, form, number = offered);
        } else {
            predictor_predict(predictor, form);
            int way = starts(self, mode, place, number, channel) ? COPIED : LITERAL;
            if (way == COPIED) {
                number = form_read(form, self->text, place - self->distance);
            } else {
                uint64_t coded = literals_code(&self->literals, mode, number, channel, left);
                if (mode.decoding) number = coded;
                else self->usual += (int)(spent(questions) - before) - self->usual / 16;
            }
            predictor_observe(predictor, form, number, way);
        }
        if (mode.decoding) form_write(form, self->text, place, number);
    }
    if (mode.decoding)
        return questions->corrupt || range_overrun(&questions->coder, true) ? TDZ_CORRUPT : TDZ_OK;
    tdz_status status = range_finish(&questions->coder);
    *length = questions->coder.position;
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
    /* No lag is longer than two rows and a turn, or than one turn for each tap and two more. */
    size_t reach = TDZ_MAX(2 * (size_t)form->above + channels,
                           TDZ_MAX((MAX_TAPS + 2) * channels, NEAR_SOURCE));
    size_t ring = (size_t)1 << bit_length(reach);
    int rows = row_bits(count, form->mixed), slots = finder_bits(count, form->mixed);
    number_array array = {
        .literals.form = *form,
        .literals.predictor = {.channels = calloc(channels, sizeof(number_channel)),
                               .columns = calloc(columns, sizeof(number_column)),
                               .past = calloc(ring, sizeof(number_past)),
                               .mask = ring - 1},
        .literals.questions = {.coder = coder,
                               .mixer = {.tables = malloc(sizeof(mixer_tables)),
                                         .bits = rows,
                                         .counters =
                                             calloc((size_t)QUESTIONS << rows, sizeof(uint32_t))}},
        .literals.seen = calloc(channels, sizeof(bits_seen)),
        .finder = {.text = text,
                   .count = count,
                   .bits = slots,
                   .tables = calloc(decoding ? 1 : 2u << slots, sizeof(uint64_t))},
        .text = text,
    };
    number_predictor *predictor = &array.literals.predictor;
    number_mixer *mixer = &array.literals.questions.mixer;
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

static bool take(PyObject *numbers, Py_ssize_t *index, int least, int most, int *field) {
    ptrdiff_t number = 0;
    bool taken = tdz_take(numbers, index, least, most, &number);
    *field = (int)number;
    return taken;
}

bool tdz_take_form(PyObject *numbers, number_form *form) {
    Py_ssize_t index = 0;
    *form = (number_form){0};
#define TAKE(field, least, most) take(numbers, &index, least, most, &form->field)
    if (!(TAKE(width, 2, 8) && TAKE(family, UNSIGNED, FLOATING) &&
          (form->family == FLOATING ? TAKE(fraction, 8 * form->width - 12, 8 * form->width - 6)
                                    : TAKE(fraction, 0, 0)) &&
          TAKE(big_endian, 0, 1) && TAKE(offset, 0, form->width - 1) && TAKE(top, 1, MAX_TOP) &&
          TAKE(channels, 1, MAX_CHANNELS) && TAKE(columns, 0, MAX_ROW / form->channels) &&
          TAKE(across, 0, MAX_ACROSS) && TAKE(down, 0, 1) && TAKE(taps, 0, MAX_TAPS) &&
          TAKE(mixed, 0, 1) && TAKE(terms, 0, MAX_TERMS)))
        return false;
    if (form->width & (form->width - 1) || form->fraction > 52 ||
        (form->columns && form->columns < LEAST_COLUMNS)) {
        PyErr_SetString(PyExc_ValueError, "there is no such form of numbers");
        return false;
    }
    form->row = form->columns * form->channels;
    form->above = form->row ? form->row : 2 * form->channels;
    for (int i = 0; i < form->terms; i++)
        if (!(TAKE(term_lags[i], 1, 2 * MAX_ROW) && TAKE(factors[i], -3, 3))) return false;
    for (int i = 0; i + 1 < form->taps; i++)
        if (!TAKE(lags[i], 1, 3 * MAX_ROW)) return false;
#undef TAKE
    return true;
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
