/* The kernels that work on a pose, with a joint, a hinge or a control in each lane. Arrays of the
 * binding hold whole blocks, and a last block's spare lanes name a joint that exists. */
#ifndef DFM_JOINT_KERNELS_H
#define DFM_JOINT_KERNELS_H

#include "kernel/dispatch.h"

/* A transform is a translation, a quaternion and a scale. */
enum { DFM_TRANSFORM_FLOATS = 10 };

/* The vectors of a block of boxes, and of a row of pulls; skin/bounds.h explains both. */
enum { DFM_BOX_CENTER = 0, DFM_BOX_EXTENT = 3, DFM_BOX_VECTORS = 6 };
enum { DFM_PULL_CENTER = 0, DFM_PULL_WEIGHT = 3, DFM_PULL_RADIUS = 4, DFM_PULL_VECTORS = 5 };

typedef struct dfm_box_blocks {
    uint32_t block_count;
    uint32_t *joints;
    float *boxes;
    float rounding; /* A share of the terms that skinning adds up. The extents include it. */
    /* Dual quaternions only. Block b has the rows from row_starts[b] up to row_starts[b + 1]. */
    uint32_t *row_starts;
    uint32_t *partners;
    float *pulls;
} dfm_box_blocks;

typedef struct dfm_box_arguments {
    const dfm_box_blocks *blocks;
    const float *matrices;
    float margin;
    float pull_factor;
    const float *stretches; /* Those of a legacy binding, or NULL. */
} dfm_box_arguments;

/* The links of hinge h are `link_count` matrices, from the (h * link_count)th at `links`. */
typedef struct dfm_hinge_arguments {
    uint32_t hinge_count, link_count;
    const uint32_t *joints, *parents;
    const float *pivots; /* In blocks. */
    const float *palette, *motions;
    float *links;
} dfm_hinge_arguments;

/* The vectors of a block of MOS controls. The knuckle is the x axis times that distance. */
enum {
    DFM_CONTROL_POSITION = 0,
    DFM_CONTROL_KNUCKLE = 3,
    DFM_CONTROL_SHARE = 6,
    DFM_CONTROL_VECTORS = 7
};

/* A control's frame has its joint's handedness after what dfm_mos_arguments lists. */
enum { DFM_MOS_HAND = 11 };

typedef struct dfm_control_blocks {
    uint32_t control_count;
    uint32_t *joints, *other_joints;
    float *values;
} dfm_control_blocks;

typedef struct dfm_joint_kernels {
    /* For finite transforms whose rotations are not zero. Every backend gives the same bits. */
    void (*compose)(const float *transforms, size_t count, float *matrices);
    /* Writes dfm_dqs_arguments' turned axes. */
    void (*turn_axes)(const float *palette, const float *motions, size_t count, float *turned);
    /* All of space if the pose overflows. */
    deform_box (*bound)(const dfm_box_arguments *arguments);
    void (*link)(const dfm_hinge_arguments *arguments);

    /* The rest are NULL in a build without MOS. These two write a frame for each control. */
    void (*carry_controls)(const dfm_control_blocks *controls, const float *palette,
                           const float *motions, float *frames);
    void (*stretch_controls)(const dfm_control_blocks *controls, const float *palette,
                             const float *motions, float *stretches);
    /* In place: each frame's rotation after its stretch, or after `scale` if those are NULL. */
    void (*frames_to_matrices)(float *frames, const float *stretches, float scale, size_t count);
} dfm_joint_kernels;

#endif
