/* One part's binding by any skinning method, behind one set of calls. */
#ifndef SKINNER_H
#define SKINNER_H

#include "scene/cooked.h"

typedef enum skinning_method { METHOD_LBS, METHOD_DQS, METHOD_LINKS, METHOD_MOS } skinning_method;

/* A secondary operation for the controls of one node, or of all if that is negative. */
typedef struct joint_adjustment {
    int32_t node;
    deform_mos_adjustment change;
} joint_adjustment;

typedef struct method_options {
    skinning_method method;
    float linear_share; /* DQS */
    uint32_t link_count;
    deform_mos_strategy strategy;
    deform_mos_form form;
    float spacing;
    size_t adjustment_count;
    const joint_adjustment *adjustments;
} method_options;

/* Exactly one binding is set. */
typedef struct skinner {
    deform_skin *linear;
    deform_dqs *dqs;
    deform_links *links;
    deform_mos *mos;
    float *frames;
    deform_mos_adjustment *adjustments;
} skinner;

/* `skeleton` has the rest pose, and for MOS the surface; `joint_nodes` has each joint's node. */
deform_status skinner_bind(skinner *self, const method_options *options,
                           const deform_skin_desc *desc,
                           const deform_weights_from_skeleton_desc *skeleton,
                           const uint32_t *joint_nodes, arena *memory, deform_error *error);

/* Loads a skin of any method. Follow it with skinner_equip before evaluating. */
deform_status skinner_load(skinner *self, const cooked_record *record, deform_backend backend,
                           deform_error *error);

/* Gives a binding its frames and adjustments, as skinner_bind does. */
void skinner_equip(skinner *self, const method_options *options, const uint32_t *joint_nodes,
                   arena *memory);

deform_status skinner_save(const skinner *self, const deform_save_job *job, deform_error *error);

/* Makes the frames from the job's palette, and skins. */
deform_status skinner_evaluate(const skinner *self, deform_skin_job job, deform_error *error);

void skinner_release(skinner *self);

#endif
