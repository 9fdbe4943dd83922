/* Sorting skins into those that share a skeleton. */
#ifndef SKIN_GROUPS_H
#define SKIN_GROUPS_H

#include "scene/skeleton_draft.h"

typedef struct skin_group {
    skeleton_draft draft;
    uint32_t skin_count;
    fitted_skin *skins;
} skin_group;

/* Fills `groups`, which has room for one for each skin, and returns how many there are. A group
 * starts from the first skin that has none, and takes all that it can reach and fit. */
uint32_t group_skins(const scene *model, const affine *pose, skin_survey survey, skin_group *groups,
                     arena *memory);

#endif
