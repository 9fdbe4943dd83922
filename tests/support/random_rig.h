/* Random skinned meshes, and skinning them in double precision with no code from the library. */
#ifndef TEST_RANDOM_RIG_H
#define TEST_RANDOM_RIG_H

#include "support/check.h"

typedef struct rig_shape {
    uint32_t vertex_count, joint_count, per_vertex;
    uint32_t spread; /* Neighbouring vertices choose among this many joints. */
} rig_shape;

/* Packed attributes. */
typedef struct vertex_arrays {
    float *positions, *normals, *tangents;
} vertex_arrays;

typedef struct random_rig {
    rig_shape shape;
    vertex_arrays rest;
    uint32_t *joints;
    float *weights; /* Whole numbers below 256, so every format holds them; some are 0. */
    float *palette; /* Turned, sheared and unevenly scaled. */
} random_rig;

random_rig make_rig(uint64_t seed, rig_shape shape);
deform_skin_desc rig_desc(const random_rig *rig, deform_backend backend);

vertex_arrays new_vertices(uint32_t count);
deform_vertex_buffers buffers_of(vertex_arrays arrays);
deform_vertex_views views_of(vertex_arrays arrays);

/* Creates a skin, evaluates all attributes and destroys it. */
vertex_arrays skin_once(const deform_skin_desc *desc, const float *palette,
                        deform_normal_mode mode);

void assert_matches_reference(const random_rig *rig, vertex_arrays found, deform_normal_mode mode);
void assert_same_bits(vertex_arrays a, vertex_arrays b, uint32_t count);

#endif
