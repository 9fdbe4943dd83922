/* New skin weights for a scene, from its skeletons alone. */
#ifndef REBIND_H
#define REBIND_H

#include "scene/scene.h"

/* A skin as the library's binders take it. */
typedef struct rest_skeleton {
    int32_t *parents; /* The nearest ancestor that is in the skin. */
    float *world;     /* The inverses of the inverse bind matrices. */
} rest_skeleton;

rest_skeleton skin_at_rest(const scene *model, const skin *rig, arena *memory);

typedef struct rebind_report {
    uint32_t vertex_count;
    uint32_t island_count;
    uint32_t island_vertex_count;
} rebind_report;

/* Replaces the influences of every mesh that a node skins. All meshes of one skin are bound as one
 * surface; a mesh with several skins is bound to the smallest. `settings` supplies the options. */
bool rebind_scene(scene *model, deform_weights_from_skeleton_desc settings, rebind_report *report,
                  failure *why);

#endif
