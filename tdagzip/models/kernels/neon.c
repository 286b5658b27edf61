/* The `mix` loop for 64-bit ARM, where every CPU has NEON. */
#include "models/mix/mix.h"

#if defined(__aarch64__) || defined(_M_ARM64)
#define SPECIALIZED
#include "models/kernels/vector_neon.h"

#include "models/mix/loop.h"
#include "models/quick/loop.h"

const mix_kernel *mix_neon(void) {
    static const mix_kernel kernel = {"neon",        encode,        decode, meter,
                                      encode_symbol, decode_symbol, quick};
    return &kernel;
}

#else
const mix_kernel *mix_neon(void) { return NULL; }
#endif
