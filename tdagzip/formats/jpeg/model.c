/* The twin of formats/jpeg/model.py. */
#include <stdlib.h>

#include "formats/jpeg/block_model.h"

static size_t code_layout(picture_coder *coder, uint8_t *last, uint8_t *text, size_t size,
                          jpeg_layout *layout) {
    size_t length = LAYOUT_START;
    for (size_t i = 0; i < length; i++) {
        if (i >= size) return 0;
        uint32_t context = i < LAYOUT_START
                               ? (uint32_t)i
                               : 5u + (last[i] > 0) + 2 * (i >= LAYOUT_START + 2 * COMPONENT_BYTES);
        uint8_t guess =
            last[i] || i < LAYOUT_START ? last[i] : last[i - (context == 7 ? COMPONENT_BYTES : 1)];
        last[i] = code_header_byte(coder, context, coder->asked.decoding ? 0 : text[i], guess);
        if (coder->asked.decoding) text[i] = last[i];
        length = LAYOUT_START + TDZ_MIN(last[0], MOST_COMPONENTS) * COMPONENT_BYTES;
    }
    return read_layout(last, length, layout);
}

static void code_packed_tile(picture_coder *coder, channel *part, const neighbours *near, tile *own,
                             uint8_t *text, size_t size, size_t *place) {
    const bool decoding = coder->asked.decoding;
    int16_t values[64] = {0};
    uint8_t packed[LONGEST_TILE];
    size_t length = decoding ? 0 : read_tile(text + *place, size - *place, values);
    int end = code_end(coder, near, part->number, length ? text[*place] : 0);
    if (coder->models[SIZES]->recipe.context_count > FEW_CONTEXTS)
        code_tile(coder, part, near, values, end, own, true);
    else code_tile(coder, part, near, values, end, own, false);
    if (decoding) length = pack_tile(values, end, packed);
    if (!length || length > size - *place || (end && !values[end]))
        coder->asked.corrupt = true, length = 0;
    if (decoding) memcpy(text + *place, packed, length);
    *place += length;
}

/* A component's last rows of tiles. */
typedef struct {
    tile *tiles;
    size_t width, wide, high;
} ring;

TDZ_INLINE tile *row_of(const ring *rows, size_t y) {
    return rows->tiles + y % (rows->high + 1) * rows->width;
}

static void code_row(picture_coder *coder, channel *part, const ring *rings, size_t y,
                     uint8_t *text, size_t size, size_t *place) {
    const ring *own = &rings[part->number], *last = part->number ? own - 1 : own;
    tile *row = row_of(own, y), *above = row_of(own, y + own->high);
    const tile *lasts = row_of(last, y * last->high / own->high),
               *firsts = row_of(rings, y * rings->high / own->high);
    for (size_t x = 0; x < own->width && !has_failed(&coder->asked); x++) {
        neighbours near = {y ? above + x : &BLANK,
                           x ? row + x - 1 : &BLANK,
                           y && x + 1 < own->width ? above + x + 1 : &BLANK,
                           x && y ? above + x - 1 : &BLANK,
                           part->number ? lasts + x * last->wide / own->wide : &BLANK,
                           part->number > 1 ? firsts + x * rings->wide / own->wide : &BLANK};
        code_packed_tile(coder, part, &near, row + x, text, size, place);
    }
}

static tdz_status code_image(picture_coder *coder, channel *parts, const jpeg_layout *layout,
                             uint8_t *text, size_t size, size_t *place) {
    ring rings[MOST_COMPONENTS];
    tdz_status status = TDZ_OK;
    for (int i = 0; i < layout->count; i++) {
        const jpeg_component *component = &layout->components[i];
        size_t width = (size_t)layout->across * component->wide;
        rings[i] = (ring){malloc(width * (component->high + 1u) * sizeof(tile)), width,
                          component->wide, component->high};
        if (!rings[i].tiles) status = TDZ_NO_MEMORY;
        parts[i].steps = component->steps;
        for (int index = 0; index < 64; index++)
            parts[i].inverses[index] = 65536u / component->steps[index];
    }
    for (size_t band = 0; band < (size_t)layout->down && status == TDZ_OK; band++)
        for (int i = 0; i < layout->count; i++)
            for (size_t y = band * rings[i].high; y < (band + 1) * rings[i].high; y++)
                code_row(coder, &parts[i], rings, y, text, size, place);
    for (int i = 0; i < layout->count; i++) free(rings[i].tiles);
    return status;
}

tdz_status tdz_code_jpeg(picture_coder *coder, uint8_t *text, size_t size) {
    channel parts[MOST_COMPONENTS] = {0};
    for (uint32_t i = 0; i < MOST_COMPONENTS; i++) {
        parts[i].number = i;
        for (int index = 1; index < 64; index++) {
            parts[i].weights[index][0] = ZIGZAG[index] < 8 ? 5 << 16 : 0;
            parts[i].weights[index][1] = ZIGZAG[index] % 8 ? 0 : 5 << 16;
        }
    }
    uint8_t header[LONGEST_LAYOUT] = {0};
    jpeg_layout layout;
    tdz_status status = TDZ_OK;
    for (size_t place = 0; status == TDZ_OK && place < size && !has_failed(&coder->asked);) {
        size_t length = code_layout(coder, header, text + place, size - place, &layout);
        place += length;
        if (!length || 2 * tiles_before(&layout, layout.count) > size - place)
            coder->asked.corrupt = true;
        else status = code_image(coder, parts, &layout, text, size, &place);
    }
    return status;
}
