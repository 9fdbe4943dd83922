/* A baked model, and how far it is from what it imitates. */
#ifndef BAKE_OUTCOME_H
#define BAKE_OUTCOME_H

#include "scene/scene.h"

typedef struct bake_error {
    const char *label;
    uint32_t pose_count;
    double mean, rms, worst;
} bake_error;

enum { MAX_BAKE_ERRORS = 6 };

typedef struct bake_outcome {
    scene model; /* It borrows from the source, and is not to be released. */
    uint32_t kept_joint_count, found_joint_count;
    double fitted_rms, fitted_worst; /* The greatest of any skeleton, as the fit saw them. */
    uint32_t error_count;
    bake_error errors[MAX_BAKE_ERRORS];

    /* All parts as one mesh, and each vertex's worst distance. Only a character has a before. */
    primitive shape;
    const float *worst, *worst_before;
} bake_outcome;

/* Takes some vertices' influences for a primitive, whose file vertices start at `first`. The joints
 * are returned too, for the caller to renumber. */
uint32_t *take_baked_weights(const deform_bake_info *info, size_t first, primitive *shape,
                             arena *memory);

#endif
