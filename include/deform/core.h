/** @file
 * Version, errors, limits, memory and threads: what every other header builds on.
 *
 * Rules that hold for the whole library, unless a declaration says otherwise:
 * - A `*_desc` describes an object to create, a `*_job` one call's work, and `*_settings` a module
 *   or a strategy. Start from zero, set `size` to the struct's `sizeof`, and fill in what you need:
 *   zero selects the default. Set `size` in an `*_info` too, which the library fills in.
 * - Arguments come in one order: the object, what is read, what is written, the error.
 * - A call that can fail returns a status and takes an optional deform_error. A refused call
 *   changes no output and no object.
 * - A `*_create` call copies what it needs. The object never changes afterwards, so any number of
 *   threads may evaluate it at once. Evaluation allocates nothing and locks nothing.
 * - A count may be 0, and its array is then allowed to be NULL. NaN and infinity are refused.
 * Finite numbers are not, but a result that does not fit a float is infinite or NaN.
 * - A matrix is 16 floats, column-major, as in glTF and cglm. It is affine: its last row does not
 *   affect the result.
 * - Later releases add functions, enumerators, and fields at the end of structs that start with
 *   `size`. They change nothing else, so a program keeps working without being rebuilt.
 */
#ifndef DEFORM_CORE_H
#define DEFORM_CORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** Grows with a break in the API. */
#define DEFORM_VERSION_MAJOR 0
/** Grows with additions. */
#define DEFORM_VERSION_MINOR 2
/** Grows with mended faults. */
#define DEFORM_VERSION_PATCH 0

/** The version of these headers as one number that grows with every release. */
#define DEFORM_VERSION                                                                             \
    (DEFORM_VERSION_MAJOR * 10000 + DEFORM_VERSION_MINOR * 100 + DEFORM_VERSION_PATCH)

#if defined(_WIN32) && defined(DEFORM_BUILDING_SHARED)
#define DEFORM_API __declspec(dllexport)
#elif defined(__GNUC__) && defined(DEFORM_BUILDING_SHARED)
#define DEFORM_API __attribute__((visibility("default")))
#else
#define DEFORM_API
#endif

/** Most vertices in one object or list, and most faces. */
#define DEFORM_MAX_VERTICES (1u << 28)
/** Most joints in one skeleton or palette; also most morph targets, MOS controls and parts. */
#define DEFORM_MAX_JOINTS (1u << 24)
/** Most influences, face corners or morph deltas in one object, summed over its vertices. */
#define DEFORM_MAX_ENTRIES (1u << 30)
/** Most influences on one vertex with dual quaternions or MOS, which compare every pair of them.
 * Linear blending has no such limit. */
#define DEFORM_MAX_ROTATIONS 1024u

#ifdef __cplusplus
extern "C" {
#endif

/** The outcome of a call. Only DEFORM_OK is zero. */
typedef enum deform_status {
    DEFORM_OK = 0,
    DEFORM_ERROR_INVALID_ARGUMENT = 1, /**< A value breaks the call's contract. */
    DEFORM_ERROR_OUT_OF_MEMORY = 2,    /**< The allocator returned NULL. */
    DEFORM_ERROR_LIMIT = 3,            /**< A count is above its stated limit. */
    DEFORM_ERROR_UNSUPPORTED = 4,      /**< This build or this processor cannot do it. */
    DEFORM_ERROR_CANCELLED = 5,        /**< A deform_progress asked to stop. */
    DEFORM_ERROR_BAD_DATA = 6,         /**< Saved bytes are damaged, cut short or not ours. */
    DEFORM_ERROR_MISMATCH = 7          /**< Saved bytes are sound, but made for something else. */
} deform_status;

/** Why a call failed. Written on failure only. */
typedef struct deform_error {
    deform_status status;
    char message[252]; /**< One line that names the field and index at fault. */
} deform_error;

/** Where an object gets its memory. Leave it zeroed for `malloc` and `free`.
 * It is called only on the thread that called the library, and must outlive the object. */
typedef struct deform_allocator {
    /** Returns `size` bytes aligned to `alignment`, a power of two, or NULL. */
    void *(*allocate)(size_t size, size_t alignment, void *user);
    /** Frees a block; `size` is the one it was allocated with. */
    void (*release)(void *block, size_t size, void *user);
    void *user;
} deform_allocator;

/** One piece of a call's work, handed to a deform_scheduler. */
typedef void (*deform_task)(void *context, uint32_t index);

/** The host's threads; the library starts none. Leave it zeroed to work on the calling thread.
 * Results are the same bits with any scheduler. */
typedef struct deform_scheduler {
    /** Calls `task(context, i)` once for each i below `count`, in any order and on any threads,
     * and returns when all have finished. Tasks never wait for each other. */
    void (*parallel_for)(deform_task task, void *context, uint32_t count, void *user);
    void *user;
} deform_scheduler;

/** Follows a long call. Leave it zeroed for none. */
typedef struct deform_progress {
    /** Called on the calling thread as `done` grows from 0 to 1. Return false to cancel. */
    bool (*report)(float done, void *user);
    void *user;
} deform_progress;

/** The DEFORM_VERSION that the linked library was built as. */
DEFORM_API uint32_t deform_version(void);

/** The linked library's version as "major.minor.patch". The string is static. */
DEFORM_API const char *deform_version_string(void);

#ifdef __cplusplus
}
#endif

#endif
