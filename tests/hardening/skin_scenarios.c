#include "hardening/scenarios.h"

static const deform_transform *transforms(const char *name, size_t total) {
    return (const deform_transform *)floats(name, body.shares, 10 * total);
}

void try_skeletons(void) {
    const uint32_t joints = body.joint_count;
    deform_skeleton *skeleton = NULL;
    deform_bind_pose *bind_pose = NULL;
    CALL(deform_transform_to_matrix, transforms("transform", 1), output("matrix", 16));
    CALL(deform_skeleton_create,
         DESC(deform_skeleton_desc, FIELD(joint_count, count, joints, DEFORM_MAX_JOINTS),
              FIELD(parents, indices, body.parents, joints, joints), FIELD(backend, choice, 0),
              FIELD(reserved, reserved, 0)),
         RESULT(skeleton));
    CALL(deform_skeleton_evaluate, NEEDED(skeleton),
         JOB(deform_skeleton_job, FIELD(local_transforms, transforms, joints),
             FIELD(root, optional_floats, body.shares, 16),
             FIELD(world, output, 16 * (size_t)joints)));
    CALL(deform_skeleton_evaluate, skeleton,
         JOB(deform_skeleton_job, FIELD(local_matrices, matrices, body.palette),
             FIELD(world, output, 16 * (size_t)joints)));
    CALL(deform_bind_pose_create,
         DESC(deform_bind_pose_desc, FIELD(joint_count, count, joints, DEFORM_MAX_JOINTS),
              FIELD(world_count, count, joints, DEFORM_MAX_JOINTS),
              FIELD(world_indices, optional_indices, body.counting, joints, joints),
              FIELD(inverse_binds, optional_floats, body.world, 16 * (size_t)joints),
              FIELD(backend, choice, 0)),
         RESULT(bind_pose));
    CALL(deform_bind_pose_evaluate, NEEDED(bind_pose),
         JOB(deform_bind_pose_job, FIELD(world, matrices, body.world),
             FIELD(palette, output, 16 * (size_t)joints)));
    deform_bind_pose_destroy(bind_pose);
    deform_skeleton_destroy(skeleton);
}

static const deform_skin_desc *skin_desc(const char *name, bool has_rest) {
    return STRUCT(name, deform_skin_desc,
                  FIELD(vertex_count, count, body.vertex_count, DEFORM_MAX_VERTICES),
                  FIELD(joint_count, count, body.joint_count, DEFORM_MAX_JOINTS),
                  .rest = has_rest ? body_rest() : (deform_vertex_views){.positions.data = NULL},
                  .influences = body_influences(), .backend = has_rest ? choice("backend", 0) : 0u,
                  .allocator = allocator());
}

void try_skins(void) {
    deform_skin *skin = NULL;
    deform_bytes record;
    CALL(deform_skin_optimize_order, skin_desc("desc", false), output("remap", body.vertex_count));
    CALL(deform_skin_create, skin_desc("desc", true), RESULT(skin));
    CALL(deform_skin_get_info, NEEDED(skin), INFO(deform_skin_info));
    CALL(deform_skin_evaluate, NEEDED(skin), skin_job(matrices("palette", body.palette), NULL));
    CALL(deform_skin_evaluate, skin, listed_job(matrices("palette", body.palette), NULL));
    CALL(deform_skin_bounds, NEEDED(skin),
         JOB(deform_skin_bounds_job, FIELD(palette, matrices, body.palette),
             FIELD(margin, number, 1), FIELD(bounds, output, 6)));
    CALL(deform_skin_save, NEEDED(skin), save_job(&record));
    deform_skin_destroy(skin);
    skin = NULL;
    CALL(deform_saved_get_info, saved_bytes(record), INFO(deform_saved_info));
    CALL(deform_skin_load, load_desc(record), RESULT(skin));
    deform_skin_destroy(skin);
}

