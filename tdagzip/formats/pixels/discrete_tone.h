/* The twin of formats/pixels/discrete_tone.py. */
#ifndef TDZ_PIXELS_DISCRETE_TONE_H
#define TDZ_PIXELS_DISCRETE_TONE_H

#include "formats/pixels/canvas.h"

enum { CANDIDATES = 10, MISSED = 15, LONG_STREAK = 64, LONG_RUN = 8, GATES = OWN_ROWS };

typedef struct {
    uint32_t bits, distance, streak, run;
    uint32_t *sources, *followers; /* places, by the hash of many neighbours and of few */
} discrete_tone;

TDZ_INLINE uint64_t copied(const canvas *picture, uint32_t distance, uint32_t lag) {
    size_t back = distance + (size_t)lag * picture->pixel_bytes;
    return distance && back <= picture->place ? pixel_at(picture, picture->place - back) : 0;
}

TDZ_INLINE uint32_t agreement(const canvas *picture, const uint64_t *neighbours,
                              uint32_t distance) {
    if (distance < picture->pixel_bytes) return 0;
    uint32_t score = 1;
    for (int i = 0; i < NEIGHBOURS; i++)
        score += copied(picture, distance, picture->lags[i]) == neighbours[i];
    return score;
}

/* Code whether the pixel is the one that is all but certain, if there is one. Returns 1 for a yes
 * and 2 for a no. */
TDZ_INLINE int pass_gate(picture_coder *coder, discrete_tone *self, const canvas *picture,
                         uint64_t *pixel) {
    uint64_t west = neighbour(picture, W), north = neighbour(picture, N),
             guess = copied(picture, self->distance, 0);
    uint32_t context;
    if (self->streak >= LONG_STREAK &&
        copied(picture, self->distance, picture->lags[NE]) == neighbour(picture, NE))
        context = 2 * (guess == west) + (guess == north);
    else if (self->run >= LONG_RUN && west == north && west == neighbour(picture, NE) &&
             west == neighbour(picture, NEE) && (guess == west || !self->distance))
        context = 4 + (west == neighbour(picture, NN)), guess = west;
    else return 0;
    uint32_t column = 8 * TDZ_MIN(bit_length(self->streak), 11) + context +
                      96 * TDZ_MIN(bit_length(self->run) / 2, 5);
    if (!ask(&coder->counters, GATES, column, *pixel == guess)) return 2;
    *pixel = guess;
    return 1;
}

TDZ_INLINE uint32_t byte_of(uint64_t pixel, uint32_t index) { return pixel >> 8 * index & 255; }

TDZ_INLINE uint32_t planar_of(const uint64_t *neighbours, uint32_t i) {
    return byte_of(neighbours[W], i) + byte_of(neighbours[N], i) - byte_of(neighbours[NW], i);
}

static uint64_t spell(picture_coder *coder, const canvas *picture, const uint64_t *neighbours,
                      uint64_t match, uint32_t score, uint64_t pixel) {
    uint64_t known = 0;
    for (uint32_t index = 0; index < picture->pixel_bytes; index++) {
        uint32_t west = byte_of(neighbours[W], index), north = byte_of(neighbours[N], index),
                 base = 0, chroma = 0;
        uint32_t guesses[] = {west, north, planar_of(neighbours, index), byte_of(match, index)};
        if (picture->sample_bytes == 1 && picture->channels >= 3 && index && index < 3) {
            uint32_t last = byte_of(known, index - 1);
            chroma = (west - byte_of(neighbours[W], index - 1)) & 255, base = last + chroma - 8;
            guesses[0] = last - byte_of(neighbours[W], index - 1) + base;
            guesses[1] += last - byte_of(neighbours[N], index - 1);
            guesses[2] += last - planar_of(neighbours, index - 1);
            guesses[3] += last - byte_of(match, index - 1);
        }
        for (int i = 0; i < 4; i++) guesses[i] = (guesses[i] - base) & 255;
        uint64_t here = KEY(index, known, chroma);
        uint64_t keys[] = {
            KEY(index, chroma != 0),
            here,
            KEY(here, neighbours[W]),
            KEY(index, guesses[2]),
            KEY(here, neighbours[N]),
            KEY(index, guesses[0] >> 2, guesses[1] >> 2),
            KEY(here, neighbours[W], neighbours[WW]),
            KEY(here, neighbours[W], neighbours[N]),
            KEY(index, guesses[3], score >> 2),
        };
        uint32_t value = (byte_of(pixel, index) - base) & 255, expected = guesses[3];
        uint32_t high =
            code_symbol(coder, NIBBLES, keys, index ? 1 : 0, score, expected >> 4, value >> 4);
        uint32_t low = code_symbol(coder, NIBBLES, keys, 3 + high, score,
                                   expected >> 4 == high ? expected & 15 : NO_SYMBOL, value & 15);
        known |= (uint64_t)((16 * high + low + base) & 255) << 8 * index;
    }
    return known;
}

