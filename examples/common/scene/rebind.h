/* New skin weights for a scene, from its skeletons alone. */
#ifndef REBIND_H
#define REBIND_H

#include "scene/scene.h"

typedef struct rebind_report {
    uint32_t vertex_count;
    uint32_t island_count;
    uint32_t island_vertex_count;
} rebind_report;

/* Replaces the influences of every mesh that a node skins. All meshes of one skeleton are bound as
 * one surface. Skins gain the joints that they need, and a mesh that needs other weights for each
 * of its skins is copied. `settings` supplies the options. */
bool rebind_scene(scene *model, deform_weights_from_skeleton_desc settings, rebind_report *report,
                  failure *why);

#endif
