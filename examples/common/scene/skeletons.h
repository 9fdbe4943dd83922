/* A scene's skeletons as the library's binders take them. Skins share one if they have joints in
 * common or in one line of descent, and their inverse binds differ by one matrix at most. */
#ifndef SKELETONS_H
#define SKELETONS_H

#include "scene/skin_survey.h"

/* Its space is that of its first skin, whose joints also come first. */
typedef struct shared_skeleton {
    uint32_t joint_count;
    const uint32_t *nodes;
    const int32_t *parents; /* The nearest ancestor that is in the skeleton. */
    const float *inverse_binds;
    const float *world;    /* Their inverses: the joints at rest. */
    bool is_plain;         /* It is one skin, just as the file has it. */
    uint32_t outfit_count; /* The meshes that it moves, in the order of their skins. */
    const outfit *outfits;
} shared_skeleton;

/* How a skin lies in its skeleton. */
typedef struct skin_fit {
    const shared_skeleton *skeleton; /* NULL for a skin that is not used. */
    uint32_t joint_count;
    const uint32_t *joints; /* The skeleton's joint for each of its own. */
    const float *placement; /* From its space to the skeleton's; NULL for none. */
    const bool *is_mended;  /* By its own joints: the file has a placeholder. */
} skin_fit;

typedef struct skeleton_set {
    uint32_t count;
    shared_skeleton *skeletons;
    skin_fit *fits; /* By skin. */
} skeleton_set;

/* Groups the skins and mends their placeholders, in time that is linear in the scene. */
skeleton_set find_skeletons(const scene *model, skin_scope scope, arena *memory);

/* A plain skeleton for each skin that is shown. */
skeleton_set skeletons_of_skins(const scene *model, arena *memory);

/* The matrix that a skin needs for one of the skeleton's joints. */
affine fitted_inverse_bind(const skin_fit *fit, uint32_t joint);

#endif
