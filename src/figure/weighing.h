/* Automatic weights for an assembly. The host's reports are written only once nothing can fail. */
#ifndef DFM_FIGURE_WEIGHING_H
#define DFM_FIGURE_WEIGHING_H

#include "figure/assembly.h"

/* Starts zeroed. */
typedef struct dfm_weighing {
    deform_weights_from_skeleton_desc host;
    deform_weights_from_skeleton_desc desc; /* Ready to run, with reports of its own. */
    uint32_t island_count, rigid_piece_count;
    deform_surface *surface;
    deform_weights *weights;
} dfm_weighing;

/* Fills in `host`, and `desc` too if the assembly is weighed. */
deform_status dfm_weighing_begin(dfm_weighing *weighing, dfm_assembly *assembly,
                                 deform_error *error);

/* The weights of all the assembly's vertices, which last until the weighing ends. */
deform_status dfm_weigh(dfm_weighing *weighing, const dfm_assembly *assembly,
                        dfm_influence_table *table, deform_error *error);

/* Writes the reports if `status` is success, frees the rest, and returns `status`. */
deform_status dfm_weighing_end(const dfm_weighing *weighing, const dfm_assembly *assembly,
                               deform_status status);

#endif
