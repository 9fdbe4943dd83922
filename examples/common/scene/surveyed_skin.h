/* What a survey finds out about the skins. */
#ifndef SURVEYED_SKIN_H
#define SURVEYED_SKIN_H

#include "scene/hierarchy.h"

/* A mesh with a skin, and the first node that has the two. */
typedef struct outfit {
    struct outfit *next; /* With the same skin. */
    uint32_t mesh, skin, node;
} outfit;

/* How far an inverse bind can be relied on, from most to least. */
typedef enum bind_trust {
    BIND_SURE,
    BIND_DOUBTFUL, /* It is the blank or flat, and its joint has no weight. */
    BIND_GUESSED   /* It was that, and has been worked out from the nodes. */
} bind_trust;

typedef struct surveyed_skin {
    uint32_t index;
    joint_tree tree;
    outfit *outfits;
    bool is_copy;     /* One of its meshes has another skin too. */
    bool has_weights; /* That are heeded. */
    double reach;     /* How far its vertices and joints lie from the origin of its blank. */
    affine blank;     /* The identity, or what quantising has made of it. */
    affine *inverse_binds;
    bind_trust *trust;
} surveyed_skin;

typedef struct skin_survey {
    uint32_t count;
    surveyed_skin *skins; /* Those that are used, as nodes first use them; shown nodes go first. */
} skin_survey;

#endif
