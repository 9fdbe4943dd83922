/* From a palette to the controls' frames. Kernels follow the joints; each rarer feature is a pass
 * of its own, over the controls that use it. */
#include "core/status.h"
#include "mos/muscles.h"
#include "skin/frames/motions.h"

#include <cglm/cglm.h>

/* Far more than a skin can show, and still exact enough in a float. */
static const float max_twist = 1000;

/* What a control's frame holds beyond what the kernel reads. */
enum { HAND = DFM_MOS_HAND, SPARE = 12 };

typedef struct poser {
    const deform_mos *mos;
    deform_mos_pose_job job;
    const float *motions;
    float *stretches;
    bool has_stretch;
    dfm_motion_summary summary; /* Of the joints and the direct controls. */
} poser;

static float *frame_of(const poser *work, size_t control) {
    DFM_ASSERT(control < work->mos->control_count);
    return work->job.frames + DFM_FRAME_FLOATS * control;
}

static const float *motion_of(const poser *work, int32_t joint) {
    DFM_ASSERT(joint >= 0 && (uint32_t)joint < work->mos->joint_count);
    return work->motions + DFM_FRAME_FLOATS * (size_t)joint;
}

/* Otherwise the control has its own joint's rotation, and the two matrices blend linearly. */
static bool turns_toward_other(const poser *work, const deform_mos_control *control) {
    return control->other_share > 0 && dfm_are_like_handed(motion_of(work, control->joint),
                                                           motion_of(work, control->other_joint));
}

static dfm_quat joint_rotation(const poser *work, int32_t joint) {
    return dfm_quat_of(motion_of(work, joint));
}

/* Splits the turn between a control's two joints into a swing, and a twist with the whole turns
 * that the caller names, and shares out each. */
static void wind_controls(const poser *work) {
    for (size_t c = 0; c < work->mos->control_count; c++) {
        const deform_mos_control *control = &work->mos->controls[c];
        if (!turns_toward_other(work, control)) {
            continue;
        }
        const dfm_vec3 axis = dfm_vec3_of(work->mos->axes + 3 * c);
        const dfm_quat own = joint_rotation(work, control->joint);
        const dfm_quat step =
            dfm_quat_multiply(dfm_conjugate(own), joint_rotation(work, control->other_joint));
        const double expected = (double)work->job.joint_twists[control->other_joint] -
                                (double)work->job.joint_twists[control->joint];
        const double seen = 2 * atan2(dfm_dot(step.v, axis), step.w);
        const double angle = seen + 2 * DFM_PI * round((expected - seen) / (2 * DFM_PI));
        const dfm_vec3 swing = dfm_turn_between(dfm_quat_of_turn(dfm_scale(axis, seen)), step);
        const double share = (double)control->other_share;
        const dfm_quat part = dfm_quat_multiply(dfm_quat_of_turn(dfm_scale(axis, share * angle)),
                                                dfm_quat_of_turn(dfm_scale(swing, share)));
        dfm_quat_store(frame_of(work, c), dfm_quat_multiply(own, part));
    }
}

/* What a control's frame has done since the rest pose, with its present position as the origin. */
static dfm_affine direct_motion(const poser *work, size_t control) {
    const dfm_quat rest = dfm_quat_of(work->mos->controls[control].rotation);
    return dfm_affine_multiply(dfm_affine_at(work->job.direct, control),
                               dfm_rotated(dfm_conjugate(rest), dfm_scaling((dfm_vec3){1, 1, 1})));
}

static double distance_from_scaling(dfm_affine m, double scale) {
    return dfm_distance(m.axes[0], (dfm_vec3){scale, 0, 0}) +
           dfm_distance(m.axes[1], (dfm_vec3){0, scale, 0}) +
           dfm_distance(m.axes[2], (dfm_vec3){0, 0, scale});
}

