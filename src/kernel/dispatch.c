#include "kernel/dispatch.h"

#include "core/status.h"
#include "core/view.h"
#include "kernel/cpu_x86.h"

static const dfm_kernels *find_kernels(deform_backend backend) {
    switch (backend) {
    case DEFORM_BACKEND_SCALAR:
        return &dfm_kernels_scalar;
#if defined(DFM_TARGET_X86_64)
    case DEFORM_BACKEND_SSE2:
        return &dfm_kernels_sse2;
    case DEFORM_BACKEND_AVX2:
        return dfm_x86_best_backend() >= backend ? &dfm_kernels_avx2 : NULL;
    case DEFORM_BACKEND_AVX512:
        return dfm_x86_best_backend() >= backend ? &dfm_kernels_avx512 : NULL;
#elif defined(DFM_TARGET_AARCH64)
    case DEFORM_BACKEND_NEON:
        return &dfm_kernels_neon;
#elif defined(DFM_TARGET_WASM_SIMD)
    case DEFORM_BACKEND_WASM:
        return &dfm_kernels_wasm;
#endif
    default:
        return NULL;
    }
}

deform_backend deform_backend_best(void) {
#if defined(DFM_TARGET_X86_64)
    return dfm_x86_best_backend();
#elif defined(DFM_TARGET_AARCH64)
    return DEFORM_BACKEND_NEON;
#elif defined(DFM_TARGET_WASM_SIMD)
    return DEFORM_BACKEND_WASM;
#else
    return DEFORM_BACKEND_SCALAR;
#endif
}

bool deform_backend_available(deform_backend backend) {
    return backend == DEFORM_BACKEND_AUTO || find_kernels(backend);
}

const char *deform_backend_name(deform_backend backend) {
    static const char *const names[] = {"auto", "scalar", "sse2", "avx2", "avx512", "neon", "wasm"};
    return (size_t)backend < sizeof names / sizeof *names ? names[backend] : NULL;
}

deform_status dfm_choose_kernels(deform_backend backend, const dfm_kernels **kernels,
                                 deform_error *error) {
    if (!deform_backend_name(backend)) {
        return DFM_INVALID(error, "backend: %d is not a deform_backend", (int)backend);
    }
    *kernels = find_kernels(backend == DEFORM_BACKEND_AUTO ? deform_backend_best() : backend);
    if (!*kernels) {
        return DFM_FAIL(error, DEFORM_ERROR_UNSUPPORTED,
                        "backend: %s does not run on this machine; the best one here is %s",
                        deform_backend_name(backend), deform_backend_name(deform_backend_best()));
    }
    return DEFORM_OK;
}

deform_status dfm_check_matrices(const dfm_kernels *kernels, const float *matrices, uint32_t count,
                                 const char *name, deform_error *error) {
    return matrices && kernels->frames_are_finite(matrices, count)
               ? DEFORM_OK
               : dfm_check_floats(matrices, 16, count, name, error);
}
