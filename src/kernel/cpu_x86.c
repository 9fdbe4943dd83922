#include "kernel/cpu_x86.h"

#if defined(DFM_TARGET_X86_64)

#if defined(_MSC_VER) && !defined(__clang__)
#include <intrin.h>
#else
#include <cpuid.h>
#endif

typedef struct cpuid_result {
    uint32_t eax, ebx, ecx, edx;
} cpuid_result;

static cpuid_result query(uint32_t leaf) {
#if defined(_MSC_VER) && !defined(__clang__)
    int values[4];
    __cpuidex(values, (int)leaf, 0);
    return (cpuid_result){(uint32_t)values[0], (uint32_t)values[1], (uint32_t)values[2],
                          (uint32_t)values[3]};
#else
    cpuid_result result;
    __cpuid_count(leaf, 0, result.eax, result.ebx, result.ecx, result.edx);
    return result;
#endif
}

/* The registers that the operating system saves when it switches threads. */
static uint32_t saved_registers(void) {
#if defined(_MSC_VER) && !defined(__clang__)
    return (uint32_t)_xgetbv(0);
#else
    uint32_t low;
    uint32_t high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
#endif
}

static bool has_all(uint32_t bits, uint32_t wanted) {
    return (bits & wanted) == wanted;
}

deform_backend dfm_x86_best_backend(void) {
    enum { FMA = 1 << 12, OSXSAVE = 1 << 27, AVX = 1 << 28, F16C = 1 << 29 };
    enum { AVX2 = 1 << 5 };
#if defined(_MSC_VER)
    const uint32_t avx512 = 0xd0030000; /* /arch:AVX512 may also use DQ, CD, BW and VL. */
#else
    const uint32_t avx512 = 0x00010000;
#endif
    enum { YMM_STATE = 0x06, ZMM_STATE = 0xe6 };
    if (query(0).eax < 7 || !has_all(query(1).ecx, FMA | OSXSAVE | AVX | F16C)) {
        return DEFORM_BACKEND_SSE2;
    }
    const uint32_t features = query(7).ebx;
    const uint32_t state = saved_registers();
    if (has_all(features, AVX2 | avx512) && has_all(state, ZMM_STATE)) {
        return DEFORM_BACKEND_AVX512;
    }
    return has_all(features, AVX2) && has_all(state, YMM_STATE) ? DEFORM_BACKEND_AVX2
                                                                : DEFORM_BACKEND_SSE2;
}

#endif
