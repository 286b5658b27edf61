/* The twin of models/mix/numerals.py: expects each number from how its series has been changing. */
#include "models/mix/tokens.h"

#define MOST_DIGITS 18
#define NO_DIGIT 10

typedef struct {
    mix_series *known;
    uint64_t number, others[GUESSES - 2];
    uint32_t digits, series;
} mix_numerals;

/* clang-format off */
static const uint64_t POWERS_OF_TEN[MOST_DIGITS + 1] = {
    1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000, 10000000000,
    100000000000, 1000000000000, 10000000000000, 100000000000000, 1000000000000000,
    10000000000000000, 100000000000000000, 1000000000000000000
};
/* clang-format on */

TDZ_INLINE mix_series *series_of(const mix_numerals *numerals) {
    return numerals->known + (numerals->series >> (32 - SERIES_BITS));
}

TDZ_INLINE uint64_t guessed_change(const mix_numerals *numerals, const mix_series *series,
                                   uint32_t guess) {
    return guess == 0 ? 0 : guess == 1 ? series->change : numerals->others[guess - 2];
}

TDZ_INLINE uint64_t next_digit(const mix_numerals *numerals, uint64_t expected, uint32_t length) {
    length += expected >= POWERS_OF_TEN[length];
    if (numerals->digits > length) return 0xFF;
    uint64_t digit = NO_DIGIT;
    if (numerals->digits < length) {
        expected /= POWERS_OF_TEN[length - numerals->digits - 1];
        digit = expected % 10, expected /= 10;
    }
    int64_t lead = (int64_t)(numerals->number - expected);
    return digit | (uint64_t)(TDZ_MIN(TDZ_MAX(lead, -3), 4) + 3) << 4;
}

TDZ_INLINE uint64_t numerals_gather(const mix_numerals *numerals) {
    const mix_series *series = series_of(numerals);
    int64_t due = (int64_t)(series->number + guessed_change(numerals, series, series->best));
    int doubt =
        series->errors[series->best] / 4 - 3 * ((int)series->digits - (int)numerals->digits) + 8;
    return part(stir(numerals->series, numerals->digits), 16, 0) |
           next_digit(numerals, series->number, series->digits) << 16 |
           next_digit(numerals, (uint64_t)TDZ_MAX(due, 0), series->digits) << 24 |
           (uint64_t)TDZ_MIN(TDZ_MAX(doubt, 0), 15) << 32 | (uint64_t)series->hits << 40;
}

TDZ_INLINE void end_number(mix_model *model, mix_numerals *numerals, const bool tracing) {
    mix_series *series = series_of(numerals);
    if (tracing) mix_touch(model, series, sizeof *series);
    uint64_t change = numerals->number - series->number;
    series->hits =
        (uint8_t)(series->hits << 1 | (change == guessed_change(numerals, series, series->best)));
    uint32_t best = 0;
    TDZ_UNROLL
    for (uint32_t guess = 0; guess < GUESSES; guess++) {
        int64_t error = (int64_t)(change - guessed_change(numerals, series, guess));
        uint32_t size = (uint32_t)TDZ_MIN(error < 0 ? -error : error, 1 << 28);
        series->errors[guess] +=
            (uint8_t)(top_bit(8 * size + 1) - (series->errors[guess] + 3u) / 4);
        best = series->errors[guess] < series->errors[best] ? guess : best;
    }
    series->best = (uint8_t)best, series->digits = (uint8_t)numerals->digits;
    series->number = numerals->number, series->change = change;
    for (int i = GUESSES - 3; i; i--) numerals->others[i] = numerals->others[i - 1];
    numerals->others[0] = change;
    numerals->series = stir(numerals->series, 1);
    numerals->number = numerals->digits = 0;
}

TDZ_INLINE void numerals_observe(mix_model *model, mix_numerals *numerals, uint32_t byte,
                                 const bool tracing) {
    if (numerals->digits && (!IS_DIGIT(byte) || numerals->digits == MOST_DIGITS))
        end_number(model, numerals, tracing);
    if (IS_DIGIT(byte)) numerals->number = 10 * numerals->number + (byte - '0'), numerals->digits++;
}
