/* The twin of formats/numbers/literals.py. */
#ifndef TDZ_NUMBERS_LITERALS_H
#define TDZ_NUMBERS_LITERALS_H

#include "formats/numbers/binarization.h"
#include "formats/numbers/predictor.h"

enum { AT_LEAST = FLAGS, LONGER = 3, SHORTER = 20, SIGN = 32, SECOND_BIT = 40, THIRD_BIT = 48 };
enum { PERIOD = 32 };

typedef struct {
    int count;
    uint64_t bits, earlier;
} bits_seen;

typedef struct {
    number_form form;
    number_predictor predictor;
    number_binarizer binarizer;
    bits_seen *seen;
} number_literals;

/* What a residual's contexts are made from, besides the predictor. */
typedef struct {
    int channel, unit, flip, detail;
    uint64_t guess;
} residual_facts;

TDZ_INLINE int literals_zeros(const number_literals *self, int channel) {
    uint64_t bits = self->seen[channel].bits | self->seen[channel].earlier;
    int most = self->form.fraction ? self->form.fraction : 8 * self->form.width - 8;
    return bits ? TDZ_MIN((int)low_zero_bits(bits), most) : 0;
}

TDZ_INLINE int select_contexts(number_literals *self, variant loop, residual_facts facts) {
    const number_form *form = &self->form;
    const number_predictor *predictor = &self->predictor;
    binary_mixer *mixer = &self->binarizer.mixer;
    int fast = logarithm((uint64_t)predictor->channel->fast),
        slow = logarithm((uint64_t)predictor->channel->slow);
    int scale = ((fast + slow) >> 1) + (predictor->column->excess >> 4);
    int expected = clamp((scale >> 8) + 1 - facts.unit, 0, 63);
    int few = TDZ_MIN(expected, 4), origin = BIT * (facts.unit + expected - 1);
#define GRADE(size, coarseness, most) clamp(((size) - origin) >> (coarseness), -(most), most)
    if (!loop.mixed) {
        SELECT(mixer, 0, RESIDUAL, GRADE(scale, 6, 15), few, facts.detail);
        return expected;
    }
    int left = form->channels, above = form->above;
    uint64_t around = back(predictor, left)->error + back(predictor, above)->error +
                      back(predictor, above + left)->error + back(predictor, above - left)->error;
    int last = logarithm(back(predictor, left)->error),
        other = logarithm(back(predictor, left > 1 ? 1 : 2)->error);
    if (expected < 4 && form->family != FLOATING)
        SELECT(mixer, 4, RESIDUAL + 4, (uint32_t)facts.guess, expected, facts.flip);
    else
        SELECT(mixer, 4, RESIDUAL + 4, GRADE(fast, 6, 16), predictor->column->excess >> 10,
               few + 4);
    SELECT(mixer, 0, RESIDUAL, GRADE(scale, 5, 31), few, facts.detail);
    SELECT(mixer, 1, RESIDUAL + 1, GRADE(logarithm(around) - 2 * BIT, 7, 12), GRADE(slow, 7, 8),
           few);
    SELECT(mixer, 2, RESIDUAL + 2, GRADE(other, 8, 10), GRADE(last, 8, 10), few,
           back(predictor, 1)->mode);
    SELECT(mixer, 3, RESIDUAL + 3, facts.channel, expected, back(predictor, left)->mode,
           facts.flip);
#undef GRADE
    return expected;
}

TDZ_INLINE uint64_t code_residual(number_literals *self, variant loop, int64_t residual,
                                  residual_facts facts) {
#define DECIDE(decision, bit) code_decision(&self->binarizer, loop, MOST_CONTEXTS, decision, bit)
    int expected = select_contexts(self, loop, facts);
    uint64_t size = magnitude(residual);
    int actual = bit_length(size), length = expected;
    if (!expected || DECIDE(AT_LEAST, actual >= expected)) {
        while (length < 64 && DECIDE(LONGER + TDZ_MIN(length - expected, 16), actual > length))
            length++;
    } else {
        length--;
        while (length && DECIDE(SHORTER + TDZ_MIN(expected - 1 - length, 11), actual < length))
            length--;
    }
    if (!length) return 0;
    int excess = clamp(length - expected + 3, 0, 7);
    int negative = DECIDE(SIGN + excess, (residual < 0) != facts.flip);
    int coded = 1, rest = length - 1;
    if (rest && (excess > 1 || length < 4)) {
        rest--;
        coded = 2 + DECIDE(SECOND_BIT + excess, size >> rest & 1);
        if (rest && (excess > 3 || length < 5)) {
            rest--;
            coded = 2 * coded + DECIDE(THIRD_BIT + 2 * excess + coded - 2, size >> rest & 1);
        }
    }
    return negated_if(negative != facts.flip,
                      (uint64_t)coded << rest | code_raw(&self->binarizer, loop, size, rest));
#undef DECIDE
}

