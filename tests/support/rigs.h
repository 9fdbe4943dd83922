/* Characters for tests. They live in test_memory, so none needs destroying. */
#ifndef TEST_RIGS_H
#define TEST_RIGS_H

#include "support/host.h"
#include "support/limbs.h"

#define NODE(...)                                                                                  \
    { .size = sizeof(deform_node), __VA_ARGS__ }
#define REGION(...) (&(deform_region){.size = sizeof(deform_region), __VA_ARGS__})

typedef struct rigged {
    deform_character *character;
    uint32_t point_count;
} rigged;

deform_part part_of(const mesh_maker *maker);
deform_part cloud_of(const float *positions, uint32_t count);

/* The descriptor's size and allocator are filled in. */
const deform_rig *rig_of(deform_rig_desc desc);
rigged bind_rig(const deform_rig *rig, deform_part part, deform_backend backend);
rigged bind_nodes(const deform_node *nodes, uint32_t count, deform_part part);

/* Takes as many floats as the node needs. */
void pose_node(rigged actor, uint32_t index, const float *pose);
float *copy_of_pose(rigged actor, uint32_t index);
void weigh_node(rigged actor, uint32_t index, float weight);
float *shift_by(float x, float y, float z);

const float *stepped(rigged actor, deform_character_job job);
const float *evaluated(rigged actor);
deform_point_info inspected(rigged actor, uint32_t index, uint32_t point);

float *transformed(const float *matrix, const float *points, size_t count);
void assert_same_points(const float *found, const float *expected, size_t count, double tolerance);

#endif
