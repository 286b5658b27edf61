/* The kernel for any CPU. */
#include "models/kernels/kernel.h"
#include "models/kernels/vector_portable.h"

/* The lanes take nearly all the time here, so copies of the loops would only slow the build. */
#undef TDZ_INLINE
#define TDZ_INLINE static inline

#include "models/mix/loop.h"
#include "models/quick/loop.h"
#include "models/sorting/loop.h"

const mix_kernel *mix_portable(void) {
    static const mix_kernel kernel = KERNEL_NAMED("portable");
    return &kernel;
}