TDZ_INLINE uint64_t code_integer(number_literals *self, variant loop, uint64_t number, int channel,
                                 int zeros, uint64_t left) {
    int bits = 8 * self->form.width - zeros, unit = INTEGER_POINT + zeros;
    uint64_t mask = UINT64_MAX >> (64 - bits);
    uint64_t gap = (uint64_t)self->predictor.prediction - (uint64_t)self->predictor.left;
    int64_t rise = (int64_t)(gap + (low_bits(left, zeros) << INTEGER_POINT));
    int eighths = (int)(rise >> (unit - 3) & 7), flip = eighths >> 2;
    uint64_t guess = ((left >> zeros) + (uint64_t)((rise >> unit) + flip)) & mask;
    residual_facts facts = {channel, unit, flip, eighths, guess};
    return ((guess + code_residual(self, loop, wrap((number >> zeros) - guess, bits), facts)) &
            mask)
           << zeros;
}

TDZ_INLINE uint64_t code_float(number_literals *self, variant loop, uint64_t number, int channel,
                               int zeros) {
    const number_form *form = &self->form;
    number_binarizer *binarizer = &self->binarizer;
    uint64_t predicted = magnitude(self->predictor.prediction),
             slow = (uint64_t)self->predictor.channel->slow;
    int fraction = form->fraction - zeros, sign = 8 * form->width - 1;
    int reach = bit_length(predicted + 2 * slow);
    int floor = TDZ_MAX(form->top + reach - 1 - FLOAT_POINT, 1);
    int unit = FLOAT_POINT - fraction + floor - form->top;
    uint64_t guess = predicted >> TDZ_MAX(unit, 0) << TDZ_MAX(-unit, 0);
    int flip = self->predictor.prediction < 0;
    int nearness = clamp((logarithm(predicted) - logarithm(slow)) >> 7, -4, 6);

    int below = floor - form_exponent(form, number);
    uint64_t significand = form_significand(form, number) >> zeros;
    uint64_t steps =
        (significand >> clamp(below, 0, 63)) + ((uint64_t)TDZ_MAX(-below, 0) << fraction);
    guess ^= 0 - (uint64_t)flip;
    steps ^= 0 - (number >> sign);
    steps = guess + code_residual(self, loop, (int64_t)(steps - guess),
                                  (residual_facts){channel, unit, flip, nearness, 0});
    uint64_t negative = steps >> 63, size;
    steps ^= 0 - negative;

    if (steps || floor == 1) {
        int lost = clamp(fraction + 1 - bit_length(steps), 0, floor - 1);
        size = (steps << lost | code_raw(binarizer, loop, significand, lost)) +
               ((uint64_t)(floor - 1 - lost) << fraction);
    } else {
        size = low_bits(number, sign) >> zeros;
        uint32_t gap = code_count(binarizer, loop, EXPONENT,
                                  size ? (uint32_t)(floor - (int)(size >> fraction)) : 0);
        size = gap ? ((uint64_t)floor - gap) << fraction | code_raw(binarizer, loop, size, fraction)
                   : 0;
    }
    return negative << sign | low_bits(size << zeros, sign);
}

TDZ_INLINE uint64_t literals_code(number_literals *self, variant loop, uint64_t number, int channel,
                                  uint64_t left) {
    int zeros = literals_zeros(self, channel);
    if (zeros) {
        SELECT(&self->binarizer.mixer, 0, ZEROS);
        if (!code_decision(&self->binarizer, loop, 1, 0, !low_bits(number, zeros))) zeros = 0;
    }
    if (self->form.family == FLOATING) number = code_float(self, loop, number, channel, zeros);
    else number = code_integer(self, loop, number, channel, zeros, left);
    bits_seen *seen = self->seen + channel;
    seen->bits |= number;
    if (++seen->count == PERIOD) *seen = (bits_seen){0, 0, seen->bits};
    return number;
}

#endif
