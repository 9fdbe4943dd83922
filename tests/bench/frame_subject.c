/* The character that every line of `deform-bench frame` works on. */
#include "frame.h"
#include "make_workload.h"
#include "rig/skeletons.h"

#include <math.h>
#include <string.h>

float *new_vectors(const frame_subject *subject) {
    return aligned_words(3 * (size_t)subject->whole.mesh.vertex_count, subject->memory);
}

static void join_vertices(frame_subject *subject) {
    const size_t influence_count = WORKLOAD_INFLUENCES * (size_t)subject->actor.vertex_count;
    uint32_t *joints = NEW(subject->memory, uint32_t, influence_count);
    float *weights = NEW(subject->memory, float, influence_count);
    float *positions = new_vectors(subject);
    float *normals = new_vectors(subject);
    size_t to = 0;
    for (uint32_t p = 0; p < subject->actor.part_count; p++) {
        const deform_part *piece = &subject->model.parts[p];
        const size_t width = piece->influences.per_vertex;
        const float *own_normals = piece->normals.data;
        for (size_t v = 0; v < piece->mesh.vertex_count; v++, to++) {
            memcpy(positions + 3 * to, (const float *)piece->mesh.positions.data + 3 * v,
                   3 * sizeof *positions);
            memcpy(normals + 3 * to, own_normals ? own_normals + 3 * v : (const float[]){0, 0, 1},
                   3 * sizeof *normals);
            memcpy(joints + WORKLOAD_INFLUENCES * to,
                   (const uint32_t *)piece->influences.joints.data + width * v,
                   width * sizeof *joints);
            memcpy(weights + WORKLOAD_INFLUENCES * to,
                   (const float *)piece->influences.weights.data + width * v,
                   width * sizeof *weights);
        }
    }
    subject->whole.mesh.positions.data = positions;
    subject->whole.normals.data = normals;
    subject->whole.influences = (deform_influences){
        .per_vertex = WORKLOAD_INFLUENCES, .joints.data = joints, .weights.data = weights};
}

static void join_triangles(frame_subject *subject) {
    byte_buffer corners = {.memory = subject->memory};
    primitive joined = {0};
    for (uint32_t p = 0; p < subject->actor.part_count; p++) {
        const primitive *shape = subject->actor.parts[p].shape;
        for (size_t i = 0; i < 3 * (size_t)shape->triangle_count; i++) {
            const uint32_t corner = joined.vertex_count + shape->triangles[i];
            buffer_append(&corners, &corner, sizeof corner);
        }
        joined.vertex_count += shape->vertex_count;
        joined.triangle_count += shape->triangle_count;
    }
    joined.face_count = joined.triangle_count;
    joined.corners = joined.triangles = (const uint32_t *)corners.data;
    subject->whole =
        (deform_part){.size = sizeof(deform_part), .mesh = primitive_mesh(&joined, NULL)};
}

static deform_box box_round(const deform_mesh *shape) {
    const float *positions = shape->positions.data;
    deform_box box = EMPTY_BOX;
    for (size_t i = 0; i < 3 * (size_t)shape->vertex_count; i++) {
        box.min[i % 3] = fminf(box.min[i % 3], positions[i]);
        box.max[i % 3] = fmaxf(box.max[i % 3], positions[i]);
    }
    /* A lattice needs a volume, even round a flat model. */
    const float margin =
        0.01f * (box.max[0] - box.min[0] + box.max[1] - box.min[1] + box.max[2] - box.min[2]);
    for (int k = 0; k < 3; k++) {
        box.min[k] -= margin;
        box.max[k] += margin;
    }
    return box;
}

/* Two moments of the first clip. The second is moved a little, so that they always differ. */
static bool take_poses(frame_subject *subject, failure *why) {
    const scene *model = subject->actor.model;
    const clip *motion = model->clip_count > 0 ? &model->clips[0] : NULL;
    const size_t joint_count = subject->model.joint_count;
    for (int side = 0; side < 2; side++) {
        const double time = motion ? (0.3 + 0.05 * side) * motion->duration : 0;
        if (!character_animate(&subject->actor, motion, time, why)) {
            return false;
        }
        subject->palettes[side] = aligned_words(16 * joint_count, subject->memory);
        gather_palette(&subject->actor, &subject->model, subject->palettes[side]);
    }
    for (size_t j = 0; j < joint_count; j++) {
        subject->palettes[1][16 * j + 12] += 0.001f * (subject->box.max[0] - subject->box.min[0]);
    }
    return true;
}

bool make_frame_subject(scene *model, deform_backend backend, frame_subject *subject,
                        failure *why) {
    *subject = (frame_subject){.memory = &model->memory, .backend = backend};
    cut_influences(model);
    const character_options options = {.backend = backend, .repair_normals = true};
    if (!character_bind(model, options, &subject->actor, why) ||
        !character_pose(&subject->actor, NULL, 0, why) ||
        !describe_parts(&subject->actor, PARTS_APART, &subject->model, why)) {
        return false;
    }
    if (!subject->model.has_skeleton || subject->actor.vertex_count == 0) {
        return FAIL(why, "the default scene has no skinned vertices");
    }
    join_triangles(subject);
    join_vertices(subject);
    subject->box = box_round(&subject->whole.mesh);
    subject->skin_desc = (deform_skin_desc){
        .size = sizeof(deform_skin_desc),
        .vertex_count = subject->whole.mesh.vertex_count,
        .joint_count = subject->model.joint_count,
        .rest = {.positions = subject->whole.mesh.positions, .normals = subject->whole.normals},
        .influences = subject->whole.influences,
        .backend = backend};
    subject->skinning = (deform_skinning_settings){.size = sizeof(deform_skinning_settings),
                                                   .joint_count = subject->model.joint_count};
    const node_motion motion = {.skinning = &subject->skinning};
    return give_skeleton(&subject->actor, &subject->model, &motion, why) &&
           take_poses(subject, why);
}
