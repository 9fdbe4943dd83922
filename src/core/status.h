/* Reporting errors, and the checks that every entry point starts with. */
#ifndef DFM_STATUS_H
#define DFM_STATUS_H

#include "core/compiler.h"

#include <deform/core.h>

#include <string.h>

void dfm_describe(deform_error *error, deform_status status, const char *format, ...) DFM_PRINTF(3);

/* A macro, so that static analysis sees which status comes back. */
#define DFM_FAIL(error, status, ...)                                                               \
    (dfm_describe(error, status, __VA_ARGS__), (deform_status)(status))
#define DFM_INVALID(error, ...) DFM_FAIL(error, DEFORM_ERROR_INVALID_ARGUMENT, __VA_ARGS__)
#define DFM_NO_MEMORY(error)                                                                       \
    DFM_FAIL(error, DEFORM_ERROR_OUT_OF_MEMORY, "the allocator has no more memory")

/* Returns from the calling function unless `call` succeeds. */
#define DFM_TRY(call)                                                                              \
    do {                                                                                           \
        const deform_status tried = (call);                                                        \
        if (tried != DEFORM_OK) {                                                                  \
            return tried;                                                                          \
        }                                                                                          \
    } while (0)

static inline deform_status dfm_require(const void *pointer, const char *name,
                                        deform_error *error) {
    return pointer ? DEFORM_OK : DFM_INVALID(error, "%s: NULL", name);
}

/* An array with no elements may be NULL. */
static inline deform_status dfm_require_array(const void *array, uint64_t count, const char *name,
                                              deform_error *error) {
    return count > 0 ? dfm_require(array, name, error) : DEFORM_OK;
}

/* An enumeration's values run from 0 to `last`. */
#define DFM_CHECK_CHOICE(type, value, last, name, error)                                           \
    ((unsigned)(value) <= (last) ? DEFORM_OK                                                       \
                                 : DFM_INVALID(error, name ": %d is not a " #type, (int)(value)))

/* A later release may give the field a meaning. */
deform_status dfm_check_reserved(uint32_t reserved, deform_error *error);
deform_status dfm_check_reserved_bytes(const void *reserved, size_t size, deform_error *error);

deform_status dfm_check_limit(uint64_t count, uint32_t limit, const char *name,
                              deform_error *error);

deform_status dfm_check_count(uint32_t count, uint32_t least, uint32_t limit, const char *name,
                              deform_error *error);

/* Refuses NaN too. */
deform_status dfm_check_between(float value, float low, float high, const char *name,
                                deform_error *error);

/* Checks only that a caller's struct is there, and starts with a size. */
deform_status dfm_check_struct(const void *given, const char *name, deform_error *error);

/* Copies a caller's struct that starts with its own size. Fields that an older caller lacks read
 * as zero; fields of a newer caller that this library lacks must be zero. */
deform_status dfm_read_struct(void *copy, size_t copy_size, const void *given, const char *name,
                              deform_error *error);

/* An initialiser leaves a struct's padding as the stack had it. */
#define DFM_CLEAR(value) memset(&(value), 0, sizeof(value))

/* Fills a caller's struct that starts with its own size, as far as both sides know it. If `values`
 * has padding, clear it with DFM_CLEAR before setting the fields. */
deform_status dfm_write_struct(void *given, const void *values, size_t values_size,
                               const char *name, deform_error *error);

/* Copies element `index` of an array of structs that start with their size. */
deform_status dfm_read_element(void *copy, size_t copy_size, const void *array, uint32_t index,
                               const char *name, deform_error *error);

/* Fails with a cause's status, and its message after "list[index] 'name': ". */
deform_status dfm_blame(const char *list, uint32_t index, const char *name,
                        const deform_error *cause, deform_error *error);

#endif
