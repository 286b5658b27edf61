/* The twin of formats/pixels/model.py. */
#include <stdlib.h>

#include "formats/pixels/discrete_tone.h"
#include "formats/pixels/continuous_tone.h"

enum { HOT_GREY = 80, HOT_COLOUR = 208, GATED = 15 };

static bool code_header(picture_coder *coder, canvas *picture, uint8_t *last) {
    if (picture->size - picture->place < HEADER_BYTES) return false;
    uint8_t *bytes = picture->text + picture->place;
    for (uint32_t i = 0; i < HEADER_BYTES; i++)
        last[i] = code_header_byte(coder, i, coder->asked.decoding ? 0 : bytes[i], last[i]);
    if (coder->asked.decoding) memcpy(bytes, last, HEADER_BYTES);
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

static void code_picture(picture_coder *coder, canvas *picture, drawn *drawing, smooth *shading) {
    const bool decoding = coder->asked.decoding;
    uint32_t count = picture->width * picture->height;
    uint32_t hot = picture->indexed ? 256 : picture->channels < 3 ? HOT_GREY : HOT_COLOUR;
    drawing->distance = drawing->streak = drawing->run = 0;
    for (picture->count = 0; picture->count < count && !has_failed(&coder->asked);
         picture->count++) {
        uint64_t pixel = decoding ? 0 : pixel_at(picture, picture->place);
        uint32_t heat = (trace_of(picture, W)->heat + trace_of(picture, N)->heat +
                         trace_of(picture, NE)->heat * 2u) /
                        4;
        trace made = {.choice = GATED};
        bool is_new = false;
        int gated = heat < hot ? pass_gate(coder, drawing, picture, &pixel) : 0;
        if (gated != 1) {
            uint64_t around[NEIGHBOURS];
            for (int i = 0; i < NEIGHBOURS; i++) around[i] = neighbour(picture, i);
            if (heat < hot) {
                made.choice = (uint8_t)code_drawn(coder, drawing, picture, around, gated, &pixel);
                is_new = made.choice >= CANDIDATES - 1;
                if (is_new) guess_errors(picture, around, pixel, made.errors);
            } else {
                pixel = code_smooth(coder, shading, picture, around, pixel, made.errors);
                is_new = pixel != around[W] && pixel != around[N];
            }
        }
        drawing->streak = drawing->distance && pixel == copied(picture, drawing->distance, 0)
                              ? drawing->streak + 1
                              : 0;
        drawing->run = pixel == neighbour(picture, W) ? drawing->run + 1 : 0;
        made.distance = drawing->streak ? drawing->distance : 0;
        made.heat = (uint8_t)((7 * heat + 255u * is_new) / 8);
        picture->traces[picture->count & picture->trace_mask] = made;
        for (uint32_t i = 0; decoding && i < picture->pixel_bytes; i++)
            picture->text[picture->place + i] = (uint8_t)(pixel >> 8 * i);
        picture->place += picture->pixel_bytes;
    }
}

tdz_status tdz_code_pixels(picture_coder *coder, uint8_t *text, size_t size) {
    uint32_t bits = TDZ_MIN(TDZ_MAX(bit_length((uint32_t)size), 12) - 2, 20);
    drawn drawing = {.bits = bits, .sources = calloc(2u << bits, sizeof(uint32_t))};
    canvas picture = {.text = text, .size = size, .traces = malloc(4 * MOST_WIDTH * sizeof(trace))};
    smooth shading = {0};
    uint8_t header[HEADER_BYTES] = {0};
    tdz_status status = drawing.sources && picture.traces ? TDZ_OK : TDZ_NO_MEMORY;
    if (coder->asked.decoding) memset(text, 0, size);
    while (status == TDZ_OK && picture.place < size && !has_failed(&coder->asked)) {
        drawing.followers = drawing.sources + (1u << bits);
        if (!code_header(coder, &picture, header)) {
            coder->asked.corrupt = true;
            break;
        }
        lay_out(&picture);
        code_picture(coder, &picture, &drawing, &shading);
    }
    free(drawing.sources), free(picture.traces);
    return status;
}
