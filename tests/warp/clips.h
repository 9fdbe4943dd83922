/* Fitting and playing a sheet's warp. */
#ifndef TEST_CLIPS_H
#define TEST_CLIPS_H

#include "warp/sheet.h"

static inline deform_warp_clip *create_clip(const deform_warp *warp, deform_warp_clip_desc desc) {
    deform_warp_clip *clip = NULL;
    desc.size = sizeof desc;
    desc.warp = warp;
    assert_ok(deform_warp_clip_create(&desc, &clip, &last_error));
    return clip;
}

/* Returns the mean squared error. */
static inline double fit(deform_warp_clip *clip, const deform_warp *warp, uint32_t frame) {
    float error = NAN;
    const deform_warp_clip_fit_job job = {
        .size = sizeof job, .warp = warp, .frame = frame, .mean_squared_error = &error};
    assert_ok(deform_warp_clip_fit(clip, &job, &last_error));
    return error;
}

static inline deform_warp_clip_info clip_info(const deform_warp_clip *clip) {
    deform_warp_clip_info info = {.size = sizeof info};
    assert_ok(deform_warp_clip_get_info(clip, &info, &last_error));
    return info;
}

static inline points play(const deform_warp_clip *clip, uint32_t face, float frame, bool is_inverse,
                          points input) {
    const points output = {input.columns, input.rows, ARRAY(float, 2 * input.columns * input.rows)};
    const deform_warp_clip_job job = {
        sizeof job,    face,          (uint32_t)(input.columns * input.rows), frame, is_inverse,
        {input.uv, 0}, {output.uv, 0}};
    assert_ok(deform_warp_clip_evaluate(clip, &job, &last_error));
    return output;
}

/* Two frames of a dirty sheet, in which face 8 is not warped. */
static inline deform_warp_clip *make_dirty_clip(sheet *dirty, uint32_t columns, uint32_t rows) {
    static const uint32_t faces[] = {0, 1, 2, 3, 4, 5, 6, 7};
    dirty->desc.faces = faces;
    dirty->desc.face_count = COUNT_OF(faces);
    deform_warp *warp = solved_warp(dirty);
    deform_warp_clip *clip =
        create_clip(warp, (deform_warp_clip_desc){.frame_count = 2, .grid = {columns, rows}});
    fit(clip, warp, 0);
    stretch(dirty, 0.9f, 1.3f);
    solve(warp, dirty);
    fit(clip, warp, 1);
    deform_warp_destroy(warp);
    return clip;
}

#endif
