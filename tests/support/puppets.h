/* Characters of several pieces, with skeletons whose joints aim their Y axes along their bones. */
#ifndef TEST_PUPPETS_H
#define TEST_PUPPETS_H

#include "support/surfaces.h"

enum { MOST_PUPPET_JOINTS = 32, PUPPET_SIDES = 12 };

typedef struct place {
    double x, y, z;
} place;

typedef struct puppet {
    mesh_maker maker;
    uint32_t joint_count;
    int32_t parents[MOST_PUPPET_JOINTS];
    float world[16 * MOST_PUPPET_JOINTS];
} puppet;

puppet *new_puppet(void);

int32_t add_joint(puppet *self, int32_t parent, place at, place toward);

/* These return the new piece's vertices. A rod is closed and a sleeve is open; their rings are
 * about half a radius apart. */
deform_range add_rod(puppet *self, place from, place to, double radius);
deform_range add_sleeve(puppet *self, place from, place to, double radius);
deform_range add_ball(puppet *self, place center, double radius);

/* A wide trunk from y = 10 to 16, with a large head, arms and legs that are pieces of their own. */
typedef struct doll {
    puppet *body;
    int32_t root, hips, spine, chest, neck, head;
    int32_t arms[2], forearms[2], hands[2], thighs[2], shins[2]; /* On +X, then on -X. */
    deform_range trunk, skull, arm_skins[2], leg_skins[2];
} doll;

doll make_doll(void);

/* With room for all of its reports. */
deform_weights_from_skeleton_desc puppet_desc(const puppet *self);

typedef struct puppet_weights {
    const puppet *source;
    const float *dense;
} puppet_weights;

/* `desc` may be NULL for the defaults. */
puppet_weights weigh_puppet(const puppet *self, const deform_weights_from_skeleton_desc *desc);

/* A joint's least and greatest weight on some vertices. */
double least_weight(puppet_weights weights, deform_range vertices, int32_t joint);
double most_weight(puppet_weights weights, deform_range vertices, int32_t joint);

/* The one of some vertices that is nearest to a place. */
deform_range vertex_near(const puppet *self, deform_range vertices, place at);

#endif
