/* The `mix` loop for any CPU. */
#include "models/mix/mix.h"
#include "models/kernels/vector_portable.h"

#include "models/mix/loop.h"
#include "models/quick/loop.h"

const mix_kernel *mix_portable(void) {
    static const mix_kernel kernel = {"portable",    encode,        decode, meter,
                                      encode_symbol, decode_symbol, quick};
    return &kernel;
}
