#include "pipeline/modules/proxies/curve_frames.h"

#include "kernel/tables/proxy_kernels.h"

#include <string.h>

dfm_curve_span dfm_curve_span_at(const float *controls, uint32_t control_count, uint32_t span) {
    DFM_ASSERT(span + 1 < control_count);
    const float *start = controls + DFM_CONTROL_FLOATS * (size_t)span;
    const float *end = start + DFM_CONTROL_FLOATS;
    double terms[4][DFM_CONTROL_FLOATS];
    for (size_t k = 0; k < DFM_CONTROL_FLOATS; k++) {
        /* A missing control is the mirror image of the one two along. */
        const double step = (double)end[k] - (double)start[k];
        const double before =
            span > 0 ? (double)start[k] - (double)(start - DFM_CONTROL_FLOATS)[k] : step;
        const double after =
            span + 2 < control_count ? (double)end[DFM_CONTROL_FLOATS + k] - (double)end[k] : step;
        terms[0][k] = (double)start[k] + (step - before) / 6;
        terms[1][k] = (before + step) / 2;
        terms[2][k] = (step - before) / 2;
        terms[3][k] = (before - 2 * step + after) / 6;
    }
    dfm_curve_span found;
    for (size_t power = 0; power < 4; power++) {
        found.positions[power] = (dfm_vec3){terms[power][0], terms[power][1], terms[power][2]};
        found.twists[power] = terms[power][3];
    }
    return found;
}

/* Repeated controls leave the curve no tangent at its start. */
dfm_vec3 dfm_curve_first_direction(const float *controls, uint32_t control_count) {
    dfm_vec3 direction = {0, 0, 0};
    for (size_t c = 1; c < control_count && dfm_length(direction) == 0; c++) {
        direction = dfm_sub(dfm_vec3_of(controls + DFM_CONTROL_FLOATS * c), dfm_vec3_of(controls));
    }
    return direction;
}

dfm_quat dfm_curve_turned_to(dfm_quat frame, dfm_vec3 tangent) {
    const dfm_vec3 ahead = dfm_rotate(frame, (dfm_vec3){1, 0, 0});
    return dfm_quat_unit(
        dfm_quat_multiply(dfm_quat_between(ahead, dfm_unit_or(tangent, ahead)), frame));
}

dfm_curve_walk dfm_curve_walk_from(const float *controls, uint32_t control_count, dfm_quat first) {
    return (dfm_curve_walk){.controls = controls,
                            .control_count = control_count,
                            .ahead = dfm_rotate(first, (dfm_vec3){1, 0, 0}),
                            .aside = dfm_rotate(first, (dfm_vec3){0, 1, 0})};
}

/* The least rotation from one tangent to the next, as it acts on what is square to the first. */
static dfm_vec3 carry_aside(dfm_vec3 aside, dfm_vec3 from, dfm_vec3 to) {
    const double agreement = 1 + dfm_dot(from, to);
    if (agreement > 1) {
        const dfm_vec3 between = dfm_scale(dfm_add(from, to), 1 / agreement);
        return dfm_sub(aside, dfm_scale(between, dfm_dot(aside, to)));
    }
    /* Round a cusp that form loses its precision. */
    const dfm_vec3 turned = dfm_rotate(dfm_quat_between(from, to), aside);
    return dfm_unit_or(dfm_sub(turned, dfm_scale(to, dfm_dot(turned, to))), turned);
}

static void store_in_block(float *to, size_t lanes, dfm_vec3 a) {
    to[0] = (float)a.x;
    to[lanes] = (float)a.y;
    to[2 * lanes] = (float)a.z;
}

static void step_curve_walk(dfm_curve_walk *walk, size_t lanes, float *frame) {
    const uint32_t span = walk->next / DFM_FRAMES_PER_SPAN;
    DFM_ASSERT(span < walk->control_count);
    const bool is_last = span + 1 == walk->control_count;
    const double t = is_last ? 1 : (double)(walk->next % DFM_FRAMES_PER_SPAN) / DFM_FRAMES_PER_SPAN;
    if (t == 0) {
        walk->span = dfm_curve_span_at(walk->controls, walk->control_count, span);
    }
    const dfm_vec3 *c = walk->span.positions;
    const double *twists = walk->span.twists;
    const dfm_vec3 quadratic = dfm_add(c[2], dfm_scale(c[3], t));
    const dfm_vec3 linear = dfm_add(c[1], dfm_scale(quadratic, t));
    const dfm_vec3 position = dfm_add(c[0], dfm_scale(linear, t));
    const dfm_vec3 tangent = dfm_add(linear, dfm_scale(dfm_add(quadratic, dfm_scale(c[3], t)), t));
    const double twist = twists[0] + t * (twists[1] + t * (twists[2] + t * twists[3]));
    /* Where the curve stands still, its tangent is only rounding. */
    if (dfm_dot(tangent, tangent) > 1e-24 * (dfm_dot(position, position) + dfm_dot(c[1], c[1]))) {
        const dfm_vec3 ahead = dfm_scale(tangent, 1 / dfm_length(tangent));
        walk->aside = carry_aside(walk->aside, walk->ahead, ahead);
        walk->ahead = ahead;
    }
    const dfm_vec3 twisted =
        twist == 0 ? walk->aside
                   : dfm_add(dfm_scale(walk->aside, cos(twist)),
                             dfm_scale(dfm_cross(walk->ahead, walk->aside), sin(twist)));
    store_in_block(frame, lanes, walk->ahead);
    store_in_block(frame + 3 * lanes, lanes, twisted);
    store_in_block(frame + 6 * lanes, lanes, position);
    walk->next++;
}

void dfm_curve_walk_on(dfm_curve_walk *walk, size_t count, uint32_t lanes, float *blocks) {
    for (size_t first = 0; first < count; first += lanes) {
        float *block = blocks + DFM_PROXY_FRAME_FLOATS * first;
        if (count - first < lanes) {
            memset(block, 0, DFM_PROXY_FRAME_FLOATS * sizeof *block * lanes);
        }
        for (size_t lane = 0; lane < lanes && first + lane < count; lane++) {
            step_curve_walk(walk, lanes, block + lane);
        }
    }
}
