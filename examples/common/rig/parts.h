/* A scene as a pipeline's model, with one palette and one list of morph weights for all its parts.
 */
#ifndef RIG_PARTS_H
#define RIG_PARTS_H

#include "scene/character.h"

typedef struct scene_parts {
    deform_part *parts;
    uint32_t joint_count; /* Those of each skeleton, then one for each rigid part. */
    uint32_t target_count;
    bool has_skeleton;
    uint32_t *first_joints;  /* By group. */
    uint32_t *first_targets; /* By part. */
    affine *placements;      /* By group: from its space to the model's. */
} scene_parts;

typedef enum part_state {
    PARTS_POSED,   /* As in the file's own pose, with no joints or targets. */
    PARTS_UNPOSED, /* Not morphed, and skinned ones in their bind pose. */
    PARTS_APART,   /* Likewise, and each skeleton where it stands in relation to the first. */
    PARTS_IN_WORLD /* Likewise, and each skeleton where it stands. */
} part_state;

/* From a skeleton's space to the world, as its first joint stands now. */
affine skeleton_stance(const part_group *group);

/* `actor` is in the file's own pose. */
bool describe_parts(character *actor, part_state state, scene_parts *found, failure *why);

/* These follow the actor's last character_animate. */
void gather_palette(const character *actor, const scene_parts *model, float *palette);
void gather_morph_weights(const character *actor, const scene_parts *model, float *weights);

/* Refuses a weight on a target that could not be read. */
bool check_morph_weights(const character *actor, const scene_parts *model, const float *weights,
                         failure *why);

#endif
