/* A palette as rigid motions, and what its matrices do beyond those: their strain, such as uneven
 * scale, and their hand, which tells whether they mirror. */
#ifndef DFM_MOTIONS_H
#define DFM_MOTIONS_H

#include "core/saved/record.h"
#include "geometry/math/polar.h"
#include "kernel/dispatch.h"

static inline bool dfm_is_strained(const float *motion) {
    return !(fabsf(motion[DFM_MOTION_STRAIN]) < DFM_ROUNDING_STRAIN);
}

/* Only rotations of one handedness can be blended with each other. */
static inline bool dfm_are_like_handed(const float *motion, const float *other) {
    return motion[DFM_MOTION_HAND] == other[DFM_MOTION_HAND];
}

typedef struct dfm_motion_summary {
    bool is_strained; /* False if every matrix is a rotation times `scale`. */
    float scale;      /* Negative for a mirror. */
    unsigned hands;   /* The dfm_hand_bit of every joint. */
} dfm_motion_summary;

/* Writes a frame for each joint, as dfm_motion_arguments says, with the rotations of strained ones
 * made exact. */
dfm_motion_summary dfm_find_motions(const dfm_kernels *kernels,
                                    const dfm_motion_arguments *arguments);

/* The rotation and the handedness that dfm_find_motions gives a strained matrix. */
dfm_handed_rotation dfm_split_matrix(dfm_affine matrix, bool is_legacy);

/* A record without this section is from release 0.1, and its binding is a legacy one. */
#define DFM_MOTION_TAG "hand"

void dfm_write_motion_marker(dfm_writer *writer, bool is_legacy);

static inline bool dfm_is_legacy_record(const dfm_record *record) {
    return !dfm_has_section(record, DFM_MOTION_TAG);
}

#endif
