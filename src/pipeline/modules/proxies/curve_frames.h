/* Frames along a curve that turn as little as they can: rotation-minimising frames. Each follows
 * from the one before, so they are found one at a time, in doubles. */
#ifndef DFM_CURVE_FRAMES_H
#define DFM_CURVE_FRAMES_H

#include "geometry/math/quaternion.h"
#include "geometry/subdivision/bspline.h"

/* At this many frames, half a turn in one span thins a tube by less than 0.2%. */
enum { DFM_FRAMES_PER_SPAN = 32 };

/* A control is a position and a twist. */
enum { DFM_CONTROL_FLOATS = 4 };

/* The coefficients of 1, t, t^2 and t^3. */
typedef struct dfm_curve_span {
    dfm_vec3 positions[4];
    double twists[4];
} dfm_curve_span;

dfm_curve_span dfm_curve_span_at(const float *controls, uint32_t control_count, uint32_t span);

/* The way that a curve leaves its start, at any length; zero if all its controls coincide. */
dfm_vec3 dfm_curve_first_direction(const float *controls, uint32_t control_count);

/* The least turn of `frame` that puts its x along `tangent`. */
dfm_quat dfm_curve_turned_to(dfm_quat frame, dfm_vec3 tangent);

typedef struct dfm_curve_walk {
    const float *controls;
    uint32_t control_count;
    uint32_t next; /* The frame. */
    dfm_curve_span span;
    dfm_vec3 ahead, aside; /* The last frame's x and y, before its twist. */
} dfm_curve_walk;

/* `first` is the first frame, before its twist. */
dfm_curve_walk dfm_curve_walk_from(const float *controls, uint32_t control_count, dfm_quat first);

/* Writes the next frames as the proxy kernels' blocks, and clears the rest of the last block. */
void dfm_curve_walk_on(dfm_curve_walk *walk, size_t count, uint32_t lanes, float *blocks);

#endif
