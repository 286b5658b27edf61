/* The kernel for 64-bit ARM, where every CPU has NEON. */
#include "models/kernels/kernel.h"

#if defined(__aarch64__) || defined(_M_ARM64)
#define SPECIALIZED
#include "models/kernels/vector_neon.h"

#include "models/mix/loop.h"
#include "models/quick/loop.h"
#include "models/sorting/loop.h"

const mix_kernel *mix_neon(void) {
    static const mix_kernel kernel = KERNEL_NAMED("neon");
    return &kernel;
}

#else
const mix_kernel *mix_neon(void) { return NULL; }
#endif
