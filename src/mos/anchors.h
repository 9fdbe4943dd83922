/* Anchors: a control at each end of a bone that follows its joint alone. A chain spreads each bend
 * over the stations round it, which suits the flesh of a joint, but would also bend a head, a plate
 * or a ribcage. So where one joint has most of a point's weight in a chain, its anchors take over.
 */
#ifndef DFM_ANCHORS_H
#define DFM_ANCHORS_H

#include "mos/chains.h"

typedef struct dfm_anchors {
    uint32_t joint_count, control_count;
    uint32_t *first_controls; /* By joint: its start's control, then its end's; or DFM_NONE. */
    bool *is_firm;            /* By joint: its anchors may take all of its weight. */
} dfm_anchors;

/* Numbers the anchors' controls from `first_control`. Returns false when memory runs out. */
bool dfm_anchors_plan(dfm_anchors *anchors, const dfm_chains *chains, const dfm_auto_binder *binder,
                      uint32_t first_control);

void dfm_anchors_place(const dfm_anchors *anchors, const dfm_chains *chains,
                       deform_mos_control *controls);

/* Adds the anchors' part of a joint's weight on a position to the open row, and returns that part.
 * `chain_weight` is the position's weight on the joint's whole chain. */
double dfm_anchors_add(const dfm_anchors *anchors, const dfm_chains *chains, uint32_t joint,
                       dfm_vec3 position, double weight, double chain_weight, dfm_rows *rows);

#endif
