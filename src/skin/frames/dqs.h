/* The inside of a deform_dqs. */
#ifndef DFM_DQS_H
#define DFM_DQS_H

#include "skin/bounds.h"
#include "skin/frames/bonds.h"

#include <deform/dqs.h>

struct deform_dqs {
    dfm_pool memory;
    const dfm_kernels *kernels;
    uint32_t joint_count;
    dfm_rest_blocks rest;
    dfm_weight_blocks weights;
    dfm_bonds bonds;
    dfm_joint_boxes boxes;
    /* In blocks, and only in a legacy binding, which takes a joint's scale about the middle of its
     * vertices. */
    float *pivots;
    float *linear_shares; /* In blocks, or NULL. */
};

static inline dfm_stamp dfm_dqs_stamp(const deform_dqs *dqs) {
    return (dfm_stamp){DFM_FRAMES_DQS, deform_dqs_frame_count(dqs)};
}

#endif
