/* Which backends this compilation has. The compiler's macros decide, not the build system, as one
 * build may compile each file for several processors. */
#ifndef DFM_TARGET_H
#define DFM_TARGET_H

#include <deform/backend.h>

#if defined(_M_ARM64EC)
/* It poses as x86-64, but has neither that processor's vectors nor its query. */
#elif defined(__x86_64__) || defined(_M_X64)
#define DFM_TARGET_X86_64
#elif defined(__aarch64__) || defined(_M_ARM64)
#define DFM_TARGET_AARCH64
#elif defined(__wasm__) && (defined(__wasm_simd128__) || defined(DFM_WITH_WASM_SIMD))
#define DFM_TARGET_WASM_SIMD
#endif

#endif
