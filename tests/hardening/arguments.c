#include "hardening/arguments.h"

#include <float.h>

static bool is_invalid(const char *name, const char *fault) {
    return is_faulty(name, fault, DEFORM_ERROR_INVALID_ARGUMENT);
}

bool is_null(const char *name) {
    return is_invalid(name, "NULL");
}

void *sized(const char *name, bool is_needed, void *values) {
    size_t *size = values;
    const size_t true_size = *size;
    *size = is_invalid(name, "of size 0") ? 0 : is_invalid(name, "too long") ? SIZE_MAX - 7 : *size;
    return is_needed && is_null(name) ? NULL : watched_copy(values, true_size);
}

deform_allocator allocator(void) {
    deform_allocator result = trial_allocator();
    result.release = is_null("allocator") ? NULL : result.release;
    return result;
}

const void *object(const char *name, const void *pointer) {
    return is_null(name) ? NULL : pointer;
}

float number(const char *name, float value) {
    return is_invalid(name, "NaN")         ? NAN
           : is_invalid(name, "infinite")  ? INFINITY
           : is_invalid(name, "-infinite") ? -INFINITY
           : is_extreme(name, "at most")   ? FLT_MAX
           : is_extreme(name, "at least")  ? -FLT_MAX
           : is_extreme(name, "denormal")  ? 1e-42f
           : is_extreme(name, "0")         ? 0
                                           : value;
}

uint32_t count(const char *name, uint32_t value, uint32_t limit) {
    return is_faulty(name, "just over its limit", DEFORM_ERROR_LIMIT) ? limit + 1
           : is_faulty(name, "at most", DEFORM_ERROR_LIMIT)           ? UINT32_MAX
           : is_extreme(name, "0")                                    ? 0
           : is_extreme(name, "1")                                    ? value > 0
                                                                      : value;
}

uint32_t index_below(const char *name, uint32_t value, uint32_t end) {
    return is_invalid(name, "at the end") ? end
           : is_invalid(name, "far out")  ? UINT32_MAX - 1
                                          : value;
}

unsigned choice(const char *name, unsigned value) {
    return is_invalid(name, "unknown") ? 99 : is_invalid(name, "negative") ? UINT32_MAX : value;
}

uint32_t reserved(const char *name, uint32_t value) {
    return is_faulty(name, "set", DEFORM_ERROR_UNSUPPORTED) ? 1 : value;
}

const deform_range *range_within(const char *name, uint32_t total) {
    const deform_range range = is_invalid(name, "too long")   ? (deform_range){1, total}
                               : is_invalid(name, "wrapping") ? (deform_range){2, UINT32_MAX}
                               : is_extreme(name, "empty")    ? (deform_range){total, 0}
                                                              : (deform_range){0, total};
    return watched_copy(&range, sizeof range);
}

static void make_extreme(const char *name, float *values, size_t total) {
    const float factor = is_extreme(name, "all huge")       ? 3e37f
                         : is_extreme(name, "all large")    ? 1e19f
                         : is_extreme(name, "all denormal") ? 1e-40f
                         : is_extreme(name, "all 0")        ? 0
                                                            : 1;
    const bool is_spread = is_extreme(name, "as far apart as can be");
    for (size_t i = 0; i < total; i++) {
        values[i] = is_spread ? (values[i] > 0.5f ? FLT_MAX : -FLT_MAX) : values[i] * factor;
    }
    values[total / 2] = is_extreme(name, "with an outlier") ? FLT_MAX : values[total / 2];
}

static float *spoiled(const char *name, const float *values, size_t total,
                      bool (*spoils)(const char *name, const char *how)) {
    float *copy = scratch_copy(values, total * sizeof *values);
    if (copy) {
        make_extreme(name, copy, total);
        copy[0] = spoils(name, "starting with NaN") ? NAN : copy[0];
        copy[total / 2] = spoils(name, "holding -infinity") ? -INFINITY : copy[total / 2];
        copy[total - 1] = spoils(name, "ending in infinity") ? INFINITY : copy[total - 1];
    }
    return watched(copy, total * sizeof *copy);
}

float *optional_floats(const char *name, const float *values, size_t total) {
    return spoiled(name, values, total, is_invalid);
}

float *floats(const char *name, const float *values, size_t total) {
    return is_null(name) ? NULL : optional_floats(name, values, total);
}

static size_t stride(const char *name) {
    return is_invalid(name, "with a short stride")  ? 1
           : is_invalid(name, "with a vast stride") ? SIZE_MAX
                                                    : 0;
}

deform_view view(const char *name, const float *values, size_t width, size_t total) {
    return (deform_view){floats(name, values, width * total), stride(name)};
}

deform_view optional_view(const char *name, const float *values, size_t width, size_t total) {
    return (deform_view){optional_floats(name, values, width * total), stride(name)};
}

deform_view unchecked_view(const char *name, bool is_needed, const float *values, size_t width,
                           size_t total) {
    return (deform_view){
        is_needed && is_null(name) ? NULL : spoiled(name, values, width * total, is_extreme),
        stride(name)};
}

void *optional_indices(const char *name, const void *values, size_t total, uint32_t end) {
    uint32_t *copy = scratch_copy(values, total * sizeof *copy);
    if (copy) {
        copy[total - 1] = index_below(name, copy[total - 1], end);
    }
    return watched(copy, total * sizeof *copy);
}

void *indices(const char *name, const void *values, size_t total, uint32_t end) {
    return is_null(name) ? NULL : optional_indices(name, values, total, end);
}

void *output(const char *name, size_t total) {
    return is_null(name) ? NULL : watched_copy(NULL, 4 * total);
}

deform_buffer buffer(const char *name, size_t width, size_t total) {
    return (deform_buffer){output(name, width * total), stride(name)};
}

deform_buffer optional_buffer(const char *name, size_t width, size_t total) {
    return (deform_buffer){watched_copy(NULL, 4 * width * total), stride(name)};
}
