/* The kernels that carry a pipeline's frames and budgets. Points are packed, in whole blocks. */
#ifndef DFM_FRAME_KERNELS_H
#define DFM_FRAME_KERNELS_H

#include "kernel/dispatch.h"

/* How a module's slope S changes a frame's axes A at weight 1: S A, A + S - 1, or S. Each is the
 * derivative of a mode's formula. */
typedef enum dfm_axis_rule { DFM_AXES_MULTIPLY, DFM_AXES_ADD, DFM_AXES_REPLACE } dfm_axis_rule;

typedef struct dfm_follow_arguments {
    /* The node's mix, yet to be run. Its output holds the module's, and gets a hierarchical node's
     * target. */
    dfm_mix_arguments mix;
    bool is_hierarchical, is_space, is_offset;
    dfm_axis_rule axis_rule;
    const float *slopes[3]; /* NULL if the module turns nothing that is read. */
    const float *sites;     /* Posed, or NULL. */
    const float *frames[4]; /* Origins, then axes. */
    float *next[4];         /* NULL for what is not wanted. They may be the frames. */
} dfm_follow_arguments;

typedef struct dfm_frame_kernels {
    void (*follow)(const dfm_follow_arguments *arguments);
    /* The coil kernel with its derivative, which fades over `fade` either side of each end. */
    void (*derive_coil)(const dfm_coil_arguments *coil, const float *input, float *output,
                        float *const slopes[3], float fade, uint32_t count);
    /* Keeps each weight between 0 and its point's budget, and writes what is left of that. */
    void (*spend)(float *weights, const float *budgets, float *left, size_t count);
    /* With A the axes: point = start + A (point - start), and S = 1 + A (S - 1). */
    void (*turn_moves)(const float *const axes[3], const float *starts, float *points,
                       size_t count);
    void (*turn_slopes)(const float *const axes[3], float *const slopes[3], size_t count);
} dfm_frame_kernels;

#endif
