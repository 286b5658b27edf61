/* The kernel for x86-64 with AVX2. Only this file's code needs it, so one build runs on every
 * x86-64. */
#include "models/kernels/kernel.h"

#if defined(__x86_64__) || defined(_M_X64)
#include <immintrin.h>
#if defined(_MSC_VER)
#include <intrin.h>
#else
#include <cpuid.h>
#endif

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,bmi,bmi2,lzcnt,popcnt"))), \
                             apply_to = function)
#elif defined(__GNUC__)
#pragma GCC push_options
#pragma GCC target("avx2,bmi,bmi2,lzcnt,popcnt")
#endif

#define SPECIALIZED
#include "models/kernels/vector_avx2.h"

#include "models/mix/loop.h"
#include "models/quick/loop.h"
#include "models/sorting/loop.h"

#if defined(__clang__)
#pragma clang attribute pop
#elif defined(__GNUC__)
#pragma GCC pop_options
#endif

/* This asks the CPU itself. The compilers' own tests need a start-up routine that not every linker
 * runs. */
static bool has_avx2(void) {
    enum { POPCNT = 1 << 23, OSXSAVE = 1 << 27, AVX = 1 << 28 };
    enum { BMI1 = 1 << 3, AVX2 = 1 << 5, BMI2 = 1 << 8, LZCNT = 1 << 5 };
    enum { BASIC = POPCNT | OSXSAVE | AVX, EXTENDED = BMI1 | AVX2 | BMI2, VECTOR_STATE = 6 };
    int most[4], basic[4], extended[4], more[4];
#if defined(_MSC_VER)
    __cpuidex(most, 0, 0), __cpuidex(basic, 1, 0), __cpuidex(extended, 7, 0);
    __cpuidex(more, (int)0x80000001, 0);
#else
    __cpuid_count(0, 0, most[0], most[1], most[2], most[3]);
    __cpuid_count(1, 0, basic[0], basic[1], basic[2], basic[3]);
    __cpuid_count(7, 0, extended[0], extended[1], extended[2], extended[3]);
    __cpuid_count(0x80000001, 0, more[0], more[1], more[2], more[3]);
#endif
    if (most[0] < 7 || (basic[2] & BASIC) != BASIC || (extended[1] & EXTENDED) != EXTENDED ||
        !(more[2] & LZCNT))
        return false;
    uint32_t saved; /* the registers that the system keeps across a switch of threads */
#if defined(_MSC_VER) && !defined(__clang__)
    saved = (uint32_t)_xgetbv(0);
#else
    __asm__("xgetbv" : "=a"(saved) : "c"(0) : "edx");
#endif
    return (saved & VECTOR_STATE) == VECTOR_STATE;
}

const mix_kernel *mix_avx2(void) {
    static const mix_kernel kernel = KERNEL_NAMED("avx2");
    /* Asking is slow in a virtual machine. Threads that race here store the same answer. */
    static volatile int supported = -1;
    if (supported < 0) supported = has_avx2();
    return supported ? &kernel : NULL;
}

#else
const mix_kernel *mix_avx2(void) { return NULL; }
#endif