/* Code a pixel as one of its candidates, or else spell it. Returns which. */
static uint32_t code_discrete(picture_coder *coder, discrete_tone *self, const canvas *picture,
                              const uint64_t *neighbours, bool missed, uint64_t *pixel) {
    uint64_t near = KEY(neighbours[W], neighbours[N], neighbours[NW], neighbours[NE]);
    uint64_t wide = KEY(near, neighbours[WW], neighbours[NN], neighbours[NEE], neighbours[NWW]);
    uint32_t *source = &self->sources[wide >> (64 - self->bits)], place = (uint32_t)picture->place;
    uint32_t *pair = &self->followers[KEY(neighbours[W], neighbours[N]) >> (64 - self->bits)];
    uint32_t *single = &self->followers[KEY(neighbours[W]) >> (64 - self->bits)];
    uint32_t score = agreement(picture, neighbours, self->distance);
    uint32_t others[] = {trace_of(picture, N)->distance, *source ? place - *source : 0};
    for (int i = 0; i < 2 && score <= NEIGHBOURS; i++) {
        uint32_t rival =
            others[i] == self->distance ? 0 : agreement(picture, neighbours, others[i]);
        if (rival > score) score = rival, self->distance = others[i], self->streak = 0;
    }
    uint64_t match = copied(picture, self->distance, 0), planar = 0;
    for (uint32_t i = 0; i < picture->pixel_bytes; i++)
        planar |= (uint64_t)(planar_of(neighbours, i) & 255) << 8 * i;
    uint64_t after_pair = place - *pair < picture->pixel_bytes ? 0 : pixel_at(picture, *pair);
    uint64_t after_single = place - *single < picture->pixel_bytes ? 0 : pixel_at(picture, *single);
    uint64_t candidates[CANDIDATES] = {neighbours[W],  neighbours[N],  match,        after_pair,
                                       neighbours[NE], neighbours[NW], after_single, neighbours[WW],
                                       neighbours[NN], planar};
    uint32_t pattern = 0, expected = match == neighbours[W] ? 0 : match == neighbours[N] ? 1 : 2;
    for (int i = 1; i < CANDIDATES; i++) {
        uint32_t first = 0;
        while (first < 3 && candidates[first] != candidates[i]) first++;
        pattern = 4 * pattern + first;
    }
    uint32_t confidence = missed ? MISSED : score + (score > NEIGHBOURS && self->streak >= 8),
             few = pattern >> 12;
    uint32_t history = trace_of(picture, W)->choice | trace_of(picture, N)->choice << 4 |
                       trace_of(picture, NE)->choice << 8;
    uint64_t keys[] = {
        KEY(few, missed),
        KEY(pattern, confidence >> 2),
        KEY(near, few),
        KEY(history, few),
        KEY(wide, expected),
        KEY(neighbours[W], neighbours[WW], few),
        KEY(match, neighbours[W], few, confidence >> 2),
        KEY(neighbours[N], neighbours[NN], few),
        KEY(wide, neighbours[NNE], neighbours[NNW], neighbours[WWW], neighbours[NNN]),
    };
    uint32_t choice = 0;
    while (!coder->counters.decoding && choice < CANDIDATES && candidates[choice] != *pixel)
        choice++;
    choice = code_symbol(coder, CHOICES, keys, 0, confidence, score ? expected : NO_SYMBOL, choice);
    *pixel = choice < CANDIDATES ? candidates[choice]
                                 : spell(coder, picture, neighbours, match, score, *pixel);
    *source = place;
    if (choice > 1) *pair = *single = place;
    return choice;
}

#endif
