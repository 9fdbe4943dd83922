/* The primitives of one skeleton, as the library takes them. */
#ifndef FIGURES_H
#define FIGURES_H

#include "scene/choices.h"

/* Must not be copied once it is filled in, as `desc` points into it. */
typedef struct figure_plan {
    deform_figure_desc desc;
    deform_weights_from_skeleton_desc automatic;
    deform_figure_part *parts;
    const skinned_primitive *items;
} figure_plan;

/* A part with a primitive's vertices and faces, and nothing else. */
deform_figure_part bare_figure_part(const primitive *shape);

/* Fills in the parts, with the file's weights, and the skeleton. There is at least one item. */
void plan_figure(skeleton_set set, const skinned_primitive *items, uint32_t count, arena *memory,
                 figure_plan *plan);

/* Replaces those weights by automatic ones, as far as the user's choices say. */
bool plan_new_weights(const chooser *user, arena *memory, figure_plan *plan, failure *why);

/* Fails with the library's message, in the file's terms. */
bool explain_figure(const scene *model, const figure_plan *plan, const deform_error *error,
                    failure *why);

#endif