static void follow_direct(poser *work) {
    const double scale = (double)work->summary.scale;
    for (size_t c = 0; c < work->mos->control_count; c++) {
        if (work->mos->controls[c].joint < 0) {
            const dfm_affine motion = direct_motion(work, c);
            const dfm_handed_rotation split = dfm_split_matrix(motion, work->mos->is_legacy);
            const dfm_affine stretch = dfm_stretch_of(motion, split.rotation);
            float *frame = frame_of(work, c);
            memset(frame, 0, DFM_FRAME_FLOATS * sizeof(float));
            dfm_quat_store(frame, split.rotation);
            dfm_vec3_store(frame + DFM_MOS_POSITION,
                           dfm_apply(motion, dfm_mos_lever(work->mos, c)));
            frame[HAND] = (float)split.hand;
            work->summary.hands |= dfm_hand_bit(split.hand);
            if (distance_from_scaling(stretch, scale) > 1e-5 * fabs(scale)) {
                work->summary.is_strained = true;
            }
        }
    }
}

static void find_stretches(const poser *work) {
    const deform_mos *mos = work->mos;
    if (mos->joint_count > 0) {
        mos->kernels->joints->stretch_controls(&mos->control_blocks, work->job.palette,
                                               work->motions, work->stretches);
    }
    for (size_t c = 0; mos->has_direct && c < mos->control_count; c++) {
        if (mos->controls[c].joint < 0) {
            dfm_affine_store(
                work->stretches, c,
                dfm_stretch_of(direct_motion(work, c), dfm_quat_of(frame_of(work, c))));
        }
    }
}

static bool is_pushed_out(const deform_mos *mos, const deform_mos_adjustment *adjustment) {
    return adjustment->bulge != 0 && mos->extras.muscle_count == 0;
}

static bool is_shifted(const deform_mos *mos, const deform_mos_adjustment *adjustment) {
    return is_pushed_out(mos, adjustment) || adjustment->slide != 0;
}

static bool is_scaled(const deform_mos_adjustment *adjustment) {
    return adjustment->scale[0] != 1 || adjustment->scale[1] != 1 || adjustment->scale[2] != 1;
}

/* Along the control's own axes, before what its joints do. */
static void scale_control(const poser *work, size_t c) {
    const dfm_quat rest = dfm_quat_of(work->mos->controls[c].rotation);
    const dfm_affine into_frame =
        dfm_rotated(dfm_conjugate(rest), dfm_scaling((dfm_vec3){1, 1, 1}));
    const dfm_affine scaling = dfm_scaling(dfm_vec3_of(work->job.adjustments[c].scale));
    dfm_affine_store(
        work->stretches, c,
        dfm_affine_multiply(dfm_affine_at(work->stretches, c),
                            dfm_rotated(rest, dfm_affine_multiply(scaling, into_frame))));
}

/* A bulge exaggerates how far the pose has moved a control from the middle of its neighbours. */
static dfm_vec3 find_shift(const poser *work, size_t c) {
    const deform_mos *mos = work->mos;
    const deform_mos_adjustment *adjustment = &work->job.adjustments[c];
    dfm_vec3 posed = {0, 0, 0};
    dfm_vec3 at_rest = dfm_scale(dfm_vec3_of(mos->axes + 3 * c), (double)adjustment->slide);
    for (uint32_t i = mos->bonds.neighbors.offsets[c];
         is_pushed_out(mos, adjustment) && i < mos->bonds.neighbors.offsets[c + 1]; i++) {
        const uint32_t other = mos->bonds.neighbors.joints[i];
        const double share = (double)adjustment->bulge * (double)mos->bonds.neighbors.weights[i];
        posed =
            dfm_add(posed, dfm_scale(dfm_sub(dfm_vec3_of(frame_of(work, c) + DFM_MOS_POSITION),
                                             dfm_vec3_of(frame_of(work, other) + DFM_MOS_POSITION)),
                                     share));
        at_rest = dfm_sub(
            at_rest, dfm_scale(dfm_sub(dfm_mos_pivot(mos, c), dfm_mos_pivot(mos, other)), share));
    }
    const dfm_vec3 stretched = work->has_stretch
                                   ? dfm_turn(dfm_affine_at(work->stretches, c), at_rest)
                                   : dfm_scale(at_rest, (double)work->summary.scale);
    return dfm_add(posed, dfm_rotate(dfm_quat_of(frame_of(work, c)), stretched));
}

