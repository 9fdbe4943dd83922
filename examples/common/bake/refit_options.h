/* How to bake a character onto its own skeleton. */
#ifndef BAKE_REFIT_OPTIONS_H
#define BAKE_REFIT_OPTIONS_H

#include "bake/outcome.h"
#include "rig/description.h"
#include "scene/character.h"

typedef struct refit_options {
    deform_bake_desc desc; /* The options; `joint_count` is the extra joints of each skeleton. */
    character_options look;
    const rig_description *rig; /* May be NULL. */
    const clip *only;           /* The clip to fit, or NULL for all. */
    uint32_t pose_count;
    uint32_t random_count; /* Generated poses to fit as well. */
    double fps;
} refit_options;

#endif
