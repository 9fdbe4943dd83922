/* A skinning method with its options. */
#ifndef SCENE_METHODS_H
#define SCENE_METHODS_H

#include "scene/choices.h"

/* A secondary operation for the controls of one node, or of all if that is negative. */
typedef struct joint_adjustment {
    int32_t node;
    deform_mos_adjustment change;
} joint_adjustment;

typedef struct method_options {
    deform_figure_method method;
    float linear_share; /* DQS */
    uint32_t link_count;
    uint32_t max_influences; /* 0 for no limit. */
    deform_mos_strategy strategy;
    deform_mos_form form;
    float spacing;
    binding_choices choices; /* MOS */
    size_t adjustment_count;
    const joint_adjustment *adjustments;
} method_options;

/* Scales multiply, and the rest add up. */
void add_adjustment(deform_mos_adjustment *sum, const deform_mos_adjustment *change);

/* One for each of the figure's controls, or NULL if it has none or none is adjusted. */
const deform_mos_adjustment *adjust_controls(const deform_figure *figure,
                                             const method_options *options,
                                             const uint32_t *joint_nodes, arena *memory);

#endif
