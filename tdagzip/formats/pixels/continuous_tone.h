/* The twin of formats/pixels/continuous_tone.py. */
#ifndef TDZ_PIXELS_CONTINUOUS_TONE_H
#define TDZ_PIXELS_CONTINUOUS_TONE_H

#include "formats/pixels/canvas.h"

enum { PASSED_ON = 5, MOST_TAPS = NEIGHBOURS + (MOST_CHANNELS - 1) * PASSED_ON };
enum { REGULARISER = 256, RATE_SHIFT = 7, LARGEST_ERROR = 65535 };

typedef struct {
    int32_t weights[MOST_CHANNELS][MOST_CHANNELS][MOST_TAPS];
} continuous_tone;

TDZ_INLINE int32_t sample_of(const canvas *picture, uint64_t pixel, uint32_t channel) {
    if (picture->sample_bytes == 1) return pixel >> 8 * channel & 255;
    return (int32_t)((pixel >> 16 * channel & 255) << 8 | (pixel >> (16 * channel + 8) & 255));
}

static void guess_errors(const canvas *picture, const uint64_t *neighbours, uint64_t pixel,
                         uint16_t *errors) {
    for (uint32_t i = 0; i < picture->channels; i++) {
        int32_t base = sample_of(picture, neighbours[W], i) + sample_of(picture, neighbours[N], i);
        errors[i] =
            (uint16_t)TDZ_MIN(size_of(2 * sample_of(picture, pixel, i) - base), LARGEST_ERROR);
    }
}

static uint64_t code_continuous(picture_coder *coder, continuous_tone *self, const canvas *picture,
                                const uint64_t *neighbours, uint64_t pixel, uint16_t *errors) {
    int32_t inputs[MOST_TAPS], earlier[MOST_TAPS] = {0}, top = (1 << 8 * picture->sample_bytes) - 1,
                               last_error = 0;
    uint64_t known = 0;
    for (uint32_t channel = 0; channel < picture->channels; channel++) {
        int32_t *weights = self->weights[picture->channels - 1][channel], near[NEIGHBOURS];
        int taps = NEIGHBOURS + (int)channel * PASSED_ON;
        for (int i = 0; i < NEIGHBOURS; i++) near[i] = sample_of(picture, neighbours[i], channel);
        int32_t base = near[W] + near[N];
        for (int i = 0; i < NEIGHBOURS; i++)
            inputs[i] = 2 * (near[GRADIENTS[i][0]] - near[GRADIENTS[i][1]]);
        memcpy(inputs + NEIGHBOURS, earlier, (size_t)(taps - NEIGHBOURS) * sizeof *inputs);
        int32_t fine = clamp(8 * base + regress(weights, inputs, taps, 16 * top), 0, 16 * top);
        int32_t guess = (fine + 8) >> 4;

        uint32_t e[6];
        for (int i = 0; i < 6; i++) e[i] = trace_of(picture, i)->errors[channel];
        uint32_t close = e[W] + e[N], far = e[NW] + e[NE] + e[WW] + e[NN];
        uint32_t gradient =
            size_of(near[W] - near[NW]) + size_of(near[N] - near[NW]) + size_of(near[N] - near[NE]);
        uint32_t before = channel ? errors[channel - 1] : 0,
                 older = channel > 1 ? errors[channel - 2] : 0;
        uint32_t energy = (close + 2 * before + 2 * gradient) / 8, level = scaled(energy, 1);
        uint32_t fraction = size_of(fine - 16 * guess);
        uint64_t keys[] = {
            KEY(channel, level >> 1),
            KEY(channel, scaled(energy, 2), fraction >> 1),
            KEY(channel, scaled(before, 1), scaled(older, 0), scaled(close + far, 1)),
            KEY(channel, guess >> (top == 255 ? 0 : 8), level >> 2),
            KEY(channel, scaled(size_of(guess - near[W]), 0), scaled(size_of(guess - near[N]), 0),
                level >> 1),
            KEY(channel, scaled(e[W], 0), scaled(e[N], 0), scaled(far, 0)),
            KEY(channel, scaled(gradient, 1), scaled(close, 0)),
        };
        int32_t error =
            ((sample_of(picture, pixel, channel) - guess + top / 2 + 1) & top) - top / 2 - 1;
        int32_t size =
            (int32_t)code_size(coder, ERRORS, keys, 0, TDZ_MIN(level, 15), size_of(error));
        uint32_t sign = (uint32_t)((fine + 8) & 15) / 4 + 4 * TDZ_MIN(level / 2, 3) +
                        16 * (size > 1) + 32 * (uint32_t)((last_error > 0) + 2 * (last_error < 0)) +
                        96 * (uint32_t)((guess < size) + 2 * (guess + size > top));
        sign += 384 * (near[W] + near[N] > 2 * guess);
        error = size && code_answer(&coder->counters, SIGNS, sign, error < 0, true) ? -size : size;
        int32_t sample = (guess + error) & top;
        known |= (uint64_t)(top == 255 ? sample : sample >> 8 | (sample & 255) << 8)
                 << 8 * picture->sample_bytes * channel;

        int32_t miss = 16 * sample - fine, limit = (int32_t)energy * 8 + 16;
        correct_weights(weights, inputs, taps, clamp(miss, -limit, limit), REGULARISER, RATE_SHIFT);
        errors[channel] = (uint16_t)TDZ_MIN(size_of(miss) >> 2, LARGEST_ERROR), last_error = error;
        int32_t *next = earlier + taps - NEIGHBOURS;
        next[0] = inputs[0], next[1] = inputs[1], next[2] = inputs[2], next[3] = 2 * sample - base,
        next[4] = miss >> 3;
    }
    return known;
}

#endif
