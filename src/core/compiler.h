/* The few compiler hints that the library uses. */
#ifndef DFM_COMPILER_H
#define DFM_COMPILER_H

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
#if defined(DFM_SANITIZED) || (defined(__GNUC__) && !defined(__OPTIMIZE__))
#define DFM_INLINE static inline
#define DFM_UNROLL
#elif defined(__GNUC__)
#define DFM_INLINE static inline __attribute__((always_inline))
#define DFM_UNROLL _Pragma("GCC unroll 16")
#else
#define DFM_INLINE static __forceinline
#define DFM_UNROLL
#endif

#if defined(__GNUC__)
#define DFM_NOINLINE __attribute__((noinline))
#define DFM_PREFETCH(address) __builtin_prefetch(address)
#define DFM_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define DFM_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#else
#define DFM_NOINLINE __declspec(noinline)
#define DFM_PREFETCH(address) ((void)(address))
#define DFM_LIKELY(condition) (condition)
#define DFM_PRINTF(format_index)
#endif

/* With AVX-512, gcc loads a vector again for each use, though loads are what the kernels wait on.
 */
#if defined(__GNUC__) && defined(__AVX512F__)
#define DFM_KEEP_IN_REGISTER(vector) __asm__("" : "+v"(vector))
#else
#define DFM_KEEP_IN_REGISTER(vector) ((void)(vector))
#endif

#endif
