/* Saving and posing a subject's binding, whatever its kind. */
#ifndef TEST_PLAYING_H
#define TEST_PLAYING_H

#include "saved/subjects.h"

static inline deform_status save_held(held object, const deform_save_job *job) {
#if defined(DEFORM_WITH_MOS)
    if (object.mos) {
        return deform_mos_save(object.mos, job, &last_error);
    }
#endif
    return object.dqs         ? deform_dqs_save(object.dqs, job, &last_error)
           : object.links     ? deform_links_save(object.links, job, &last_error)
           : object.morph     ? deform_morph_save(object.morph, job, &last_error)
           : object.figure    ? deform_figure_save(object.figure, job, &last_error)
           : object.character ? deform_character_save(object.character, 0, job, &last_error)
                              : deform_skin_save(object.skin, job, &last_error);
}

static inline deform_bytes bytes_of(held object, const char *name) {
    size_t size = 0;
    deform_save_job job = {.size = sizeof job, .byte_count = &size, .name = name};
    assert_ok(save_held(object, &job));
    job.data = memset(ARRAY(char, size), 0xa5, size);
    job.capacity = size;
    assert_ok(save_held(object, &job));
    return (deform_bytes){job.data, size};
}

static inline deform_bytes bytes_of_subject(const stage *set) {
    const held object = make_held(set, DEFORM_BACKEND_AUTO);
    const deform_bytes saved = bytes_of(object, set->item->name);
    release_held(object);
    return saved;
}

static inline deform_saved_info info_of(deform_bytes saved) {
    deform_saved_info info = {.size = sizeof info};
    assert_ok(deform_saved_get_info(saved, &info, &last_error));
    return info;
}

static inline deform_status skin_held(held object, const deform_saved_info *info,
                                      deform_skin_job job, arena *memory) {
    uint32_t frame_count =
        deform_dqs_frame_count(object.dqs) + deform_links_frame_count(object.links);
#if defined(DEFORM_WITH_MOS)
    frame_count += deform_mos_frame_count(object.mos);
#endif
    const deform_frames_job frames = {sizeof frames, bar_palette(info->joint_count, 25, memory),
                                      NEW(memory, float, 16 * (size_t)frame_count)};
    job.palette = object.skin ? frames.palette : frames.frames;
#if defined(DEFORM_WITH_MOS)
    if (object.mos) {
        deform_mos_adjustment *adjustments =
            NEW(memory, deform_mos_adjustment, info->control_count);
        for (size_t c = 0; c < info->control_count; c++) {
            adjustments[c] = (deform_mos_adjustment){0.5f, 0.125f, {1, 1.25f, 1}, 0.25f * (float)c};
        }
        const deform_mos_pose_job pose = {
            sizeof pose,   frames.palette,
            frames.frames, bar_palette(info->control_count, 5, memory),
            adjustments,   NEW(memory, float, info->joint_count)};
        assert_ok(deform_mos_pose(object.mos, &pose, &last_error));
        return deform_mos_evaluate(object.mos, &job, &last_error);
    }
#endif
    assert_ok(object.dqs     ? deform_dqs_pose(object.dqs, &frames, &last_error)
              : object.links ? deform_links_pose(object.links, &frames, &last_error)
                             : DEFORM_OK);
    return object.dqs
               ? deform_dqs_evaluate(object.dqs, &job, &last_error)
               : deform_skin_evaluate(object.links ? deform_links_skin(object.links) : object.skin,
                                      &job, &last_error);
}

/* Each part in turn. One that lacks an attribute of the record's gives only its positions. */
static inline void play_figure(const deform_figure *figure, const deform_saved_info *saved,
                               vertex_arrays to, arena *memory) {
    deform_figure_info info = {.size = sizeof info};
    deform_box box;
    const deform_figure_pose_job pose = {
        .size = sizeof pose,
        .palette = bar_palette(saved->joint_count, 25, memory),
        .frames = NEW(memory, float, 16 * (size_t)deform_figure_frame_count(figure))};
    const deform_figure_bounds_job bounds = {sizeof bounds, pose.palette, pose.frames, NULL, &box};
    assert_ok(deform_figure_get_info(figure, &info, &last_error));
    if (deform_figure_pose(figure, &pose, &last_error) != DEFORM_OK) {
        assert_non_null(info.mos); /* Its controls may be driven directly. */
        return;
    }
    deform_figure_bounds(figure, &bounds, &last_error); /* Wild links may overflow. */
    for (size_t p = 0, v = 0; p < info.part_count; v += info.ranges[p++].count) {
        deform_skin_job job = {.size = sizeof job,
                               .palette = pose.frames,
                               .output = {{to.positions + 3 * v, 0},
                                          {to.normals + 3 * v, 0},
                                          {to.tangents + 4 * v, 0}}};
        if (deform_figure_evaluate(figure, (uint32_t)p, &job, &last_error) != DEFORM_OK) {
            job.output.normals.data = job.output.tangents.data = NULL;
            assert_ok(deform_figure_evaluate(figure, (uint32_t)p, &job, &last_error));
        }
    }
}

/* Sizes its arrays by `info`, as a host would. Attributes that the binding lacks are zeros. */
static inline vertex_arrays play_held(const stage *set, held object, deform_saved_info info,
                                      arena *memory) {
    const size_t count = info.vertex_count;
    const vertex_arrays posed = {NEW(memory, float, 3 * count), NEW(memory, float, 3 * count),
                                 NEW(memory, float, 4 * count)};
    const deform_skin_job job = {.size = sizeof job,
                                 .output = {{posed.positions, 0},
                                            {info.has_normals ? posed.normals : NULL, 0},
                                            {info.has_tangents ? posed.tangents : NULL, 0}}};
    const deform_part_output output = {.positions.data = posed.positions};
    const deform_character_job whole = {.size = sizeof whole, .outputs = &output};
    if (object.figure) {
        play_figure(object.figure, &info, posed, memory);
        return posed;
    }
    if (object.morph) {
        float *weights = NEW(memory, float, info.control_count);
        for (size_t t = 0; t < info.control_count; t++) {
            weights[t] = 0.25f - 0.5f * (float)t;
        }
        const deform_morph_job morph = {sizeof morph, weights, .output = job.output};
        assert_ok(deform_morph_evaluate(object.morph, &morph, &last_error));
        return posed;
    }
    if (object.character) {
        pose_proxy(set->item, object.character, 0.75f, memory);
    }
    assert_ok(object.character ? deform_character_evaluate(object.character, &whole, &last_error)
                               : skin_held(object, &info, job, memory));
    return posed;
}

#endif
