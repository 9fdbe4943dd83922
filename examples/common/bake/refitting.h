/* What the parts of refit_character share. */
#ifndef BAKE_REFITTING_H
#define BAKE_REFITTING_H

#include "bake/poses.h"
#include "bake/refit_options.h"
#include "scene/affine.h"

/* One skeleton's bake. */
typedef struct skeleton_bake {
    const part_group *group; /* Of the plain character. */
    deform_bake *bake;
    deform_bake_info info;
    shared_skeleton extended; /* With the extra joints. */
} skeleton_bake;

typedef struct refitting {
    const refit_options *options;
    arena *memory;
    const scene *model;
    /* The model with its morph targets at rest. They are kept, so they are not to be imitated. */
    scene unmorphed;
    performer source;
    pose_plan plan;
    scene start;     /* With the weights that the fit starts from. */
    character plain; /* Skins that linearly. */
    uint32_t bake_count;
    skeleton_bake *bakes;
    bool *is_uneven; /* By node: some pose scales it unevenly. */
} refitting;

/* Poses the source, unmorphed, and the plain character's joints. */
bool strike_pose(refitting *work, bake_pose pose, failure *why);

/* extra_joints.c: gives `baked` their nodes and channels, and fills in each `extended`. */
bool add_extra_joints(refitting *work, scene *baked, failure *why);

/* trial.c: plays the baked model and the start beside the source, and fills in the errors. */
bool try_baked_model(refitting *work, bake_outcome *outcome, failure *why);

#endif
