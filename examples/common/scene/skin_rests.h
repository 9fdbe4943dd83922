/* A scene's skins as the library's binders take them. */
#ifndef SKIN_RESTS_H
#define SKIN_RESTS_H

#include "scene/scene.h"

typedef struct rest_skeleton {
    int32_t *parents; /* The nearest ancestor that is in the skin. */
    float *world;     /* The inverses of the inverse bind matrices. */
} rest_skeleton;

/* One for each skin, from one walk over the nodes. */
rest_skeleton *skins_at_rest(const scene *model, arena *memory);

#endif
