/* A whole frame of a two-bone arm: skeleton, palette, morph target, skin and bounds. */
#include <deform/deform.h>

#include <math.h>
#include <stdio.h>

typedef struct arm {
    deform_skeleton *skeleton;
    deform_bind_pose *bind_pose;
    deform_morph *morph;
    deform_skin *skin;
} arm;

static deform_status bind_arm(arm *rig, deform_error *error) {
    const float positions[3][3] = {{0, 0, 0}, {1, 0, 0}, {2, 0, 0}}; /* Shoulder, elbow, tip. */
    const uint32_t joints[3][2] = {{0, 1}, {0, 1}, {0, 1}};
    const float weights[3][2] = {{1, 0}, {0.5f, 0.5f}, {0, 1}};
    const float inverse_binds[2][16] = {{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1},
                                        {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, -1, 0, 0, 1}};
    const deform_morph_target point_finger = {.delta_count = 1,
                                              .indices = (uint32_t[]){2},
                                              .deltas.positions.data = (float[]){0.1f, 0, 0}};

    const deform_skeleton_desc skeleton = {
        .size = sizeof skeleton, .joint_count = 2, .parents = (int32_t[]){-1, 0}};
    const deform_bind_pose_desc bind_pose = {
        .size = sizeof bind_pose, .joint_count = 2, .inverse_binds = (const float *)inverse_binds};
    const deform_morph_desc morph = {.size = sizeof morph,
                                     .vertex_count = 3,
                                     .target_count = 1,
                                     .rest.positions.data = positions,
                                     .targets = &point_finger};
    const deform_skin_desc skin = {
        .size = sizeof skin,
        .vertex_count = 3,
        .joint_count = 2,
        .rest.positions.data = positions,
        .influences = {.per_vertex = 2, .joints.data = joints, .weights.data = weights}};
    if (deform_skeleton_create(&skeleton, &rig->skeleton, error) ||
        deform_bind_pose_create(&bind_pose, &rig->bind_pose, error) ||
        deform_morph_create(&morph, &rig->morph, error) ||
        deform_skin_create(&skin, &rig->skin, error)) {
        return error->status;
    }
    return DEFORM_OK;
}

static deform_status pose_arm(const arm *rig, float degrees, deform_error *error) {
    const float half_angle = degrees * 3.14159265f / 360;
    const deform_transform locals[2] = {
        DEFORM_TRANSFORM_IDENTITY,
        {{1, 0, 0}, {0, 0, sinf(half_angle), cosf(half_angle)}, {1, 1, 1}}};
    const float pointing = degrees / 90;
    float world[2 * 16];
    float palette[2 * 16];
    float posed[3][3];
    deform_box box;

    const deform_skeleton_job skeleton = {
        .size = sizeof skeleton, .local_transforms = locals, .world = world};
    const deform_bind_pose_job bind_pose = {
        .size = sizeof bind_pose, .world = world, .palette = palette};
    const deform_morph_job morph = {
        .size = sizeof morph, .weights = &pointing, .output.positions.data = posed};
    const deform_skin_job skin = {.size = sizeof skin,
                                  .palette = palette,
                                  .input.positions.data = posed,
                                  .output.positions.data = posed};
    deform_skin_bounds_job bounds = {.size = sizeof bounds, .palette = palette, .bounds = &box};
    if (deform_skeleton_evaluate(rig->skeleton, &skeleton, error) ||
        deform_bind_pose_evaluate(rig->bind_pose, &bind_pose, error) ||
        deform_morph_evaluate(rig->morph, &morph, error) ||
        deform_skin_evaluate(rig->skin, &skin, error) ||
        deform_morph_reach(rig->morph, &pointing, &bounds.margin, error) ||
        deform_skin_bounds(rig->skin, &bounds, error)) {
        return error->status;
    }
    printf("%2.0f degrees: tip at %.2f %.2f, bounds reach %.2f %.2f\n", degrees, posed[2][0],
           posed[2][1], box.max[0], box.max[1]);
    return DEFORM_OK;
}

int main(void) {
    arm rig = {0};
    deform_error error;
    deform_status status = bind_arm(&rig, &error);
    for (int degrees = 0; status == DEFORM_OK && degrees <= 90; degrees += 30) {
        status = pose_arm(&rig, (float)degrees, &error);
    }
    if (status != DEFORM_OK) {
        fprintf(stderr, "%s\n", error.message);
    }
    deform_skin_destroy(rig.skin);
    deform_morph_destroy(rig.morph);
    deform_bind_pose_destroy(rig.bind_pose);
    deform_skeleton_destroy(rig.skeleton);
    return status != DEFORM_OK;
}
