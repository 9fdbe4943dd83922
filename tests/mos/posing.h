/* What the tests of MOS share. */
#ifndef TEST_POSING_H
#define TEST_POSING_H

#include "support/host.h"
#include "support/limbs.h"

static inline deform_mos_info info_of(const deform_mos *mos) {
    deform_mos_info info = {.size = sizeof info};
    assert_ok(deform_mos_get_info(mos, &info, &last_error));
    return info;
}

static inline float *frames_of(const deform_mos *mos, deform_mos_pose_job job) {
    const size_t bytes = 16 * sizeof(float) * deform_mos_frame_count(mos);
    job.size = sizeof job;
    job.frames = fenced_copy(memset(ARRAY(char, bytes), 0xff, bytes), bytes, true);
    assert_ok(deform_mos_pose(mos, &job, &last_error));
    float *frames = memcpy(ARRAY(float, bytes / sizeof(float)), job.frames, bytes);
    release_fenced();
    return frames;
}

/* Without tangents the kernel takes another path, which must agree. */
static inline vertex_arrays posed(const deform_mos *mos, deform_mos_pose_job pose) {
    const uint32_t count = info_of(mos).vertex_count;
    const vertex_arrays found = new_vertices(count);
    const vertex_arrays pair = new_vertices(count);
    deform_skin_job job = {
        .size = sizeof job, .palette = frames_of(mos, pose), .output = buffers_of(found)};
    assert_ok(deform_mos_evaluate(mos, &job, &last_error));
    job.output = buffers_of((vertex_arrays){pair.positions, pair.normals, NULL});
    assert_ok(deform_mos_evaluate(mos, &job, &last_error));
    for (size_t k = 0; k < 3 * (size_t)count; k++) {
        assert_near(pair.positions[k], found.positions[k], 1e-5);
        assert_near(pair.normals[k], found.normals[k], 1e-5);
    }
    return found;
}

static inline deform_mos_strategy strategy_number(uint32_t number) {
    return (deform_mos_strategy[]){deform_mos_bspline(), deform_mos_catmull_clark(),
                                   deform_mos_inverse_distance(NULL),
                                   deform_mos_radial_basis(NULL)}[number % 4];
}

#endif
