/* What a bake imitates: a model that moves by a skinning method, or through a rig. */
#ifndef BAKE_PERFORMER_H
#define BAKE_PERFORMER_H

#include "rig/player.h"

/* It points into itself, so it stays where it is. */
typedef struct performer {
    const rig_description *rig; /* NULL for a method. */
    rig_player player;          /* Without a rig, only its actor is used. */
    double fps;

    /* How far a simulation has run. */
    const clip *motion;
    double time;
    bool is_on_frame;
} performer;

/* Release it whether or not this succeeds. */
bool performer_bind(performer *source, const scene *model, const rig_description *rig,
                    character_options options, double fps, failure *why);
void performer_release(performer *source);

/* Leaves the pose in the actor's parts. A simulation runs there from time 0 a frame at a time, so
 * ask for each clip's frames in order. */
bool performer_pose(performer *source, const clip *motion, double time, failure *why);

static inline bool is_simulated(const performer *source) {
    return source->rig && source->rig->has_springs;
}

/* Whether any of the rig's nodes moves with the model's skeleton. */
bool follows_skeleton(const rig_description *rig);

/* The time of the last key of the rig's nodes and branches. */
double rig_duration(const rig_description *rig);

#endif
