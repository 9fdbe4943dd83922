/* A garment or a body in world space, as the two are fitted to each other. */
#ifndef CLOTHES_POSED_H
#define CLOTHES_POSED_H

#include "scene/merged.h"

/* The poses that a garment may have been modelled on. */
typedef enum fitting_pose {
    POSE_OWN,    /* The nodes as the file has them. */
    POSE_BIND,   /* The bind pose, where the meshes' nodes put it. */
    POSE_STORED, /* The bind pose, as the vertices are stored. */
    POSE_COUNT
} fitting_pose;

/* It points into itself, so it stays where it is. */
typedef struct posed_model {
    scene model; /* A shallow copy, whose nodes are in the pose. */
    character actor;
    /* By part: what each target adds to the pose, for all vertices. */
    deform_morph_target **targets;

    /* The chosen parts as one surface. */
    uint32_t *first_vertices; /* By part; UINT32_MAX for one that is left out. */
    uint32_t vertex_count;
    deform_surface *surface;
} posed_model;

/* Whether a pose is other than those before it. */
bool is_another_pose(const scene *model, fitting_pose pose);

/* Release it whether or not this succeeds. The whole model is scaled about the origin. */
bool pose_model(const scene *model, fitting_pose pose, double scale, posed_model *posed,
                failure *why);

/* `is_chosen` is by part, or NULL for all. */
bool merge_chosen_parts(posed_model *posed, const bool *is_chosen, failure *why);

/* Fills in `targets`. */
bool measure_targets(posed_model *posed, failure *why);

void release_posed_model(posed_model *posed);

static inline const mesh *mesh_of_part(const posed_model *posed, uint32_t index) {
    return &posed->model.meshes[posed->model.nodes[posed->actor.parts[index].node].mesh];
}

#endif
