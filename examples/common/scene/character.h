/* A scene bound to the library, and its current pose. */
#ifndef CHARACTER_H
#define CHARACTER_H

#include "scene/part_groups.h"

/* `model` must outlive the character. Release it whether or not this succeeds. */
bool character_bind(const scene *model, character_options options, character *actor, failure *why);
void character_release(character *actor);

/* Poses the nodes and the palettes. A NULL clip gives the file's own pose. */
bool character_animate(character *actor, const clip *motion, double time, failure *why);

/* Makes a group's frames from its palette. */
deform_status pose_group(const part_group *group, deform_error *error);

/* Moves the vertices to where the last character_animate put the nodes. */
bool character_deform(character *actor, failure *why);

/* Both steps, and a check that the vertices are finite. */
bool character_pose(character *actor, const clip *motion, double time, failure *why);

bool character_check_finite(const character *actor, failure *why);

/* The joints of a part's influences as its skeleton numbers them, plus `first`. A rigid part has
 * none. */
uint32_t *skeleton_joints(const part *piece, uint32_t first, arena *memory);

/* Turns round the normals that were recomputed for a mirrored part. */
void face_normals_outward(const part *piece);

/* Grows `bounds`, which starts as EMPTY_BOX, around the posed vertices. */
void character_extend_bounds(const character *actor, deform_box *bounds);

#define EMPTY_BOX ((deform_box){{FLT_MAX, FLT_MAX, FLT_MAX}, {-FLT_MAX, -FLT_MAX, -FLT_MAX}})

#endif
