/* The twin of formats/jpeg/model.py. */
#include <stdlib.h>

#include "formats/jpeg/block_model.h"

static size_t code_frame(picture_coder *coder, uint8_t *last, uint8_t *text, size_t size,
                         jpeg_frame *frame) {
    size_t length = FRAME_START;
    for (size_t i = 0; i < length; i++) {
        if (i >= size) return 0;
        uint32_t context = i < FRAME_START
                               ? (uint32_t)i
                               : 5u + (last[i] > 0) + 2 * (i >= FRAME_START + 2 * COMPONENT_BYTES);
        uint8_t guess =
            last[i] || i < FRAME_START ? last[i] : last[i - (context == 7 ? COMPONENT_BYTES : 1)];
        last[i] = code_header_byte(coder, context, coder->counters.decoding ? 0 : text[i], guess);
        if (coder->counters.decoding) text[i] = last[i];
        length = FRAME_START + TDZ_MIN(last[0], MOST_COMPONENTS) * COMPONENT_BYTES;
    }
    return read_frame(last, length, frame);
}

static void code_packed_block(picture_coder *coder, component_model *part, const neighbours *near,
                              block *own, uint8_t *text, size_t size, size_t *place) {
    const bool decoding = coder->counters.decoding;
    int16_t values[64] = {0};
    uint8_t packed[LONGEST_BLOCK];
    size_t length = decoding ? 0 : read_block(text + *place, size - *place, values);
    int end = code_end(coder, near, part->number, length ? text[*place] : 0);
    if (coder->models[AC_ERRORS]->recipe.context_count > FEW_CONTEXTS)
        code_block(coder, part, near, values, end, own, true);
    else code_block(coder, part, near, values, end, own, false);
    if (decoding) length = pack_block(values, end, packed);
    if (!length || length > size - *place || (end && !values[end]))
        coder->counters.corrupt = true, length = 0;
    if (decoding) memcpy(text + *place, packed, length);
    *place += length;
}

/* A component's last rows of blocks. */
typedef struct {
    block *blocks;
    size_t width, wide, high;
} ring;

TDZ_INLINE block *row_of(const ring *rows, size_t y) {
    return rows->blocks + y % (rows->high + 1) * rows->width;
}

static void code_row(picture_coder *coder, component_model *part, const ring *rings, size_t y,
                     uint8_t *text, size_t size, size_t *place) {
    const ring *own = &rings[part->number], *last = part->number ? own - 1 : own;
    block *row = row_of(own, y), *above = row_of(own, y + own->high);
    const block *lasts = row_of(last, y * last->high / own->high),
                *firsts = row_of(rings, y * rings->high / own->high);
    for (size_t x = 0; x < own->width && !has_failed(&coder->counters); x++) {
        neighbours near = {y ? above + x : &BLANK,
                           x ? row + x - 1 : &BLANK,
                           y && x + 1 < own->width ? above + x + 1 : &BLANK,
                           x && y ? above + x - 1 : &BLANK,
                           part->number ? lasts + x * last->wide / own->wide : &BLANK,
                           part->number > 1 ? firsts + x * rings->wide / own->wide : &BLANK};
        code_packed_block(coder, part, &near, row + x, text, size, place);
    }
}

static tdz_status code_image(picture_coder *coder, component_model *parts, const jpeg_frame *frame,
                             uint8_t *text, size_t size, size_t *place) {
    ring rings[MOST_COMPONENTS];
    tdz_status status = TDZ_OK;
    for (int i = 0; i < frame->count; i++) {
        const jpeg_component *component = &frame->components[i];
        size_t width = (size_t)frame->across * component->wide;
        rings[i] = (ring){malloc(width * (component->high + 1u) * sizeof(block)), width,
                          component->wide, component->high};
        if (!rings[i].blocks) status = TDZ_NO_MEMORY;
        parts[i].steps = component->steps;
        for (int index = 0; index < 64; index++)
            parts[i].inverses[index] = 65536u / component->steps[index];
    }
    for (size_t band = 0; band < (size_t)frame->down && status == TDZ_OK; band++)
        for (int i = 0; i < frame->count; i++)
            for (size_t y = band * rings[i].high; y < (band + 1) * rings[i].high; y++)
                code_row(coder, &parts[i], rings, y, text, size, place);
    for (int i = 0; i < frame->count; i++) free(rings[i].blocks);
    return status;
}

static tdz_status code(picture_coder *coder, uint8_t *text, size_t size) {
    component_model parts[MOST_COMPONENTS] = {0};
    for (uint32_t i = 0; i < MOST_COMPONENTS; i++) {
        parts[i].number = i;
        for (int index = 1; index < 64; index++) {
            parts[i].weights[index][0] = ZIGZAG[index] < 8 ? 5 << 16 : 0;
            parts[i].weights[index][1] = ZIGZAG[index] % 8 ? 0 : 5 << 16;
        }
    }
    uint8_t header[LONGEST_FRAME] = {0};
    jpeg_frame frame;
    tdz_status status = TDZ_OK;
    for (size_t place = 0; status == TDZ_OK && place < size && !has_failed(&coder->counters);) {
        size_t length = code_frame(coder, header, text + place, size - place, &frame);
        place += length;
        if (!length || 2 * blocks_before(&frame, frame.count) > size - place)
            coder->counters.corrupt = true;
        else status = code_image(coder, parts, &frame, text, size, &place);
    }
    return status;
}

const picture_subject tdz_jpeg_subject = {code, {6, 10, 10}};
