/* The twin of formats/numbers/form.py. */
#ifndef TDZ_NUMBERS_FORM_H
#define TDZ_NUMBERS_FORM_H

#include "_native/bindings.h"
#include "models/integers.h"

enum { UNSIGNED, SIGNED, FLOATING };
enum {
    MAX_CHANNELS = 256,
    MAX_ROW = 1 << 16,
    MAX_ACROSS = 3,
    MAX_TAPS = 32,
    MAX_TOP = 2046,
    LEAST_COLUMNS = 4
};
enum { MAX_TERMS = 2 * MAX_ACROSS + 1, INTEGER_POINT = 4, FLOAT_POINT = 57 };

typedef struct {
    int width, family, fraction, big_endian, offset, top, channels, columns, across, down, taps,
        mixed;
    int row, above;
    int terms, term_lags[MAX_TERMS], factors[MAX_TERMS];
    int lags[MAX_TAPS - 1];
} number_form;

/* Read what Form.numbers gave. If any is out of range, raise and return false. */
bool tdz_take_form(PyObject *numbers, number_form *form);

TDZ_INLINE uint64_t form_read(const number_form *form, const uint8_t *text, size_t place) {
    const uint8_t *start = text + (size_t)form->offset + place * (size_t)form->width;
    uint8_t bytes[8] = {0};
    uint16_t half;
    uint32_t word;
    uint64_t number = form->width == 2   ? (memcpy(&half, start, 2), half)
                      : form->width == 4 ? (memcpy(&word, start, 4), word)
                                         : load_little(start);
    if (!form->big_endian) return number;
    memcpy(bytes, &number, 8);
    return load_big(bytes) >> (64 - 8 * form->width);
}

TDZ_INLINE void form_write(const number_form *form, uint8_t *text, size_t place, uint64_t number) {
    uint8_t *start = text + (size_t)form->offset + place * (size_t)form->width;
    if (form->big_endian) number = load_big((const uint8_t *)&number) >> (64 - 8 * form->width);
    if (form->width == 2) memcpy(start, &number, 2);
    else if (form->width == 4) memcpy(start, &number, 4);
    else memcpy(start, &number, 8);
}

TDZ_INLINE int form_exponent(const number_form *form, uint64_t number) {
    int exponent = (int)(low_bits(number, 8 * form->width - 1) >> form->fraction);
    return TDZ_MAX(exponent, 1);
}

TDZ_INLINE uint64_t form_significand(const number_form *form, uint64_t number) {
    return low_bits(number, 8 * form->width - 1) -
           ((uint64_t)(form_exponent(form, number) - 1) << form->fraction);
}

TDZ_INLINE int64_t form_fixed(const number_form *form, uint64_t number, int64_t otherwise) {
    int bits = 8 * form->width;
    if (form->family != FLOATING)
        return (int64_t)((form->family == SIGNED ? (uint64_t)wrap(number, bits) : number)
                         << INTEGER_POINT);
    int below = form->top - form_exponent(form, number);
    if (below < 0) return otherwise;
    uint64_t size =
        form_significand(form, number) << (FLOAT_POINT - form->fraction) >> TDZ_MIN(below, 63);
    return (int64_t)negated_if(number >> (bits - 1), size);
}

TDZ_INLINE int form_last_place(const number_form *form, uint64_t number) {
    if (form->family != FLOATING) return INTEGER_POINT;
    return FLOAT_POINT - form->fraction + form_exponent(form, number) - form->top;
}

TDZ_INLINE uint64_t scramble(uint64_t number) { return number * 0x9E3779B97F4A7C15u; }

#endif
