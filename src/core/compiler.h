/* The few compiler hints that the library uses. */
#ifndef DFM_COMPILER_H
#define DFM_COMPILER_H

#if defined(__GNUC__)
#define DFM_INLINE static inline __attribute__((always_inline))
#define DFM_PREFETCH(address) __builtin_prefetch(address)
#define DFM_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define DFM_UNROLL _Pragma("GCC unroll 16")
#define DFM_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#else
#define DFM_INLINE static __forceinline
#define DFM_PREFETCH(address) ((void)(address))
#define DFM_LIKELY(condition) (condition)
#define DFM_UNROLL
#define DFM_PRINTF(format_index)
#endif

#endif
