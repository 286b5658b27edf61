/* The twin of formats/numbers/copies.py. An entry is a check over a place plus 1, so that 0 means
 * none. */
#ifndef TDZ_NUMBERS_COPIES_H
#define TDZ_NUMBERS_COPIES_H

#include "formats/numbers/form.h"

enum { RUN = 12, LONGEST = 256, SURE = 64 * BIT, PRICE = 11 * BIT, FOLLOWING = 200 };
enum { WORTH_A_LOOK = PRICE + 3 * BIT, LEAST_BITS = 8, PLAIN_BITS = 14, MIXED_BITS = 18 };
enum { MEMORY = 16, MOVING_PART = 4, STILL_PART = 16, OVERHEAD = 2, CHEAP = 4 * BIT };

typedef struct {
    const uint8_t *text;
    size_t count;
    int bits, spent;
    uint64_t *tables;
    uint32_t sources[2];
} number_finder;

static inline int finder_bits(size_t count, bool mixed) {
    return clamp(bit_length(count), LEAST_BITS, mixed ? MIXED_BITS : PLAIN_BITS);
}

TDZ_INLINE void finder_note(number_finder *self, const number_form *form, size_t place,
                            uint64_t number) {
    size_t width = (size_t)form->width, left = (self->count - place) * width;
    const uint8_t *start = self->text + (size_t)form->offset + place * width;
    uint8_t last[RUN] = {0};
    if (TDZ_RARELY(left < RUN)) start = memcpy(last, start, left);
    uint64_t keys[2] = {scramble(number),
                        scramble(scramble(load_little(start)) + load_little(start + RUN - 8))};
    for (size_t i = 0; i < 2; i++) {
        uint64_t *slot = self->tables + (i << self->bits) + (keys[i] >> (64 - self->bits));
        uint64_t check = keys[i] >> 14 << 32;
        self->sources[i] = (*slot ^ check) >> 32 ? 0 : (uint32_t)*slot;
        *slot = check | (place + 1);
    }
}

TDZ_INLINE void finder_paid(number_finder *self, int cost) {
    self->spent += cost - self->spent / MEMORY;
}

TDZ_INLINE int finder_price(const number_form *form, uint64_t number, int64_t prediction, int zeros,
                            int usual) {
    if (form->family == FLOATING && form_exponent(form, number) > form->top)
        return BIT * 8 * form->width;
    uint64_t error = (uint64_t)form_fixed(form, number, 0) - (uint64_t)prediction;
    int length = bit_length(magnitude((int64_t)error)) - form_last_place(form, number) - zeros;
    return length > OVERHEAD ? BIT * TDZ_MIN(length + OVERHEAD, 8 * form->width)
                             : TDZ_MIN(usual, CHEAP);
}

TDZ_INLINE size_t finder_distance(const number_finder *self, const number_form *form, size_t place,
                                  uint64_t first, int64_t prediction, int zeros) {
    size_t best = 0;
    int most = 0, usual = self->spent / MEMORY,
        own = finder_price(form, first, prediction, zeros, usual);
    for (int i = form->width == 2 && own <= WORTH_A_LOOK; i < 2; i++) {
        if (!self->sources[i]) continue;
        size_t source = self->sources[i] - 1;
        if (form_read(form, self->text, source) != first) continue;
        int gain = own - logarithm(place - source) - PRICE;
        size_t step = (size_t)form->channels, at = place + 1,
               end = TDZ_MIN(place + LONGEST, self->count);
        for (; at < end; at++) {
            uint64_t number = form_read(form, self->text, at);
            if (form_read(form, self->text, at - place + source) != number) break;
            bool still = at >= step && number == form_read(form, self->text, at - step);
            gain += still ? usual / STILL_PART : TDZ_MAX(usual - FOLLOWING, usual / MOVING_PART);
        }
        if (at == end) gain += SURE;
        if (gain > most) best = place - source, most = gain;
    }
    return best;
}

#endif
