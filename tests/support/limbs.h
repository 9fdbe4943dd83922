/* Rigid motions, and a limb to bend and twist with them. */
#ifndef TEST_LIMBS_H
#define TEST_LIMBS_H

#include "support/random_rig.h"
#include "support/surfaces.h"

/* Writes the rotation about `axis` through `pivot`. */
void turn_about(float *matrix, const float pivot[3], const float axis[3], double degrees);

/* Rotations by up to `most_degrees`, about random axes near the origin. */
float *random_motions(random_source *source, uint32_t count, float most_degrees);

void multiply(const float *left, const float *right, float *product);

/* Each found position, normal and tangent is the rest one under the rigid `motion`. */
void assert_moved(vertex_arrays rest, vertex_arrays found, uint32_t count, const float *motion,
                  double size);

/* A capped tube of length 8 and radius 1 along +X, with a joint at 0 and one at 4. */
enum {
    LIMB_SEGMENTS = 64,
    LIMB_SIDES = 24,
    LIMB_RING = LIMB_SIDES + 1,
    LIMB_MIDDLE = LIMB_SEGMENTS / 2 * LIMB_RING
};

typedef struct limb {
    mesh_maker maker;
    joint_chain joints;
    vertex_arrays rest;
    deform_skin_desc skin; /* Weights that cross over from 3 to 5. */
} limb;

limb make_limb(void);

/* A palette that twists the second joint about X, then bends it about Z. */
float *limb_pose(double bend_degrees, double twist_degrees);

/* Shares of the rest pose's. */
double smallest_section(const float *positions);
double limb_volume(const limb *shape, const float *positions);

#endif