static const deform_frames_job *frames_job(uint32_t frame_count, float **frames) {
    *frames = output("frames", 16 * (size_t)frame_count);
    return JOB(deform_frames_job, FIELD(palette, matrices, body.palette), .frames = *frames);
}

void try_dual_quaternions(void) {
    deform_dqs *dqs = NULL;
    deform_bytes record;
    float *frames;
    CALL(deform_dqs_create,
         STRUCT("desc", deform_dqs_desc, FIELD(skin, skin_desc, true),
                FIELD(linear_shares, optional_view, body.shares, 1, body.vertex_count)),
         RESULT(dqs));
    CALL(deform_dqs_pose, NEEDED(dqs), frames_job(deform_dqs_frame_count(dqs), &frames));
    CALL(deform_dqs_evaluate, NEEDED(dqs), skin_job(NULL, object("frames", frames)));
    CALL(deform_dqs_evaluate, dqs, listed_job(NULL, frames));
    CALL(deform_dqs_bounds, NEEDED(dqs), bounds_job(frames));
    CALL(deform_dqs_shader_vertices, NEEDED(dqs), shader_vertices_job());
    CALL(deform_dqs_shader_texels, NEEDED(dqs),
         shader_texels_job(frames, deform_dqs_texel_count(dqs)));
    CALL(deform_dqs_save, NEEDED(dqs), save_job(&record));
    deform_dqs_destroy(dqs);
    dqs = NULL;
    CALL(deform_dqs_load, load_desc(record), RESULT(dqs));
    deform_dqs_destroy(dqs);
}

void try_bone_links(void) {
    deform_links *links = NULL;
    deform_bytes record;
    float *frames;
    CALL(deform_links_create,
         STRUCT("desc", deform_links_desc, FIELD(skin, skin_desc, true),
                FIELD(link_count, count, 2, 16),
                FIELD(parents, indices, body.parents, body.joint_count, body.joint_count),
                FIELD(world, matrices, body.world)),
         RESULT(links));
    CALL(deform_links_pose, NEEDED(links), frames_job(deform_links_frame_count(links), &frames));
    CALL(deform_links_evaluate, NEEDED(links), skin_job(NULL, object("frames", frames)));
    CALL(deform_links_evaluate, links, listed_job(NULL, frames));
    CALL(deform_skin_evaluate, deform_links_skin(links), skin_job(frames, NULL));
    CALL(deform_links_bounds, NEEDED(links), bounds_job(frames));
    CALL(deform_links_save, NEEDED(links), save_job(&record));
    deform_links_destroy(links);
    links = NULL;
    CALL(deform_links_load, load_desc(record), RESULT(links));
    deform_links_destroy(links);
}

void try_morphs(void) {
    deform_morph *morph = NULL;
    CALL(deform_morph_create,
         DESC(deform_morph_desc, FIELD(vertex_count, count, body.vertex_count, DEFORM_MAX_VERTICES),
              FIELD(target_count, count, 1, DEFORM_MAX_JOINTS), .rest = body_rest(),
              .targets = body_target(), FIELD(backend, choice, 0)),
         RESULT(morph));
    CALL(deform_morph_evaluate, NEEDED(morph),
         JOB(deform_morph_job, FIELD(weights, floats, body.shares, 1), .output = body_output(),
             FIELD(range, range_within, body.vertex_count)));
    CALL(deform_morph_evaluate, morph,
         JOB(deform_morph_job, FIELD(weights, floats, body.shares, 1), .output = body_output(),
             .list = body_list(), .encodings = body_encodings()));
    CALL(deform_morph_reach, NEEDED(morph), floats("weights", body.shares, 1), output("reach", 1));
    deform_bytes record;
    CALL(deform_morph_save, NEEDED(morph), save_job(&record));
    deform_morph_destroy(morph);
    morph = NULL;
    CALL(deform_morph_load, load_desc(record), RESULT(morph));
    deform_morph_destroy(morph);
}