typedef struct adjustment_summary {
    bool shifts, scales, flexes;
    float largest_twist;
} adjustment_summary;

/* Shifts wait in a frame's spare floats, since each depends on the unshifted neighbours. */
static void adjust(const poser *work, adjustment_summary summary) {
    const deform_mos *mos = work->mos;
    for (size_t c = 0; summary.shifts && c < mos->control_count; c++) {
        if (is_shifted(mos, &work->job.adjustments[c])) {
            dfm_vec3_store(frame_of(work, c) + SPARE, find_shift(work, c));
        }
    }
    for (size_t c = 0; summary.shifts && c < mos->control_count; c++) {
        glm_vec3_add(frame_of(work, c) + DFM_MOS_POSITION, frame_of(work, c) + SPARE,
                     frame_of(work, c) + DFM_MOS_POSITION);
    }
    if (summary.flexes) {
        dfm_flex_muscles(mos, &work->job, work->stretches);
    }
    for (size_t c = 0; summary.scales && c < mos->control_count; c++) {
        if (is_scaled(&work->job.adjustments[c])) {
            scale_control(work, c);
        }
    }
    for (size_t c = 0; summary.largest_twist > 0 && c < mos->control_count; c++) {
        if (work->job.adjustments[c].twist != 0 && frame_of(work, c)[HAND] != 0) {
            glm_vec3_scale(mos->axes + 3 * c, work->job.adjustments[c].twist,
                           frame_of(work, c) + DFM_MOS_TWIST);
        }
    }
}

/* A rotation means nothing to a control of another handedness. Such a control takes its leader's
 * rotation, and leaves the difference in its stretch, so that the two blend linearly. Those that
 * follow it hand over the same difference, and so still blend with it as rotations. */
static void reconcile_hands(const poser *work) {
    const dfm_sign_step *steps = work->mos->bonds.steps;
    for (const dfm_sign_step *step = steps; step < steps + work->mos->control_count; step++) {
        float *frame = frame_of(work, step->frame);
        const float *leader = frame_of(work, step->leader);
        const dfm_quat own = dfm_quat_of(frame);
        const dfm_quat difference =
            frame != leader && frame[HAND] == leader[HAND]
                ? dfm_quat_of(leader + SPARE)
                : dfm_quat_multiply(dfm_conjugate(own), dfm_quat_of(leader));
        dfm_quat_store(frame + SPARE, difference);
        dfm_quat_store(frame, dfm_quat_multiply(own, difference));
        dfm_vec3_store(frame + DFM_MOS_TWIST,
                       dfm_rotate(dfm_conjugate(difference), dfm_vec3_of(frame + DFM_MOS_TWIST)));
        dfm_affine_store(work->stretches, step->frame,
                         dfm_stretch_of(dfm_affine_at(work->stretches, step->frame), difference));
    }
}

static void make_literal(const poser *work, bool twists) {
    const deform_mos *mos = work->mos;
    for (size_t c = 0; twists && c < mos->control_count; c++) {
        float *frame = frame_of(work, c);
        const dfm_quat twist = dfm_quat_of_turn(dfm_vec3_of(frame + DFM_MOS_TWIST));
        dfm_quat_store(frame, dfm_quat_multiply(dfm_quat_of(frame), twist));
    }
    mos->kernels->joints->frames_to_matrices(work->job.frames,
                                             work->has_stretch ? work->stretches : NULL,
                                             work->summary.scale, mos->control_count);
}

static deform_status survey_adjustments(const deform_mos *mos,
                                        const deform_mos_adjustment *adjustments,
                                        adjustment_summary *summary, deform_error *error) {
    for (uint32_t c = 0; adjustments && c < mos->control_count; c++) {
        const deform_mos_adjustment *item = &adjustments[c];
        const bool shifts = is_shifted(mos, item);
        const bool flexes = item->bulge != 0 && mos->extras.muscle_count > 0;
        const bool scales = is_scaled(item);
        if (!(fabsf(item->twist) <= max_twist) ||
            ((shifts || scales || flexes) && !isfinite(item->bulge + item->slide + item->scale[0] +
                                                       item->scale[1] + item->scale[2]))) {
            return DFM_INVALID(error,
                               "adjustments[%u]: holds NaN, infinity or a twist above %g radians",
                               c, (double)max_twist);
        }
        summary->shifts = summary->shifts || shifts;
        summary->scales = summary->scales || scales;
        summary->flexes = summary->flexes || flexes;
        summary->largest_twist = glm_max(summary->largest_twist, fabsf(item->twist));
    }
    return DEFORM_OK;
}

