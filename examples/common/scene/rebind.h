/* New skin weights for a scene, from its skeletons alone. */
#ifndef REBIND_H
#define REBIND_H

#include "scene/choices.h"

typedef struct rebind_options {
    deform_auto_method method;
    uint32_t max_influences;
    float softness;
    deform_scheduler scheduler;
    binding_choices choices;
} rebind_options;

/* What was decided. The lists have joints' nodes, as uint32_t, in the scene's memory. */
typedef struct rebind_report {
    uint32_t skeleton_count, part_count, kept_part_count, pinned_part_count;
    uint32_t vertex_count;
    uint32_t island_count, island_vertex_count;
    uint32_t rigid_piece_count, rigid_vertex_count;
    uint32_t added_joint_count, copied_mesh_count;
    byte_buffer left_out, mended;
} rebind_report;

/* Replaces the influences of every mesh that a node skins. All meshes of one skeleton are bound as
 * one surface. Skins gain the joints that they need, and a mesh that needs other weights for each
 * of its skins is copied. */
bool rebind_scene(scene *model, rebind_options options, rebind_report *report, failure *why);

#endif
