/* A scene as a pipeline's model, with one palette and one list of morph weights for all its parts.
 */
#ifndef RIG_PARTS_H
#define RIG_PARTS_H

#include "scene/character.h"

typedef struct scene_parts {
    deform_part *parts;
    uint32_t joint_count; /* Those of each skin that is shown, then one for each rigid part. */
    uint32_t target_count;
    const skin *first_skin;                 /* Or NULL. */
    uint32_t *first_joints, *first_targets; /* By part. */
    float *unplacings; /* By part: the inverse of a rigid one's matrix in the file's own pose. */
} scene_parts;

/* `actor` is in the file's own pose. With `unposed`, no part is morphed and skinned ones are in
 * their bind pose; without it there are no joints or targets. */
bool describe_parts(character *actor, bool unposed, scene_parts *found, failure *why);

/* These follow the actor's last character_animate. */
void gather_palette(const character *actor, const scene_parts *model, float *palette);
void gather_morph_weights(const character *actor, const scene_parts *model, float *weights);

#endif
