/* A scene bound to the library, and its current pose. */
#ifndef CHARACTER_H
#define CHARACTER_H

#include "scene/skin_rests.h"
#include "scene/skinner.h"

#include <float.h>

typedef struct character_options {
    deform_backend backend;
    deform_normal_mode normal_mode;
    bool recompute_normals;
    bool repair_normals; /* Recompute only those that would spoil a picture. */
    deform_scheduler scheduler;
    method_options skinning; /* For skinned parts. */
    cooked_file cooked;      /* A record for each part, in place of binding it; may be zeroed. */
} character_options;

/* One primitive of one mesh node. */
typedef struct part {
    const primitive *shape;
    uint32_t node;
    const skin *rig; /* NULL for a rigid part, which its node carries as a skin of one joint. */
    deform_bind_pose *bind_pose;
    skinner binding;
    deform_morph *morph;
    deform_normals *smoothing;

    /* The pose, in world space. Normals and tangents may be NULL. */
    float *palette;
    float *positions;
    float *normals;
    float *tangents;
    bool mirrored; /* Its faces now wind clockwise. */
} part;

typedef struct character {
    arena memory;
    const scene *model;
    character_options options;
    deform_skeleton *skeleton;  /* Of all nodes. */
    const rest_skeleton *rests; /* By skin. */
    deform_transform *transforms;
    float *world;    /* A matrix for each node. */
    float **weights; /* Morph weights for each node. */
    uint32_t vertex_count;
    uint32_t part_count;
    part *parts; /* The default scene's mesh nodes by index, then their primitives. */
} character;

/* `model` must outlive the character. Release it whether or not this succeeds. */
bool character_bind(const scene *model, character_options options, character *actor, failure *why);
void character_release(character *actor);

/* Poses the nodes and the palettes. A NULL clip gives the file's own pose. */
bool character_animate(character *actor, const clip *motion, double time, failure *why);

/* Moves the vertices to where the last character_animate put the nodes. */
bool character_deform(character *actor, failure *why);

/* Both steps, and a check that the vertices are finite. */
bool character_pose(character *actor, const clip *motion, double time, failure *why);

bool character_check_finite(const character *actor, failure *why);

/* Turns round the normals that were recomputed for a mirrored part. */
void face_normals_outward(const part *piece);

/* Grows `bounds`, which starts as EMPTY_BOX, around the posed vertices. */
void character_extend_bounds(const character *actor, deform_box *bounds);

#define EMPTY_BOX ((deform_box){{FLT_MAX, FLT_MAX, FLT_MAX}, {-FLT_MAX, -FLT_MAX, -FLT_MAX}})

#endif
