/* The `mix` loop for any CPU. */
#include "mix.h"
#include "vector_portable.h"

#include "mix_loop.h"

const mix_kernel *mix_portable(void) {
    static const mix_kernel kernel = {"portable", encode, decode, meter};
    return &kernel;
}
