/* The twin of formats/numbers/predictor.py. The past is a ring, as long as the longest lag. */
#ifndef TDZ_NUMBERS_PREDICTOR_H
#define TDZ_NUMBERS_PREDICTOR_H

#include "formats/numbers/form.h"
#include "models/lms.h"

enum { LITERAL, FOLLOWED, COPIED };
#define LARGEST_ERROR (1ull << 58)

typedef struct {
    int32_t weights[MAX_TAPS];
    uint32_t count;
    int64_t fast, slow;
} channel_state;

typedef struct {
    int64_t mean;
    uint32_t count;
    int32_t excess;
} column_state;

typedef struct {
    int64_t value, difference;
    uint64_t error;
    int mode;
} number_past;

typedef struct {
    channel_state *channels, *channel;
    column_state *columns, *column, *last_column;
    number_past *past;
    size_t place, mask;
    block_lms filter;
    int64_t prediction, left, trend;
} number_predictor;

TDZ_INLINE number_past *back(const number_predictor *self, int lag) {
    return self->past + ((self->place - (size_t)lag) & self->mask);
}

TDZ_INLINE void predictor_advance(number_predictor *self, const number_form *form, size_t place,
                                  int channel) {
    self->place = place;
    self->channel = self->channels + channel;
    self->column = self->column == self->last_column ? self->columns : self->column + 1;
    self->left = back(self, form->channels)->value;
    uint64_t trend = 0;
    for (int i = 0; i < form->terms; i++)
        trend += (uint64_t)form->factors[i] * (uint64_t)back(self, form->term_lags[i])->value;
    self->trend = (int64_t)trend;
}

TDZ_INLINE void predictor_predict(number_predictor *self, const number_form *form) {
    self->prediction = self->trend;
    if (!form->taps) return;
    int64_t inputs[MAX_TAPS];
    uint64_t bits = (uint64_t)self->channel->slow | magnitude(inputs[0] = self->column->mean);
    for (int i = 1; i < form->taps; i++)
        bits |= magnitude(inputs[i] = back(self, form->lags[i - 1])->difference);
    int64_t difference =
        block_lms_predict(&self->filter, self->channel->weights, inputs, form->taps, bits);
    self->prediction = (int64_t)((uint64_t)self->trend + (uint64_t)difference);
}

TDZ_INLINE number_past *predictor_remember(number_predictor *self, const number_form *form,
                                           uint64_t number, int mode) {
    number_past *now = back(self, 0);
    now->value = form_fixed(form, number, self->left);
    now->difference = (int64_t)((uint64_t)now->value - (uint64_t)self->trend);
    now->mode = mode;
    return now;
}

TDZ_INLINE void predictor_follow(number_predictor *self, const number_form *form, uint64_t number) {
    predictor_remember(self, form, number, FOLLOWED)->error = back(self, form->channels)->error / 2;
}

TDZ_INLINE void predictor_observe(number_predictor *self, const number_form *form, uint64_t number,
                                  int mode) {
    channel_state *channel = self->channel;
    column_state *column = self->column;
    number_past *now = predictor_remember(self, form, number, mode);
    int64_t error = (int64_t)((uint64_t)now->value - (uint64_t)self->prediction);
    int64_t size = (int64_t)(now->error = TDZ_MIN(magnitude(error), LARGEST_ERROR));
    bool settled = channel->count >= 4;
    if (settled) size = TDZ_MIN(size, 4 * TDZ_MAX(channel->fast, channel->slow) + 16);
    if (form->taps)
        block_lms_update(&self->filter, channel->weights, form->taps, channel->slow, size,
                         error < 0, 3 + (channel->count >= 256) + (channel->count >= 2048));

    int rate = ++column->count >= 64 ? 7 : bit_length(column->count);
    if (!settled) rate = 0;
    int64_t gap = (int64_t)((uint64_t)now->difference - (uint64_t)column->mean);
    if ((uint64_t)size == now->error)
        column->mean = (int64_t)((uint64_t)column->mean + (uint64_t)(gap >> rate));
    if (form->columns) {
        int excess = logarithm((uint64_t)size) - logarithm((uint64_t)channel->slow) + BIT / 2;
        column->excess +=
            (16 * clamp(excess, -3 * BIT, 3 * BIT) - column->excess) >> TDZ_MAX(rate, 4);
    }
    rate = ++channel->count >= 16 ? 5 : settled ? bit_length(channel->count) : 0;
    channel->fast += (size - channel->fast) >> TDZ_MIN(rate, 3);
    channel->slow =
        TDZ_MIN(channel->slow + ((size - channel->slow) >> rate), 8 * channel->fast + 16);
}

#endif
