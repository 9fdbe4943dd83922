/* A palette as rigid motions, and what its matrices do beyond those. */
#ifndef DFM_MOTIONS_H
#define DFM_MOTIONS_H

#include "geometry/polar.h"
#include "kernel/dispatch.h"

/* A joint that strays less than 3e-5 from a rotation has only been rounded. */
static inline bool dfm_is_strained(const float *motion) {
    return !(motion[DFM_MOTION_STRAIN] < 1e-9f);
}

/* Writes a frame for each joint, as dfm_motion_arguments says, with the rotations of strained ones
 * made exact. Returns whether there are any of those. */
bool dfm_find_motions(const dfm_kernels *kernels, const dfm_motion_arguments *arguments);

#endif
