/* The few compiler hints that the library uses. */
#ifndef DFM_COMPILER_H
#define DFM_COMPILER_H

/* Checks for NaN, and equal bits on a seam's two sides, need exact arithmetic. */
#if defined(__FAST_MATH__) || defined(_M_FP_FAST) ||                                               \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "Compile libdeform with -fno-fast-math -ffp-contract=off, or /fp:precise, as its CMake does."
#endif

/* clang-cl has all of these extensions, but does not call itself GNU. */
#if defined(__GNUC__) || defined(__clang__)
#define DFM_GNU_EXTENSIONS
#endif

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define DFM_SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define DFM_SANITIZED
#endif
#endif

/* An invariant of our own, never a check of input. Users' builds compile it and do not run it. */
#if defined(DFM_SANITIZED) || defined(DFM_ASSERTS)
#undef NDEBUG
#include <assert.h>
#define DFM_ASSERT(condition) assert(condition)
#else
#define DFM_ASSERT(condition) ((void)sizeof(!(condition)))
#endif

/* Sanitized or unoptimised, kernels that are inlined and unrolled are very slow to compile. */
#if defined(DFM_SANITIZED) || (defined(DFM_GNU_EXTENSIONS) && !defined(__OPTIMIZE__))
#define DFM_INLINE static inline
#define DFM_UNROLL
#elif defined(DFM_GNU_EXTENSIONS)
#define DFM_INLINE static inline __attribute__((always_inline))
#define DFM_UNROLL _Pragma("GCC unroll 16")
#else
#define DFM_INLINE static __forceinline
#define DFM_UNROLL /* MSVC has no such hint; it unrolls short loops of a known length itself. */
#endif

#if defined(DFM_GNU_EXTENSIONS)
#define DFM_NOINLINE __attribute__((noinline))
#define DFM_PREFETCH(address) __builtin_prefetch(address)
#define DFM_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define DFM_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#else
#include <intrin.h>
#define DFM_NOINLINE __declspec(noinline)
#if defined(_M_X64) || defined(_M_IX86)
#define DFM_PREFETCH(address) _mm_prefetch((const char *)(address), _MM_HINT_T0)
#else
#define DFM_PREFETCH(address) __prefetch(address)
#endif
#define DFM_LIKELY(condition) (condition)
#define DFM_PRINTF(format_index)
#endif

/* With AVX-512, gcc loads a vector again for each use, though loads are what the kernels wait on.
 */
#if defined(DFM_GNU_EXTENSIONS) && defined(__AVX512F__)
#define DFM_KEEP_IN_REGISTER(vector) __asm__("" : "+v"(vector))
#else
#define DFM_KEEP_IN_REGISTER(vector) ((void)(vector))
#endif

#endif
