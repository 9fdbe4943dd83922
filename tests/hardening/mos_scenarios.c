#include "hardening/scenarios.h"

enum { CONTROLS = 4 };

static const deform_mos_distance_settings *distance_settings(void) {
    return OPTIONAL_STRUCT("settings", deform_mos_distance_settings,
                           FIELD(nearest_count, count, 3, 32), FIELD(sharpness, number, 2));
}

static deform_mos_strategy strategy(unsigned kind) {
    return kind == 0   ? deform_mos_bspline()
           : kind == 1 ? deform_mos_catmull_clark()
           : kind == 2 ? deform_mos_inverse_distance(distance_settings())
                       : deform_mos_radial_basis(distance_settings());
}

/* A square, whose first corner is driven directly. */
static const deform_mos_control *controls(void) {
    const deform_mos_control square[CONTROLS] = {
        {.joint = -1},
        {.position = {6, 0, 0}},
        {.position = {6, 1, 0}},
        {.position = {number("controls", 0), 1, 0},
         .rotation = {0, 0, 0, number("controls", 1)},
         .joint = (int32_t)index_below("joint", 0, body.joint_count),
         FIELD(other_share, number, 0.5f),
         .other_joint = (int32_t)index_below("other_joint", 1, body.joint_count),
         FIELD(knuckle, number, 0.1f)}};
    return object("controls", watched_copy(square, sizeof square));
}

static const deform_mos_adjustment *adjustments(const char *name, size_t total) {
    deform_mos_adjustment *all = scratch_copy(NULL, total * sizeof *all);
    for (size_t c = 0; c < total; c++) {
        all[c] = c > 0 ? (deform_mos_adjustment)DEFORM_MOS_NO_ADJUSTMENT
                       : (deform_mos_adjustment){number(name, 0.1f),
                                                 number(name, 0.1f),
                                                 {1, 2, number(name, 1)},
                                                 number(name, 4)};
    }
    return all;
}

static void use_and_destroy(deform_mos *mos, bool has_direct) {
    deform_mos_info info = {.size = sizeof info};
    deform_bytes record;
    float *frames;
    CALL(deform_mos_get_info, NEEDED(mos), INFO(deform_mos_info));
    deform_mos_get_info(mos, &info, NULL);
    CALL(deform_mos_pose, NEEDED(mos),
         JOB(deform_mos_pose_job, FIELD(palette, matrices, body.palette),
             .frames = frames = output("frames", 16 * (size_t)deform_mos_frame_count(mos)),
             .direct = has_direct ? floats("direct", body.shares, 16) : NULL,
             FIELD(adjustments, adjustments, info.control_count),
             FIELD(joint_twists, optional_floats, body.shares, body.joint_count)));
    CALL(deform_mos_evaluate, NEEDED(mos), skin_job(NULL, object("frames", frames)));
    CALL(deform_mos_evaluate, mos, listed_job(NULL, frames));
    CALL(deform_mos_bounds, NEEDED(mos), bounds_job(frames));
    if (info.form == DEFORM_MOS_TURNING) {
        CALL(deform_mos_shader_vertices, NEEDED(mos), shader_vertices_job());
        CALL(deform_mos_shader_texels, NEEDED(mos),
             shader_texels_job(frames, deform_mos_texel_count(mos)));
    }
    CALL(deform_mos_save, NEEDED(mos), save_job(&record));
    deform_mos_destroy(mos);
    mos = NULL;
    CALL(deform_mos_load, load_desc(record), RESULT(mos));
    deform_mos_destroy(mos);
}

void try_mos_controls(void) {
    for (unsigned kind = 0; kind < 4; kind++) {
        deform_mos *mos = NULL;
        CALL(deform_mos_create,
             DESC(deform_mos_desc,
                  FIELD(vertex_count, count, body.vertex_count, DEFORM_MAX_VERTICES),
                  FIELD(joint_count, count, body.joint_count, DEFORM_MAX_JOINTS),
                  .rest = body_rest(), FIELD(control_count, count, CONTROLS, DEFORM_MAX_JOINTS),
                  .controls = controls(),
                  .cage = {FIELD(face_count, count, 1, DEFORM_MAX_VERTICES),
                           FIELD(indices, indices, body.counting, 3, CONTROLS)},
                  .strategy = strategy(kind), FIELD(form, choice, kind % 2),
                  .max_influences = 2 * kind, FIELD(reserved, reserved, 0),
                  FIELD(backend, choice, 0)),
             RESULT(mos));
        use_and_destroy(mos, true);
    }
    actor made;
    CALL(bind_node,
         (deform_node){.module = deform_mos_controls_module(
                           STRUCT("settings", deform_mos_desc,
                                  FIELD(joint_count, count, body.joint_count, DEFORM_MAX_JOINTS),
                                  FIELD(control_count, count, CONTROLS, DEFORM_MAX_JOINTS),
                                  .controls = controls(), FIELD(form, choice, 0)))},
         bare_part(), NULL, &made);
    play_and_destroy(made);
}

void try_mos_skeletons(void) {
    deform_surface *surface = body_surface();
    deform_mos *mos = NULL;
    CALL(deform_mos_from_skeleton,
         STRUCT("desc", deform_mos_from_skeleton_desc,
                FIELD(weights, body_skeleton, surface, DEFORM_AUTO_SURFACE), .rest = body_rest(),
                FIELD(spacing, number, 2), FIELD(form, choice, 0), .max_influences = 8,
                FIELD(reserved, reserved, 0), FIELD(backend, choice, 0)),
         RESULT(mos));
    use_and_destroy(mos, false);
    deform_surface_destroy(surface);
}
