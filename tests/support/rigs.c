#include "support/rigs.h"

deform_part part_of(const mesh_maker *maker) {
    return (deform_part){.size = sizeof(deform_part), .mesh = made_mesh(maker)};
}

deform_part cloud_of(const float *positions, uint32_t count) {
    return (deform_part){.size = sizeof(deform_part),
                         .mesh = {.vertex_count = count, .positions.data = positions}};
}

const deform_rig *rig_of(deform_rig_desc desc) {
    deform_rig *rig = NULL;
    desc.size = sizeof desc;
    desc.allocator = lasting_allocator();
    assert_ok(deform_rig_create(&desc, &rig, &last_error));
    return rig;
}

rigged bind_rig(const deform_rig *rig, deform_part part, deform_backend backend) {
    const deform_character_desc desc = {.size = sizeof desc,
                                        .rig = rig,
                                        .parts = &part,
                                        .part_count = 1,
                                        .backend = backend,
                                        .allocator = lasting_allocator()};
    rigged actor = {NULL, part.mesh.vertex_count};
    assert_ok(deform_character_create(&desc, &actor.character, &last_error));
    return actor;
}

rigged bind_nodes(const deform_node *nodes, uint32_t count, deform_part part) {
    return bind_rig(rig_of((deform_rig_desc){.nodes = nodes, .node_count = count}), part,
                    DEFORM_BACKEND_AUTO);
}

void pose_node(rigged actor, uint32_t index, const float *pose) {
    size_t count = 0;
    assert_ok(deform_character_get_pose(actor.character, index, NULL, &count, &last_error));
    assert_ok(deform_character_set_pose(actor.character, index, pose, count, &last_error));
}

float *copy_of_pose(rigged actor, uint32_t index) {
    const float *pose = NULL;
    size_t count = 0;
    assert_ok(deform_character_get_pose(actor.character, index, &pose, &count, &last_error));
    return memcpy(ARRAY(float, count), pose, count * sizeof *pose);
}

void weigh_node(rigged actor, uint32_t index, float weight) {
    assert_ok(deform_character_set_weight(actor.character, index, weight, &last_error));
}

float *shift_by(float x, float y, float z) {
    return memcpy(ARRAY(float, 16), (float[]){1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, x, y, z, 1},
                  16 * sizeof(float));
}

const float *stepped(rigged actor, deform_character_job job) {
    const size_t bytes = 3 * sizeof(float) * actor.point_count;
    float *found = memset(ARRAY(float, bytes / sizeof(float)), 0xff, bytes);
    const deform_part_output output = {.positions.data = fenced_copy(found, bytes, true)};
    job.size = sizeof job;
    job.outputs = &output;
    assert_ok(deform_character_evaluate(actor.character, &job, &last_error));
    memcpy(found, output.positions.data, bytes);
    release_fenced();
    return found;
}

const float *evaluated(rigged actor) {
    return stepped(actor, (deform_character_job){0});
}

deform_point_info inspected(rigged actor, uint32_t index, uint32_t point) {
    deform_point_info info = {.size = sizeof info};
    assert_ok(deform_character_inspect(actor.character, index, point, &info, &last_error));
    return info;
}

float *transformed(const float *matrix, const float *points, size_t count) {
    float *moved = ARRAY(float, 3 * count);
    for (size_t i = 0; i < 3 * count; i++) {
        const float *p = points + i / 3 * 3;
        const float *row = matrix + i % 3;
        moved[i] = (float)((double)row[0] * p[0] + (double)row[4] * p[1] + (double)row[8] * p[2] +
                           row[12]);
    }
    return moved;
}

void assert_same_points(const float *found, const float *expected, size_t count, double tolerance) {
    for (size_t i = 0; i < 3 * count; i++) {
        assert_near(found[i], expected[i], tolerance);
    }
}
