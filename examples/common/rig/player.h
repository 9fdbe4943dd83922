/* A described rig on a scene. It leaves its results in the actor's parts. */
#ifndef RIG_PLAYER_H
#define RIG_PLAYER_H

#include "clothes/animated_cage.h"
#include "rig/description.h"
#include "rig/parts.h"
#include "rig/warp.h"

typedef struct rig_player {
    const rig_description *description;
    character actor;
    scene_parts model;
    deform_rig *rig;
    deform_character *bound;
    deform_part_output *outputs;
    float *palette;
    animated_cage *cages; /* By node, for those with a painted cage. */
    warp_subject warped;  /* If the rig has a warp, which `bound` owns. */
    uint32_t warp_node;
} rig_player;

/* Release the player whether or not this succeeds. */
bool player_bind(rig_player *player, const rig_description *description, const scene *model,
                 character_options options, failure *why);
void player_release(rig_player *player);

/* With a `time_step` of 0, springs start again. */
bool player_pose(rig_player *player, const clip *motion, double time, double time_step,
                 failure *why);

#endif
