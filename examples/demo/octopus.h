/* A character made from formulas, so that the example needs no asset. */
#ifndef DEMO_OCTOPUS_H
#define DEMO_OCTOPUS_H

#include "base/arena.h"

#include <cglm/struct.h>

enum { ARM_COUNT = 8, JOINTS_PER_ARM = 12, OCTOPUS_JOINT_COUNT = 1 + ARM_COUNT * JOINTS_PER_ARM };

/* The distance from the body's axis, and the height, of a joint along an arm. */
static inline float arm_joint_radius(float joint) {
    return 0.26f + 0.125f * joint;
}
#define ARM_HEIGHT 0.12f

/* The direction of an arm about +Y, in radians from +Z. */
static inline float arm_angle(int arm) {
    return 2 * GLM_PIf * ((float)arm + 0.5f) / ARM_COUNT;
}

/* Arrays of vec3s, except the triangles' uint32_t. */
typedef struct octopus_surface {
    byte_buffer positions, normals, colors, triangles;
} octopus_surface;

/* The skin, with straight arms. */
octopus_surface octopus_skin(arena *memory);

/* Two balls that ride on the body. */
octopus_surface octopus_eyes(arena *memory);

/* Appends a GLB of the rigged octopus, with a morph target and the clip "Swim". */
bool octopus_write_glb(byte_buffer *file, failure *why);

#endif
