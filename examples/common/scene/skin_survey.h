/* The facts about each skin that decide which skeleton it joins. */
#ifndef SKIN_SURVEY_H
#define SKIN_SURVEY_H

#include "scene/surveyed_skin.h"

typedef struct skin_scope {
    bool takes_hidden;  /* Also the nodes outside the default scene. */
    bool heeds_weights; /* The primitives' influences will be used, so their joints are real. */
} skin_scope;

/* `pose` is the file's own. */
skin_survey survey_skins(const scene *model, const affine *pose, skin_scope scope, arena *memory);

#endif
