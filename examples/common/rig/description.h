/* A rig as a file describes it: the library's nodes, and how to pose them over time. */
#ifndef RIG_DESCRIPTION_H
#define RIG_DESCRIPTION_H

#include "clothes/fitting.h"
#include "scene/choices.h"

/* Numbers that are keyed linearly. With one key they are constant, and with none absent. */
typedef struct track {
    size_t key_count, width;
    const float *times, *values;
} track;

/* A track's place in a pose: groups of `group` numbers, `stride` apart, from `first`. */
typedef struct pose_track {
    track keys;
    size_t first, group, stride;
} pose_track;

typedef enum pose_source {
    POSE_FROM_TRACKS,
    POSE_FROM_SKELETON,
    POSE_FROM_MORPHS,   /* The model's weights, unless the first track has keys. */
    POSE_FROM_TRANSFORM /* The tracks fill a cluster_transform. */
} pose_source;

typedef struct cluster_transform {
    float translation[3], axis[3], angle, scale[3], pivot[3];
} cluster_transform;

enum { TRACKS_PER_NODE = 8 };

typedef struct mos_motion mos_motion; /* See mos.h. */
typedef struct rig_warp rig_warp;     /* See warp.h. */

typedef struct node_motion {
    pose_source source;
    bool is_disabled;
    track weight;
    pose_track tracks[TRACKS_PER_NODE];
    deform_skinning_settings *skinning; /* Its skeleton is filled in from the model. */
    bool needs_skeleton, drives_cage;
    binding_choices choices;   /* If it needs a skeleton. */
    mos_motion *mos;           /* NULL for other modules. */
    scene_source painted_cage; /* If it has a path, that file's own weights and clips pose it. */
    deform_figure_method painted_method;
} node_motion;

typedef struct rig_description {
    deform_rig_desc desc;
    node_motion *motions;
    track *branch_weights;
    bool names_space;
    bool is_in_world; /* Skinned parts start where their skeletons stand, not in their own space. */
    bool has_springs; /* Or jiggle, or a carried curve: a node that must be stepped through time. */
    rig_warp *warp;   /* May be NULL. */
    scene_source wearer; /* If it has a path, the model is a garment to fit to that character. */
    fitting_options fitting;
    bool has_painted_cage;
    const char *cage_clip; /* The name of the clip that such cages play; the caller sets it. */
    uint32_t file_count;
    const char **files; /* The cages and images that it has read. */
} rig_description;

/* Reads a JSON rig. The files that it names are read by the rules of `source`.
 */
bool read_rig_file(scene_source source, arena *memory, rig_description *rig, failure *why);

/* Reads a model's default scene as one mesh. */
bool read_cage(scene_source source, arena *memory, deform_part *cage, failure *why);

/* Requires a posed cage to have the vertices of the one at rest, and its faces if it has any. Both
 * are from read_cage. */
bool check_posed_cage(const deform_mesh *rest, const char *rest_name, const deform_mesh *posed,
                      const char *posed_name, failure *why);

#endif
