/** @file
 * The instruction sets that the kernels are compiled for.
 *
 * An object is laid out for one backend, named in its descriptor. One backend always gives the
 * same bits; two backends agree to 1e-6 of the coordinates' size.
 */
#ifndef DEFORM_BACKEND_H
#define DEFORM_BACKEND_H

#include "core.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Values run from 0 without gaps, so a loop can list them until deform_backend_name is NULL. */
typedef enum deform_backend {
    DEFORM_BACKEND_AUTO = 0, /**< The fastest one available. */
    DEFORM_BACKEND_SCALAR = 1,
    DEFORM_BACKEND_SSE2 = 2,
    DEFORM_BACKEND_AVX2 = 3, /**< With FMA and F16C. */
    DEFORM_BACKEND_AVX512 = 4,
    DEFORM_BACKEND_NEON = 5, /**< AArch64. */
    DEFORM_BACKEND_WASM = 6  /**< WebAssembly with 128-bit SIMD. */
} deform_backend;

/** Whether this build has the backend and this machine runs it. AUTO and SCALAR always are. */
DEFORM_API bool deform_backend_available(deform_backend backend);

/** The backend that DEFORM_BACKEND_AUTO stands for on this machine. */
DEFORM_API deform_backend deform_backend_best(void);

/** "auto", "scalar", "sse2", "avx2", "avx512", "neon" or "wasm", static; else NULL. */
DEFORM_API const char *deform_backend_name(deform_backend backend);

#ifdef __cplusplus
}
#endif

#endif
