/* What a character holds: its options, its parts and their groups. */
#ifndef CHARACTER_STATE_H
#define CHARACTER_STATE_H

#include "scene/cooked.h"
#include "scene/methods.h"

#include <float.h>

typedef struct character_options {
    deform_backend backend;
    deform_normal_mode normal_mode;
    bool recompute_normals;
    bool repair_normals; /* Recompute only those that would spoil a picture. */
    deform_scheduler scheduler;
    method_options skinning;   /* For skinned parts. */
    cooked_file cooked;        /* A record for each group, in place of binding it; may be zeroed. */
    cooked_file cooked_morphs; /* Likewise, for each part with targets. */
    bool will_reweigh;         /* The caller replaces the weights, as MOS does. */
} character_options;

/* One primitive of one mesh node. */
typedef struct part {
    const primitive *shape;
    uint32_t node;
    const skin *rig;     /* NULL for a rigid part, which its node carries as a skin of one joint. */
    const skin_fit *fit; /* Likewise. */
    uint32_t group, slot; /* Its group, and its place in that. */
    deform_morph *morph;
    deform_normals *smoothing;

    /* The pose, in world space. Normals and tangents may be NULL. */
    float *positions;
    float *normals;
    float *tangents;
    bool mirrored; /* Its faces now wind clockwise. */
} part;

/* Parts that are bound as one: those of a skeleton, or a rigid one alone. */
typedef struct part_group {
    const shared_skeleton *skeleton; /* NULL for a rigid part. */
    uint32_t joint_count, part_count;
    const uint32_t *joint_nodes;
    uint32_t *parts;
    deform_bind_pose *bind_pose;
    deform_figure *figure;
    const deform_mos_adjustment *adjustments;

    /* The pose. */
    float *palette;
    float *frames;
} part_group;

typedef struct character {
    arena memory;
    const scene *model;
    character_options options;
    deform_skeleton *skeleton; /* Of all nodes. */
    skeleton_set skeletons;
    deform_transform *transforms;
    float *world;    /* A matrix for each node. */
    float **weights; /* Morph weights for each node. */
    uint32_t vertex_count;
    uint32_t part_count;
    part *parts; /* The default scene's mesh nodes by index, then their primitives. */
    uint32_t group_count;
    part_group *groups; /* In the order of their first parts. */
} character;

static inline bool replaces_weights(const character_options *options) {
    return options->will_reweigh || options->skinning.method == DEFORM_FIGURE_MOS;
}

/* For a part that has a skin. */
static inline skinned_primitive skinned_primitive_of(const character *actor, const part *piece) {
    const node *owner = &actor->model->nodes[piece->node];
    return (skinned_primitive){(uint32_t)owner->mesh, (uint32_t)owner->skin, piece->shape};
}

#endif
