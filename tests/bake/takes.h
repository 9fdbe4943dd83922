/* Animated meshes to bake, and the errors of a bake as plain double-precision loops find them. */
#ifndef TEST_BAKE_TAKES_H
#define TEST_BAKE_TAKES_H

#include "scene/shapes.h"
#include "support/host.h"

typedef struct take {
    deform_mesh mesh;
    const float *rest;
    uint32_t frame_count;
    deform_view *frames;
} take;

/* `time` runs from 0 to 1. */
typedef void (*take_motion)(const float rest[3], uint32_t vertex, double time, double posed[3]);

static inline take film(const mesh_maker *maker, uint32_t frame_count, take_motion move) {
    const take made = {made_mesh(maker), made_position(maker, 0), frame_count,
                       ARRAY(deform_view, frame_count)};
    for (uint32_t f = 0; f < frame_count; f++) {
        float *positions = ARRAY(float, 3 * (size_t)maker->vertex_count);
        for (uint32_t v = 0; v < maker->vertex_count; v++) {
            double posed[3];
            move(made_position(maker, v), v, f / (frame_count - 1.0), posed);
            for (size_t k = 0; k < 3; k++) {
                positions[3 * (size_t)v + k] = (float)posed[k];
            }
        }
        made.frames[f].data = positions;
    }
    return made;
}

static inline deform_bake_desc desc_of(take shot, uint32_t joint_count) {
    return (deform_bake_desc){.size = sizeof(deform_bake_desc),
                              .mesh = shot.mesh,
                              .frames = shot.frames,
                              .frame_count = shot.frame_count,
                              .joint_count = joint_count};
}

typedef struct baked {
    deform_bake *bake;
    deform_bake_info info;
    const uint32_t *joints;
    const float *weights;
} baked;

static inline baked bake_of(deform_bake_desc desc) {
    baked made = {.info.size = sizeof made.info};
    assert_ok(deform_bake_create(&desc, &made.bake, &last_error));
    assert_ok(deform_bake_get_info(made.bake, &made.info, &last_error));
    made.joints = made.info.influences.joints.data;
    made.weights = made.info.influences.weights.data;
    return made;
}

static inline double weight_of(const baked *made, size_t vertex, uint32_t joint) {
    const size_t width = made->info.influences.per_vertex;
    double sum = 0;
    for (size_t i = vertex * width; i < (vertex + 1) * width; i++) {
        sum += made->joints[i] == joint ? made->weights[i] : 0;
    }
    return sum;
}

typedef struct misfit {
    double mean, rms, worst;
} misfit;

static inline misfit misfit_of(const baked *made, take shot, const float *palettes) {
    const size_t width = made->info.influences.per_vertex;
    const double samples = (double)shot.frame_count * shot.mesh.vertex_count;
    misfit sums = {0};
    for (size_t f = 0; f < shot.frame_count; f++) {
        for (size_t v = 0; v < shot.mesh.vertex_count; v++) {
            const float *p = shot.rest + 3 * v;
            const float *goal = (const float *)shot.frames[f].data + 3 * v;
            double miss[3] = {0};
            for (size_t i = v * width; i < (v + 1) * width; i++) {
                const float *m = palettes + 16 * (f * made->info.joint_count + made->joints[i]);
                for (size_t k = 0; k < 3; k++) {
                    miss[k] += made->weights[i] * ((double)m[k] * p[0] + (double)m[4 + k] * p[1] +
                                                   (double)m[8 + k] * p[2] + m[12 + k] - goal[k]);
                }
            }
            const double distance = length_of(miss[0], miss[1], miss[2]);
            sums.mean += distance / samples;
            sums.rms += distance * distance / samples;
            sums.worst = distance > sums.worst ? distance : sums.worst;
        }
    }
    sums.rms = sqrt(sums.rms);
    return sums;
}

/* The matrix is a rotation times `scale`. */
static inline void assert_similarity(const float *m, double scale) {
    for (size_t a = 0; a < 3; a++) {
        for (size_t b = 0; b < 3; b++) {
            const float *x = m + 4 * a;
            const float *y = m + 4 * b;
            assert_near(x[0] * y[0] + x[1] * y[1] + x[2] * y[2], a == b ? scale * scale : 0,
                        1e-5 * scale * scale);
        }
    }
    const double volume = m[0] * (m[5] * m[10] - m[6] * m[9]) -
                          m[4] * (m[1] * m[10] - m[2] * m[9]) + m[8] * (m[1] * m[6] - m[2] * m[5]);
    assert_near(volume / (scale * scale * scale), 1, 1e-4);
}

#endif
