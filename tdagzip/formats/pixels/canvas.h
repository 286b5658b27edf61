/* The twin of formats/pixels/picture.py and canvas.py. */
#ifndef TDZ_PIXELS_CANVAS_H
#define TDZ_PIXELS_CANVAS_H

#include "models/pictures/coder.h"

enum { MOST_WIDTH = 1 << 16, MOST_CHANNELS = 4, HEADER_BYTES = 11 };
enum { CHOICES, NIBBLES, ERRORS };
enum { W, N, NW, NE, WW, NN, NEE, NWW, NNE, NNW, WWW, NNN, NEIGHBOURS };

static const uint8_t GRADIENTS[NEIGHBOURS][2] = {{W, NW},   {N, NW},   {NE, N},   {W, WW},
                                                 {N, NN},   {NEE, NE}, {NW, NWW}, {NE, NNE},
                                                 {NW, NNW}, {WW, WWW}, {NN, NNN}, {NN, NNE}};

/* What is remembered of each recent pixel. */
typedef struct {
    uint32_t distance;
    uint16_t errors[MOST_CHANNELS];
    uint8_t choice, novelty;
} trace;

typedef struct {
    uint8_t *text;
    size_t size, place; /* of the stream, and of this pixel in it */
    uint32_t width, height, channels, sample_bytes, indexed, pixel_bytes, count;
    uint64_t mask;
    uint32_t lags[NEIGHBOURS], trace_mask; /* in pixels */
    trace *traces;
} canvas;

/* A pixel is a number, with its first byte lowest. */
TDZ_INLINE uint64_t pixel_at(const canvas *self, size_t place) {
    uint64_t pixel = 0;
    if (TDZ_RARELY(self->size - place < sizeof pixel))
        memcpy(&pixel, self->text + place, self->size - place);
    else pixel = load_little(self->text + place);
    return pixel & self->mask;
}

TDZ_INLINE uint64_t neighbour(const canvas *self, int which) {
    return self->lags[which] > self->count
               ? 0
               : pixel_at(self, self->place - self->lags[which] * self->pixel_bytes);
}

TDZ_INLINE trace *trace_of(const canvas *self, int which) {
    return &self->traces[(self->count - self->lags[which]) & self->trace_mask];
}

#endif
