/* Packed float arrays as cglm vectors. */
#ifndef VECTORS_H
#define VECTORS_H

#include <cglm/struct.h>

static inline vec3s vector_at(const float *values, size_t index) {
    return (vec3s){{values[3 * index], values[3 * index + 1], values[3 * index + 2]}};
}

#endif
