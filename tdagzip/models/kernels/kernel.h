/* A kernel is the loops of `mix`, `quick` and block sorting, compiled for one kind of CPU. Each C
 * file here includes its vector primitives, and then the loops, which are written in those. All
 * write the same bytes. */
#ifndef TDZ_KERNEL_H
#define TDZ_KERNEL_H

#include "models/mix/mix.h"
#include "models/quick/quick.h"
#include "models/sorting/sorting.h"

/* The twin of PictureCoder.symbol in models/pictures/coder.py, for a model that has no text. */
typedef uint32_t mix_step(mix_model *model, range_coder *coder, const uint64_t *keys,
                          uint32_t stage, uint32_t confidence, uint32_t expected, uint32_t symbol);

/* An encoder only reads `text`. */
typedef tdz_status quick_loop(quick_model *model, range_coder *coder, uint8_t *text, size_t size,
                              bool decoding);

typedef struct {
    const char *name;
    mix_loop *encode, *decode;
    /* Adds each byte's bits to `costs`. */
    void (*meter)(mix_model *model, const uint8_t *source, size_t size, float *costs);
    mix_step *encode_symbol, *decode_symbol;
    quick_loop *quick;
    run_encoder *encode_runs;
    run_decoder *decode_runs;
} mix_kernel;

/* The kernel of a file that has included each model's loop.h. */
#define KERNEL_NAMED(name) \
    {name, encode, decode, meter, encode_symbol, decode_symbol, quick, encode_runs, decode_runs}

/* Each returns NULL if this build or this CPU lacks it. */
const mix_kernel *mix_portable(void);
const mix_kernel *mix_avx2(void);
const mix_kernel *mix_neon(void);

#endif
