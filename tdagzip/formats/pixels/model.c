/* The twin of formats/pixels/model.py. */
#include <stdlib.h>

#include "formats/pixels/discrete_tone.h"
#include "formats/pixels/continuous_tone.h"

enum { GREY_THRESHOLD = 80, COLOUR_THRESHOLD = 208, GATED = 15 };

static bool code_header(picture_coder *coder, canvas *picture, uint8_t *last) {
    if (picture->size - picture->place < HEADER_BYTES) return false;
    uint8_t *bytes = picture->text + picture->place;
    for (uint32_t i = 0; i < HEADER_BYTES; i++)
        last[i] = code_header_byte(coder, i, coder->counters.decoding ? 0 : bytes[i], last[i]);
    if (coder->counters.decoding) memcpy(bytes, last, HEADER_BYTES);
    picture->width = load_word(last), picture->height = load_word(last + 4);
    picture->channels = last[8], picture->sample_bytes = last[9], picture->indexed = last[10];
    picture->pixel_bytes = picture->channels * picture->sample_bytes;
    picture->place += HEADER_BYTES;
    return picture->width - 1 < MOST_WIDTH && picture->height &&
           picture->channels - 1 < MOST_CHANNELS && picture->sample_bytes - 1 < 2 &&
           picture->indexed <= (picture->sample_bytes == 1) &&
           (uint64_t)picture->width * picture->height * picture->pixel_bytes <=
               picture->size - picture->place;
}

static void lay_out(canvas *picture) {
    static const int8_t steps[NEIGHBOURS][2] = {{1, 0},  {0, 1}, {1, 1},  {-1, 1}, {2, 0}, {0, 2},
                                                {-2, 1}, {2, 1}, {-1, 2}, {1, 2},  {3, 0}, {0, 3}};
    for (int i = 0; i < NEIGHBOURS; i++)
        picture->lags[i] = (uint32_t)TDZ_MAX(steps[i][0] + steps[i][1] * (int)picture->width, 1);
    picture->mask = UINT64_MAX >> (64 - 8 * picture->pixel_bytes);
    /* The ring holds two rows and more, so a trace from before the picture is still blank. */
    picture->trace_mask = (2u << top_bit(2 * picture->width + 3)) - 1;
    memset(picture->traces, 0, (picture->trace_mask + 1) * sizeof(trace));
}

static void code_picture(picture_coder *coder, canvas *picture, discrete_tone *discrete,
                         continuous_tone *continuous) {
    const bool decoding = coder->counters.decoding;
    uint32_t count = picture->width * picture->height;
    uint32_t threshold = picture->indexed        ? 256
                         : picture->channels < 3 ? GREY_THRESHOLD
                                                 : COLOUR_THRESHOLD;
    discrete->distance = discrete->streak = discrete->run = 0;
    for (picture->count = 0; picture->count < count && !has_failed(&coder->counters);
         picture->count++) {
        uint64_t pixel = decoding ? 0 : pixel_at(picture, picture->place);
        uint32_t novelty = (trace_of(picture, W)->novelty + trace_of(picture, N)->novelty +
                            trace_of(picture, NE)->novelty * 2u) /
                           4;
        trace made = {.choice = GATED};
        bool is_new = false;
        int gated = novelty < threshold ? pass_gate(coder, discrete, picture, &pixel) : 0;
        if (gated != 1) {
            uint64_t neighbours[NEIGHBOURS];
            for (int i = 0; i < NEIGHBOURS; i++) neighbours[i] = neighbour(picture, i);
            if (novelty < threshold) {
                made.choice =
                    (uint8_t)code_discrete(coder, discrete, picture, neighbours, gated, &pixel);
                is_new = made.choice >= CANDIDATES - 1;
                if (is_new) guess_errors(picture, neighbours, pixel, made.errors);
            } else {
                pixel = code_continuous(coder, continuous, picture, neighbours, pixel, made.errors);
                is_new = pixel != neighbours[W] && pixel != neighbours[N];
            }
        }
        discrete->streak = discrete->distance && pixel == copied(picture, discrete->distance, 0)
                               ? discrete->streak + 1
                               : 0;
        discrete->run = pixel == neighbour(picture, W) ? discrete->run + 1 : 0;
        made.distance = discrete->streak ? discrete->distance : 0;
        made.novelty = (uint8_t)((7 * novelty + 255u * is_new) / 8);
        picture->traces[picture->count & picture->trace_mask] = made;
        for (uint32_t i = 0; decoding && i < picture->pixel_bytes; i++)
            picture->text[picture->place + i] = (uint8_t)(pixel >> 8 * i);
        picture->place += picture->pixel_bytes;
    }
}

static tdz_status code(picture_coder *coder, uint8_t *text, size_t size) {
    uint32_t bits = TDZ_MIN(TDZ_MAX(bit_length((uint32_t)size), 12) - 2, 20);
    discrete_tone discrete = {.bits = bits, .sources = calloc(2u << bits, sizeof(uint32_t))};
    canvas picture = {.text = text, .size = size, .traces = malloc(4 * MOST_WIDTH * sizeof(trace))};
    continuous_tone continuous = {0};
    uint8_t header[HEADER_BYTES] = {0};
    tdz_status status = discrete.sources && picture.traces ? TDZ_OK : TDZ_NO_MEMORY;
    if (discrete.sources) tdz_prefer_huge_pages(discrete.sources, 2 * sizeof(uint32_t) << bits);
    if (coder->counters.decoding) memset(text, 0, size);
    while (status == TDZ_OK && picture.place < size && !has_failed(&coder->counters)) {
        discrete.followers = discrete.sources + (1u << bits);
        if (!code_header(coder, &picture, header)) {
            coder->counters.corrupt = true;
            break;
        }
        lay_out(&picture);
        code_picture(coder, &picture, &discrete, &continuous);
    }
    free(discrete.sources), free(picture.traces);
    return status;
}

const picture_subject tdz_pixels_subject = {code, {8, 8, 6}};
