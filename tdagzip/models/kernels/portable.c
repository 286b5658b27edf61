/* The kernel for any CPU. */
#include "models/kernels/kernel.h"
#include "models/kernels/vector_portable.h"

#include "models/mix/loop.h"
#include "models/quick/loop.h"

const mix_kernel *mix_portable(void) {
    static const mix_kernel kernel = KERNEL_NAMED("portable");
    return &kernel;
}
