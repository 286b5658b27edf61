/* The `mix` loop for x86-64 with AVX2. Only this file's code needs it, so one build runs on every x86-64. */
#include "models/mix/mix.h"

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,bmi,bmi2,popcnt"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,bmi,bmi2,popcnt")
#endif

#define SPECIALIZED
#include "models/mix/vector_avx2.h"

#include "models/mix/loop.h"
#include "models/quick/loop.h"

#if defined(__clang__)
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

const mix_kernel *mix_avx2(void) {
    static const mix_kernel kernel = {"avx2", encode, decode, meter, encode_symbol, decode_symbol, quick};
    bool supported = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
                     __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
    return supported ? &kernel : NULL;
}

#else
const mix_kernel *mix_avx2(void) { return NULL; }
#endif
