/* The kinds of argument, each with the ways that it can be wrong. The first parameter is the name
 * that a refusal must give. */
#ifndef TEST_ARGUMENTS_H
#define TEST_ARGUMENTS_H

#include "hardening/faults.h"

/* For an initialiser: FIELD(radius, number, 1) is `.radius = number("radius", 1)`. */
#define FIELD(name, kind, ...) .name = kind(#name, __VA_ARGS__)

bool is_null(const char *name);
#define NEEDED(pointer) (is_null(#pointer) ? NULL : (pointer))
#define RESULT(variable) (is_null(#variable) ? NULL : watched(&(variable), sizeof(variable)))

void *sized(const char *name, bool is_needed, void *values);
#define STRUCT(name, type, ...) sized(name, true, &(type){.size = sizeof(type), __VA_ARGS__})
#define OPTIONAL_STRUCT(name, type, ...)                                                           \
    sized(name, false, &(type){.size = sizeof(type), __VA_ARGS__})
#define JOB(type, ...) STRUCT("job", type, __VA_ARGS__)
#define INFO(type) sized("info", true, &(type){.size = sizeof(type)})
#define DESC(type, ...) STRUCT("desc", type, .allocator = allocator(), __VA_ARGS__)

deform_allocator allocator(void);
const void *object(const char *name, const void *pointer);

float number(const char *name, float value);
#define VECTOR(name, x, y, z) .name = {number(#name, x), number(#name, y), number(#name, z)}
uint32_t count(const char *name, uint32_t value, uint32_t limit);
uint32_t index_below(const char *name, uint32_t value, uint32_t end);
unsigned choice(const char *name, unsigned value);
uint32_t reserved(const char *name, uint32_t value);
const deform_range *range_within(const char *name, uint32_t total);

float *floats(const char *name, const float *values, size_t total);
float *optional_floats(const char *name, const float *values, size_t total);
deform_view view(const char *name, const float *values, size_t width, size_t total);
deform_view optional_view(const char *name, const float *values, size_t width, size_t total);
/* Its values are not checked, so NaN is an extreme and no fault. */
deform_view unchecked_view(const char *name, bool is_needed, const float *values, size_t width,
                           size_t total);

/* Of 32 bits, signed or not. */
void *indices(const char *name, const void *values, size_t total, uint32_t end);
void *optional_indices(const char *name, const void *values, size_t total, uint32_t end);

/* Sizes are in words of 32 bits. */
void *output(const char *name, size_t total);
deform_buffer buffer(const char *name, size_t width, size_t total);
deform_buffer optional_buffer(const char *name, size_t width, size_t total);

#endif
