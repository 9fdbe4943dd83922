/* Double-precision vectors for work done at bind time, where a model may be of any size. */
#ifndef DFM_VEC3_H
#define DFM_VEC3_H

#include "core/view.h"
#include "kernel/streams.h"

#include <math.h>

#define DFM_PI 3.14159265358979323846

typedef struct dfm_vec3 {
    double x, y, z;
} dfm_vec3;

static inline dfm_vec3 dfm_vec3_of(const float values[3]) {
    return (dfm_vec3){(double)values[0], (double)values[1], (double)values[2]};
}

static inline dfm_vec3 dfm_vec3_at(deform_view view, size_t index) {
    const void *element = dfm_view_at(view, index);
    return (dfm_vec3){(double)dfm_read_float(element, 0), (double)dfm_read_float(element, 1),
                      (double)dfm_read_float(element, 2)};
}

static inline void dfm_vec3_store(void *to, dfm_vec3 a) {
    dfm_write_float(to, 0, (float)a.x);
    dfm_write_float(to, 1, (float)a.y);
    dfm_write_float(to, 2, (float)a.z);
}

static inline dfm_vec3 dfm_vec3_in_blocks(const float *blocks, size_t index, uint32_t lanes) {
    const float *x = blocks + dfm_lane_index(index, 0, 3, lanes);
    return (dfm_vec3){(double)x[0], (double)x[lanes], (double)x[2 * (size_t)lanes]};
}

static inline void dfm_vec3_to_blocks(float *blocks, size_t index, uint32_t lanes, dfm_vec3 a) {
    float *x = blocks + dfm_lane_index(index, 0, 3, lanes);
    x[0] = (float)a.x;
    x[lanes] = (float)a.y;
    x[2 * (size_t)lanes] = (float)a.z;
}

static inline dfm_vec3 dfm_add(dfm_vec3 a, dfm_vec3 b) {
    return (dfm_vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline dfm_vec3 dfm_sub(dfm_vec3 a, dfm_vec3 b) {
    return (dfm_vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline dfm_vec3 dfm_scale(dfm_vec3 a, double factor) {
    return (dfm_vec3){a.x * factor, a.y * factor, a.z * factor};
}

static inline dfm_vec3 dfm_lerp(dfm_vec3 a, dfm_vec3 b, double share) {
    return dfm_add(a, dfm_scale(dfm_sub(b, a), share));
}

static inline double dfm_dot(dfm_vec3 a, dfm_vec3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline dfm_vec3 dfm_cross(dfm_vec3 a, dfm_vec3 b) {
    return (dfm_vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double dfm_length(dfm_vec3 a) {
    return sqrt(dfm_dot(a, a));
}

static inline double dfm_distance(dfm_vec3 a, dfm_vec3 b) {
    return dfm_length(dfm_sub(a, b));
}

static inline dfm_vec3 dfm_unit_or(dfm_vec3 a, dfm_vec3 fallback) {
    const double length = dfm_length(a);
    return length > 0 ? dfm_scale(a, 1 / length) : fallback;
}

/* Some unit vector at a right angle to `a`. */
static inline dfm_vec3 dfm_perpendicular(dfm_vec3 a) {
    return dfm_unit_or(fabs(a.x) > fabs(a.z) ? (dfm_vec3){-a.y, a.x, 0} : (dfm_vec3){0, a.z, -a.y},
                       (dfm_vec3){0, 1, 0});
}

/* Without fmin's care for NaN, these are one instruction each. */
static inline double dfm_min(double a, double b) {
    return a < b ? a : b;
}

static inline double dfm_max(double a, double b) {
    return a > b ? a : b;
}

/* A power of two that brings a model of this size near 1, and so rounds nothing. */
static inline float dfm_unit_for(double size) {
    int exponent = 0;
    (void)frexp(dfm_min(dfm_max(size, 1e-37), 1e37), &exponent);
    return ldexpf(1, size > 0 ? -exponent : 0);
}

static inline dfm_vec3 dfm_lower(dfm_vec3 a, dfm_vec3 b) {
    return (dfm_vec3){dfm_min(a.x, b.x), dfm_min(a.y, b.y), dfm_min(a.z, b.z)};
}

static inline dfm_vec3 dfm_upper(dfm_vec3 a, dfm_vec3 b) {
    return (dfm_vec3){dfm_max(a.x, b.x), dfm_max(a.y, b.y), dfm_max(a.z, b.z)};
}

#endif
