/* The twin of formats/jpeg/reading.py. False stands for its NoSuchCodeError. */
#ifndef TDZ_JPEG_READING_H
#define TDZ_JPEG_READING_H

#include "formats/jpeg/coefficients.h"

typedef struct {
    size_t end;
    int units;
    uint32_t *deviations; /* It has room for two a unit. */
    size_t count;
} scan_reading;

typedef struct {
    bit_reader bits;
    int first, last, low, longest, left, run;
    scan_reading *result;
} interval_reader;

TDZ_INLINE bool read_dc(interval_reader *self, bool refines, int16_t *block, const jpeg_slot *slot,
                        int *dc) {
    if (refines)
        return look(&self->bits), block[0] |= (int16_t)(take(&self->bits, 1) << self->low), true;
    int size = take_symbol(&self->bits, slot->dc_code);
    if (size < 0 || size > 15) return false;
    int value = (*dc += take_signed(&self->bits, size)) * (1 << self->low);
    if (value < -LIMIT || value >= LIMIT) return false;
    return block[0] = (int16_t)value, true;
}

/* After `end` all are zeros, as are all in a scan that does not refine. */
TDZ_INLINE int pass(interval_reader *self, bool refines, int16_t *block, int end, int index,
                    int zeros) {
    for (end = TDZ_MIN(end, self->last); refines && index <= end; index++) {
        int value = block[index], old = value != 0;
        if (!(old | zeros)) break;
        int bit = self->bits.plain[self->bits.position / 8] >> (7 - self->bits.position % 8) & old;
        block[index] = (int16_t)(value + (value >> 31 | 1) * (bit << self->low));
        self->bits.position += (size_t)old, zeros -= !old;
    }
    return index + zeros;
}

TDZ_INLINE bool read_ac(interval_reader *self, bool refines, int16_t *block, uint8_t *end,
                        const jpeg_slot *slot, int unit) {
    int index = TDZ_MAX(self->first, 1), symbol = 0, old_end = *end, newest = 0;
    bool sound = true;
    while (!self->left && index <= self->last) {
        int before = symbol;
        if (!(sound = (symbol = take_symbol(&self->bits, slot->ac_code)) >= 0)) break;
        int zeros = symbol >> 4, size = symbol & 15;
        if (!size && symbol != ZRL) {
            if (self->run && self->run < self->longest)
                self->result->deviations[self->result->count++] = (uint32_t)(KINDS * unit + BREAK);
            self->left = self->run = (1 << zeros) + take(&self->bits, zeros);
            sound = before != ZRL && self->run <= self->longest;
            break;
        }
        self->run = 0;
        int value = take_signed(&self->bits, size) * (1 << self->low);
        if (!(sound = value > -LIMIT && value < LIMIT && !(refines && size > 1))) break;
        index = pass(self, refines, block, old_end, index, zeros);
        if (!(sound = index <= self->last - !size)) break;
        block[newest = index++] = (int16_t)value;
    }
    *end = (uint8_t)TDZ_MAX(old_end, newest);
    if (sound && self->left) pass(self, refines, block, old_end, index, 64), self->left--;
    return sound;
}

/* Returns the unit that was safely reached, and sets the bit. */
TDZ_INLINE int read_interval(jpeg_blocks *blocks, const jpeg_scan *scan, bool refines,
                             const uint8_t *plain, size_t size, int stop, scan_reading *result,
                             size_t *position) {
    interval_reader self = {{plain, 0, 0},         scan->first, scan->last, scan->low,
                            longest_eob_run(scan), 0,           0,          result};
    int reached = result->units, last_dc[MOST_COMPONENTS] = {0};
    unit_place place = place_of(scan, reached);
    for (int unit = reached; unit < stop; unit++, advance(scan, &place)) {
        for (const jpeg_slot *slot = scan->slots; slot < scan->slots + scan->slot_count; slot++) {
            int number = block_at(slot, place);
            if (!self.first &&
                !read_dc(&self, refines, blocks->values[number], slot, &last_dc[slot->component]))
                return reached;
            if (self.last &&
                !read_ac(&self, refines, blocks->values[number], &blocks->ends[number], slot, unit))
                return reached;
            if (self.bits.position > 8 * size) return reached;
        }
        if (!self.left) reached = unit + 1, *position = self.bits.position;
    }
    return reached;
}

/* `plain` has room for the scan's bytes and SPARE more. */
static void read_scan(jpeg_blocks *blocks, const jpeg_scan *scan, const uint8_t *data, size_t limit,
                      uint8_t *plain, scan_reading *result) {
    for (int padding = USUAL_PADDING, units = scan->across * scan->down; result->units < units;) {
        size_t start = result->end + (result->units ? 2 : 0), position = 0;
        if (result->units && (start > limit || data[start - 2] != 0xFF ||
                              data[start - 1] != restart_marker(scan, result->units)))
            break;
        int stop = TDZ_MIN(result->units + scan->interval, units);
        size_t size = unstuff(data + start, data + limit, plain), before = result->count;
        memset(plain + size, 0, SPARE);
        int reached =
            scan->refines
                ? read_interval(blocks, scan, true, plain, size, stop, result, &position)
                : read_interval(blocks, scan, false, plain, size, stop, result, &position);
        while (result->count > before &&
               result->deviations[result->count - 1] / KINDS >= (uint32_t)reached)
            result->count--;
        if (reached == result->units) break;
        size_t used = (position + 7) / 8;
        int ones = (1 << (8 * used - position)) - 1, found = plain[used - 1] & ones;
        if (found != (padding & ones)) {
            padding = found == ones ? USUAL_PADDING : found;
            result->deviations[result->count++] = (uint32_t)(KINDS * reached + padding);
        }
        result->end = start + stuffed_size(plain, used), result->units = reached;
        if (reached < stop) break;
    }
}

#endif
