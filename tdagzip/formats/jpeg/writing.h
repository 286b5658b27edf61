/* The twin of formats/jpeg/writing.py. Sets of a block's indices are the bits of a word. */
#ifndef TDZ_JPEG_WRITING_H
#define TDZ_JPEG_WRITING_H

#include "formats/jpeg/coefficients.h"

/* Deviations, in rising order. They are asked about in that order too. */
typedef struct {
    const uint8_t *next, *limit;
} deviation_list;

typedef struct {
    const jpeg_blocks *blocks;
    const jpeg_scan *scan;
    deviation_list *deviations;
    bit_writer bits;
    uint64_t band;
    int stop, longest, left;
} interval_writer;

/* Pass the deviations up to `most`, and return the last of them, or -1. */
TDZ_INLINE int64_t last_up_to(deviation_list *list, int most) {
    int64_t last = -1;
    for (; list->next < list->limit && load_word(list->next) <= (uint32_t)most; list->next += 4)
        last = load_word(list->next);
    return last;
}

/* The indices in the band whose magnitude has more than `low` bits. */
TDZ_INLINE uint64_t above(const interval_writer *self, int number, int low) {
    int end = TDZ_MIN(self->blocks->ends[number], self->scan->last);
    if (end < TDZ_MAX(self->scan->first, 1)) return 0;
    const int16_t *block = self->blocks->values[number], most = (int16_t)((1 << low) - 1);
    uint8_t flags[64];
    uint64_t found = 0;
    for (int index = 0; index < 64; index++)
        flags[index] = (uint16_t)(block[index] + most) > (uint16_t)(2 * most);
    /* The product gathers the low bits of eight bytes in its top byte. */
    for (int index = 0; index < 64; index += 8)
        found |= load_little(flags + index) * 0x0102040810204080u >> 56 << index;
    return found & self->band;
}

TDZ_INLINE uint64_t olds_of(const interval_writer *self, bool refines, int number) {
    return refines ? above(self, number, self->scan->low + 1) : 0;
}

TDZ_INLINE void start_run(interval_writer *self, bool refines, const jpeg_slot *slot, int unit,
                          unit_place place) {
    int run = 1;
    for (; run < TDZ_MIN(self->longest, self->stop - unit); run++) {
        int broken = KINDS * (unit + run) + BREAK;
        advance(self->scan, &place);
        int number = block_at(slot, place);
        if (last_up_to(self->deviations, broken) == broken ||
            above(self, number, self->scan->low) != olds_of(self, refines, number))
            break;
    }
    int size = (int)top_bit((uint32_t)run);
    put_symbol(&self->bits, slot->ac_code, 16 * size, run, size);
    self->left = run;
}

TDZ_INLINE void put_corrections(interval_writer *self, const int16_t *block, uint64_t corrections) {
    for (; corrections; corrections &= corrections - 1)
        put(&self->bits, (uint32_t)abs(block[low_zero_bits(corrections)]) >> self->scan->low & 1,
            1);
}

TDZ_INLINE void write_ac(interval_writer *self, bool refines, int number, const jpeg_slot *slot,
                         int unit, unit_place place) {
    const int16_t *block = self->blocks->values[number];
    int low = self->scan->low, index = TDZ_MAX(self->scan->first, 1);
    uint64_t olds = olds_of(self, refines, number);
    for (uint64_t news = above(self, number, low) ^ olds; news; news &= news - 1) {
        int next = (int)low_zero_bits(news), zeros = refines ? 0 : next - index;
        uint64_t corrections = 0;
        for (; !refines && zeros > 15; zeros -= 16)
            put_symbol(&self->bits, slot->ac_code, ZRL, 0, 0);
        for (; refines && index < next; index++) {
            corrections |= olds & 1ull << index, zeros += !(olds >> index & 1);
            if (zeros < 16) continue;
            put_symbol(&self->bits, slot->ac_code, ZRL, 0, 0);
            put_corrections(self, block, corrections);
            corrections = 0, zeros = 0;
        }
        int sign = block[next] >> 15;
        put_signed(&self->bits, slot->ac_code, zeros, (abs(block[next]) >> low ^ sign) - sign);
        put_corrections(self, block, corrections);
        index = next + 1;
    }
    if (index > self->scan->last) return;
    if (!self->left) start_run(self, refines, slot, unit, place);
    put_corrections(self, block, olds >> index << index);
    self->left--;
}

TDZ_INLINE bool write_interval(interval_writer *self, bool refines, int first,
                               const uint8_t *limit) {
    const jpeg_scan *scan = self->scan;
    int last_dc[MOST_COMPONENTS] = {0};
    unit_place place = place_of(scan, first);
    for (int unit = first; unit < self->stop; unit++, advance(scan, &place))
        for (const jpeg_slot *slot = scan->slots; slot < scan->slots + scan->slot_count; slot++) {
            int number = block_at(slot, place);
            if (!scan->first) {
                int dc = self->blocks->values[number][0] >> scan->low;
                if (refines) put(&self->bits, dc & 1, 1);
                else put_signed(&self->bits, slot->dc_code, 0, dc - last_dc[slot->component]);
                last_dc[slot->component] = dc;
            }
            if (scan->last) write_ac(self, refines, number, slot, unit, place);
            if (self->bits.failed || self->bits.next > limit) return false;
        }
    return true;
}

/* `output` has `room` bytes, and `plain` has SPARE more. */
static tdz_status write_scan(const jpeg_blocks *blocks, const jpeg_scan *scan, int units,
                             deviation_list deviations, uint8_t *plain, uint8_t *output,
                             size_t room, size_t *length) {
    uint64_t band = UINT64_MAX >> (63 - scan->last) & UINT64_MAX << TDZ_MAX(scan->first, 1);
    for (int first = 0, padding = USUAL_PADDING; first < units; first += scan->interval) {
        int stop = TDZ_MIN(first + scan->interval, units);
        interval_writer self = {blocks, scan, &deviations,           {plain, 0, 0, false},
                                band,   stop, longest_eob_run(scan), 0};
        if (!(scan->refines ? write_interval(&self, true, first, plain + room)
                            : write_interval(&self, false, first, plain + room)))
            return TDZ_CORRUPT;
        int64_t odd = last_up_to(&deviations, KINDS * stop + BREAK - 1) - KINDS * stop;
        if (odd >= 0) padding = (int)odd;
        int missing = -self.bits.count & 7;
        put(&self.bits, (uint32_t)(padding & ((1 << missing) - 1)), missing);
        size_t size = (size_t)(self.bits.next - plain), grown = stuffed_size(plain, size);
        if (grown + (first ? 2 : 0) > room - *length) return TDZ_CORRUPT;
        if (first) output[(*length)++] = 0xFF, output[(*length)++] = restart_marker(scan, first);
        stuff(plain, size, output + *length);
        *length += grown;
    }
    return TDZ_OK;
}

#endif
