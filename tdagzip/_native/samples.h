/* The twins of methods/mix/samples.py, and of the surveys in sample_forms.py and strides.py. */
#ifndef TDZ_SAMPLES_H
#define TDZ_SAMPLES_H

#include "common.h"

enum { MAX_WIDTH = 3, MAX_CHANNELS = 8, MAX_COLUMNS = 1 << 16, MAX_GROUPS = 8, MAX_RATE = 26, MAX_SHIFT = 12 };
enum { GROUP = 8, SAMPLE_WINDOW = 96, STRIDE_WINDOW = 64 };

typedef struct {
    ptrdiff_t width, big_endian, signed_, offset, channels, columns, kept, groups, rate, shift;
    ptrdiff_t kinds[MAX_GROUPS], starts[MAX_GROUPS];
} sample_form;

tdz_status tdz_samples_convert(const sample_form *form, const uint8_t *text, ptrdiff_t size, bool undoing,
                               uint8_t *converted);

/* Add to changes[0] the number of samples in one window that differ, and to changes[1] their size. */
void tdz_survey_samples(const uint8_t *window, ptrdiff_t width, bool big_endian, bool bends, ptrdiff_t lag,
                        ptrdiff_t *changes);

/* Add one window's misses at each lag from 1 to `longest`. */
void tdz_survey_strides(const uint8_t *window, ptrdiff_t longest, uint8_t cap, ptrdiff_t *misses);

#endif
