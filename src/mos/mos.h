/* The inside of a deform_mos. In multipoint offset skinning a vertex is a mix of the places of some
 * controls, which is its centre, plus an offset that turns with them. */
#ifndef DFM_MOS_H
#define DFM_MOS_H

#include "core/influences/rows.h"
#include "geometry/math/vec3.h"
#include "kernel/dispatch.h"
#include "skin/bounds.h"
#include "skin/frames/bonds.h"

#include <deform/mos.h>

/* A control that has vertices; see bounds.c. */
typedef struct dfm_mos_ball {
    uint32_t control;
    float radius;
    float longest; /* Of their offsets. */
} dfm_mos_ball;

/* See muscles.h. It is saved as the words that it is made of. */
typedef struct dfm_muscle {
    uint32_t driver;               /* The control on the joint that bends, whose bulge it takes. */
    uint32_t anchor, anchor_count; /* Those that swell. */
    float radius;
    float gain; /* How much the anchors grow at a bulge of 1 and a full bend. */
    /* Where the driver starts a chain, the joint that it bends against; or else DFM_NONE. */
    uint32_t base;
} dfm_muscle;

/* What only some bindings have. */
typedef struct dfm_mos_extras {
    float *levers;       /* See pivots.h; may be NULL. */
    dfm_muscle *muscles; /* With any, a bulge moves no control out of a bend. */
    uint32_t muscle_count;
} dfm_mos_extras;

struct deform_mos {
    dfm_pool memory;
    const dfm_kernels *kernels;
    deform_mos_form form;
    uint32_t joint_count, control_count;
    bool has_direct;
    bool is_legacy; /* See dfm_motion_arguments. */
    deform_mos_control *controls;
    float *axes; /* By control: its x axis at rest. */
    dfm_control_blocks control_blocks;
    dfm_bonds bonds;
    dfm_mos_extras extras;

    dfm_rest_blocks rest; /* With offsets for positions. */
    float *centers;
    dfm_weight_blocks weights;

    /* For bounds: the turning form has balls, and the literal one boxes. */
    dfm_mos_ball *balls;
    uint32_t ball_count;
    float unweighted_reach; /* The longest offset with no control; negative if there is none. */
    float remoteness;       /* The controls' distance from the origin, over the rest pose's size. */
    dfm_joint_boxes boxes;

    /* The literal form's read-out. */
    dfm_influence_table table;
    float *offsets;
};

static inline dfm_vec3 dfm_mos_lever(const deform_mos *mos, size_t control) {
    return mos->extras.levers ? dfm_vec3_of(mos->extras.levers + 3 * control) : (dfm_vec3){0, 0, 0};
}

/* The place at rest that a control's frame stands for. */
static inline dfm_vec3 dfm_mos_pivot(const deform_mos *mos, size_t control) {
    return dfm_add(dfm_vec3_of(mos->controls[control].position), dfm_mos_lever(mos, control));
}

/* An instance's frames: one for each control, a header, the joints' motions, and a stretch for each
 * control. These give where the parts start, in floats. */
enum { DFM_HAS_STRETCH, DFM_HAS_TWIST, DFM_SQUARINGS, DFM_COMMON_SCALE };

static inline size_t dfm_mos_header(const deform_mos *mos) {
    return (size_t)DFM_FRAME_FLOATS * mos->control_count;
}

static inline size_t dfm_mos_motions(const deform_mos *mos) {
    return dfm_mos_header(mos) + DFM_FRAME_FLOATS;
}

static inline size_t dfm_mos_stretches(const deform_mos *mos) {
    return dfm_mos_motions(mos) + (size_t)DFM_FRAME_FLOATS * mos->joint_count;
}

static inline dfm_stamp dfm_mos_stamp(const deform_mos *mos) {
    return (dfm_stamp){DFM_FRAMES_MOS, 2 * mos->control_count + 1 + mos->joint_count};
}

/* Makes the binding from checked controls and a row of weights for each vertex. */
deform_status dfm_mos_bind(const deform_mos_desc *desc, const dfm_influence_table *weighed,
                           dfm_mos_extras extras, dfm_builder *builder, deform_mos **result,
                           deform_error *error);

/* The end of binding and of loading. `made` has its counts, form, controls, bonds and blocks; the
 * blocks hold positions, unless `has_offsets`. */
deform_status dfm_mos_finish(deform_mos *made, const dfm_influence_table *table, bool has_offsets,
                             dfm_builder *builder, deform_mos **result, deform_error *error);

/* bounds.c: given the offsets. */
deform_status dfm_mos_prepare_bounds(deform_mos *mos, const dfm_influence_table *table,
                                     dfm_builder *builder, deform_error *error);

deform_status dfm_mos_check_controls(const deform_mos_control *controls, uint32_t control_count,
                                     uint32_t joint_count, deform_error *error);

/* strategies.c: whether it is inverse distance or radial basis. */
bool dfm_goes_by_distance(deform_mos_strategy strategy);

/* Such a strategy with rounded kernels, which leave no dents; any other as it is. */
deform_mos_strategy dfm_rounded_strategy(deform_mos_strategy strategy);

/* Runs a strategy, and appends its rows with `first_control` added to its indices. */
deform_status dfm_mos_weigh(deform_mos_strategy strategy, deform_mos_weigh_job job,
                            uint32_t first_control, dfm_rows *rows, deform_error *error);

/* Like those in skin/calls.h. */
dfm_call dfm_mos_call(const deform_mos *mos, const float *frames, deform_normal_mode mode);

#endif