static deform_status check_job(const deform_mos *mos, const deform_mos_pose_job *job,
                               deform_error *error) {
    DFM_TRY(dfm_require(job->frames, "frames", error));
    if (job->frames == job->palette || job->frames == job->direct) {
        return DFM_INVALID(error, "frames: the same array as an input");
    }
    DFM_TRY(dfm_check_matrices(mos->kernels, job->palette, mos->joint_count, "palette", error));
    DFM_TRY(dfm_check_floats(job->joint_twists, 1, job->joint_twists ? mos->joint_count : 0,
                             "joint_twists", error));
    for (size_t c = 0; mos->has_direct && c < mos->control_count; c++) {
        if (mos->controls[c].joint < 0 &&
            !(job->direct && mos->kernels->frames_are_finite(job->direct + 16 * c, 1))) {
            return DFM_INVALID(
                error, "direct[%zu]: missing or not finite, and the control has no joint", c);
        }
    }
    return DEFORM_OK;
}

deform_status deform_mos_pose(const deform_mos *mos, const deform_mos_pose_job *job,
                              deform_error *error) {
    poser work = {.mos = mos};
    adjustment_summary summary = {0};
    DFM_TRY(dfm_require(mos, "mos", error));
    DFM_TRY(dfm_read_struct(&work.job, sizeof work.job, job, "job", error));
    DFM_TRY(check_job(mos, &work.job, error));
    DFM_TRY(survey_adjustments(mos, work.job.adjustments, &summary, error));
    /* Split the joints' matrices, and carry the controls with them. */
    float *motions = work.job.frames + dfm_mos_motions(mos);
    work.motions = motions;
    work.stretches = work.job.frames + dfm_mos_stretches(mos);
    work.summary =
        dfm_find_motions(mos->kernels, &(dfm_motion_arguments){mos->joint_count, work.job.palette,
                                                               motions, mos->is_legacy, NULL});
    if (mos->joint_count > 0) {
        mos->kernels->joints->carry_controls(&mos->control_blocks, work.job.palette, motions,
                                             work.job.frames);
    }
    if (work.job.joint_twists) {
        wind_controls(&work);
    }
    if (mos->has_direct) {
        follow_direct(&work);
    }
    /* Apply scale, and the animator's adjustments. */
    work.has_stretch = work.summary.is_strained || summary.scales || summary.flexes;
    if (work.has_stretch) {
        find_stretches(&work);
    }
    adjust(&work, summary);
    /* Make the frames fit to blend, and tell the kernel what kind of pose this is. */
    const bool is_literal = mos->form == DEFORM_MOS_LITERAL;
    if (is_literal) {
        make_literal(&work, summary.largest_twist > 0);
    } else {
        if (work.has_stretch && dfm_has_several_hands(work.summary.hands)) {
            reconcile_hands(&work);
        }
        dfm_agree_on_signs(&mos->bonds, work.job.frames, 1);
    }
    float *header = work.job.frames + dfm_mos_header(mos);
    header[DFM_HAS_STRETCH] = work.has_stretch ? 1.0f : 0.0f;
    header[DFM_COMMON_SCALE] = work.has_stretch || is_literal ? 1 : work.summary.scale;
    header[DFM_HAS_TWIST] = summary.largest_twist > 0 ? 1.0f : 0.0f;
    header[DFM_SQUARINGS] = (float)dfm_squarings_for(summary.largest_twist);
    dfm_stamp_frames(work.job.frames, dfm_mos_stamp(mos));
    return DEFORM_OK;
}
