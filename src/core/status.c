#include "core/status.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Far above any real struct: a larger size is an uninitialised field. */
enum { MAX_STRUCT_SIZE = 4096 };

void dfm_describe(deform_error *error, deform_status status, const char *format, ...) {
    if (!error) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    error->status = status;
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

deform_status dfm_check_limit(uint64_t count, uint32_t limit, const char *name,
                              deform_error *error) {
    if (count > limit) {
        return DFM_FAIL(error, DEFORM_ERROR_LIMIT, "%s: %llu, but the limit is %u", name,
                        (unsigned long long)count, limit);
    }
    return DEFORM_OK;
}

deform_status dfm_check_count(uint32_t count, uint32_t least, uint32_t limit, const char *name,
                              deform_error *error) {
    DFM_ASSERT(least <= limit);
    return count < least ? DFM_INVALID(error, "%s: %u, but the least is %u", name, count, least)
                         : dfm_check_limit(count, limit, name, error);
}

deform_status dfm_check_reserved(uint32_t reserved, deform_error *error) {
    return reserved == 0 ? DEFORM_OK
                         : DFM_FAIL(error, DEFORM_ERROR_UNSUPPORTED,
                                    "reserved: set, but libdeform %s has no use for it",
                                    deform_version_string());
}

deform_status dfm_check_reserved_bytes(const void *reserved, size_t size, deform_error *error) {
    for (size_t i = 0; i < size; i++) {
        DFM_TRY(dfm_check_reserved(((const uint8_t *)reserved)[i], error));
    }
    return DEFORM_OK;
}

deform_status dfm_check_between(float value, float low, float high, const char *name,
                                deform_error *error) {
    if (!(value >= low && value <= high)) {
        return DFM_INVALID(error, "%s: %g, but it runs from %g to %g", name, (double)value,
                           (double)low, (double)high);
    }
    return DEFORM_OK;
}

static deform_status read_size(const void *given, const char *name, size_t *size,
                               deform_error *error) {
    DFM_TRY(dfm_require(given, name, error));
    memcpy(size, given, sizeof *size);
    if (*size <= sizeof *size || *size > MAX_STRUCT_SIZE || *size % sizeof *size != 0) {
        return DFM_INVALID(error, "%s.size: %zu; set it to the struct's sizeof", name, *size);
    }
    return DEFORM_OK;
}

deform_status dfm_check_struct(const void *given, const char *name, deform_error *error) {
    size_t size = 0;
    return read_size(given, name, &size, error);
}

deform_status dfm_read_struct(void *copy, size_t copy_size, const void *given, const char *name,
                              deform_error *error) {
    DFM_ASSERT(copy_size > sizeof(size_t) && copy_size <= MAX_STRUCT_SIZE);
    size_t size = 0;
    /* The usual case is worth a short cut, as every frame's calls start here. */
    if (given && memcmp(given, &copy_size, sizeof copy_size) == 0) {
        memcpy(copy, given, copy_size);
        return DEFORM_OK;
    }
    memset(copy, 0, copy_size);
    DFM_TRY(read_size(given, name, &size, error));
    for (size_t i = copy_size; i < size; i++) {
        if (((const unsigned char *)given)[i] != 0) {
            return DFM_FAIL(error, DEFORM_ERROR_UNSUPPORTED,
                            "%s: sets a field at byte %zu, which libdeform %s does not have", name,
                            i, deform_version_string());
        }
    }
    memcpy(copy, given, size < copy_size ? size : copy_size);
    return DEFORM_OK;
}

deform_status dfm_write_struct(void *given, const void *values, size_t values_size,
                               const char *name, deform_error *error) {
    DFM_ASSERT(values_size > sizeof(size_t) && values_size <= MAX_STRUCT_SIZE);
    size_t size = 0;
    DFM_TRY(read_size(given, name, &size, error));
    memset(given, 0, size);
    memcpy(given, values, size < values_size ? size : values_size);
    memcpy(given, &size, sizeof size);
    return DEFORM_OK;
}

deform_status dfm_read_element(void *copy, size_t copy_size, const void *array, uint32_t index,
                               const char *name, deform_error *error) {
    DFM_TRY(dfm_require(array, name, error));
    const size_t stride = *(const size_t *)array;
    DFM_TRY(dfm_read_struct(copy, copy_size, array, name, error));
    return dfm_read_struct(copy, copy_size, (const char *)array + index * stride, name, error);
}

deform_status dfm_blame(const char *list, uint32_t index, const char *name,
                        const deform_error *cause, deform_error *error) {
    const bool is_named = name && *name;
    return DFM_FAIL(error, cause->status, "%s[%u]%s%.40s%s: %s", list, index, is_named ? " '" : "",
                    is_named ? name : "", is_named ? "'" : "", cause->message);
}
