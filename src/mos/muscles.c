#include "mos/muscles.h"

#include "skin/frames/motions.h"

/* At a bulge of 1 and a full bend, the belly rises by this share of the limb's radius. */
static const double rise_in_radii = 0.7;

/* It also widens, by this share of what it gains in depth. */
static const double widening = 0.35;

static const double full_bend = 130 * DFM_PI / 180;

/* A bone of fewer radii than this gets a lower muscle, which would otherwise be a ridge. */
static const double full_length = 3;

/* Anchors that hold less than this of any vertex do not make up for all of it. */
static const double least_peak = 0.15;

/* By anchor: the most of one vertex that it holds, together with its bone's next one, if any. */
static void find_peaks(const dfm_influence_table *table, uint32_t first_anchor, float *peaks) {
    for (uint32_t v = 0; v < table->vertex_count; v++) {
        for (uint32_t i = table->offsets[v]; i < table->offsets[v + 1]; i++) {
            if (table->joints[i] < first_anchor) {
                continue;
            }
            const uint32_t anchor = table->joints[i];
            const bool has_next = (anchor - first_anchor) % 2 == 0;
            float held = table->weights[i];
            for (uint32_t k = table->offsets[v]; has_next && k < table->offsets[v + 1]; k++) {
                held += table->joints[k] == anchor + 1 ? table->weights[k] : 0;
            }
            peaks[anchor] = held > peaks[anchor] ? held : peaks[anchor];
        }
    }
}

/* By joint: its thickest child that moves skin, or DFM_NONE. */
static void find_trunks(const dfm_chains *chains, const int32_t *parents, uint32_t joint_count,
                        uint32_t *trunks) {
    for (uint32_t j = 0; j < joint_count; j++) {
        trunks[j] = DFM_NONE;
    }
    for (uint32_t j = 0; j < joint_count; j++) {
        if (parents[j] < 0 || !chains->links[j].is_weighted) {
            continue;
        }
        uint32_t *trunk = &trunks[parents[j]];
        if (*trunk == DFM_NONE || chains->links[j].radius > chains->links[*trunk].radius) {
            *trunk = j;
        }
    }
}

/* What a chain's first joint bends against, or DFM_NONE: the nearest joint above that moves skin,
 * so that root motion flexes nothing. Thighs that hang from a bare root take the hips beside them.
 */
static uint32_t find_base(const dfm_chains *chains, const int32_t *parents, const uint32_t *trunks,
                          uint32_t joint) {
    for (int32_t above = parents[joint]; above >= 0; above = parents[above]) {
        if (chains->links[above].is_weighted) {
            return (uint32_t)above;
        }
    }
    const uint32_t trunk = parents[joint] < 0 ? DFM_NONE : trunks[parents[joint]];
    return trunk == joint ? DFM_NONE : trunk;
}

bool dfm_plan_muscles(const dfm_chains *chains, const dfm_anchors *anchors, const int32_t *parents,
                      uint32_t per_station, const dfm_influence_table *table, dfm_pool *pool,
                      dfm_mos_extras *extras) {
    float *peaks = DFM_NEW(pool, float, table->joint_count);
    extras->muscles = DFM_NEW(pool, dfm_muscle, (size_t)anchors->joint_count + chains->count);
    uint32_t *trunks = DFM_NEW(pool, uint32_t, anchors->joint_count);
    if (!peaks || !extras->muscles || !trunks) {
        return false;
    }
    find_trunks(chains, parents, anchors->joint_count, trunks);
    find_peaks(table, per_station * chains->station_count, peaks);
    for (uint32_t j = 0; j < anchors->joint_count; j++) {
        const dfm_link *bone = &chains->links[j];
        if (bone->next == DFM_NONE || !bone->is_weighted ||
            !(bone->radius > 0 && bone->radius < (double)FLT_MAX)) {
            continue;
        }
        /* Nothing may fade the weight at a chain's start, so the anchor there stays as it is. */
        const uint32_t anchor_count = bone->previous == DFM_NONE ? 1 : 2;
        const uint32_t anchor = anchors->first_controls[j] + 2 - anchor_count;
        const uint32_t station =
            chains->chains[bone->chain].first_station + chains->links[bone->next].first_station;
        const double slenderness =
            dfm_min(1, dfm_distance(bone->start, bone->end) / (full_length * bone->radius));
        const double peak = dfm_max((double)peaks[anchor], least_peak);
        DFM_ASSERT(anchor + anchor_count <= table->joint_count);
        dfm_muscle muscle = {.driver = per_station * station,
                             .anchor = anchor,
                             .anchor_count = anchor_count,
                             .radius = (float)bone->radius,
                             .gain = (float)(rise_in_radii / 2 * slenderness / peak),
                             .base = DFM_NONE};
        extras->muscles[extras->muscle_count] = muscle;
        extras->muscle_count++;

        /* A chain's first bone also has its own joint's muscle. */
        muscle.base = bone->previous == DFM_NONE ? find_base(chains, parents, trunks, j) : DFM_NONE;
        if (muscle.base != DFM_NONE) {
            muscle.driver = per_station * chains->chains[bone->chain].first_station;
            extras->muscles[extras->muscle_count] = muscle;
            extras->muscle_count++;
        }
    }
    return true;
}

static double effort_between(dfm_vec3 upper, dfm_vec3 lower) {
    return dfm_smoothstep(atan2(dfm_length(dfm_cross(upper, lower)), dfm_dot(upper, lower)) /
                          full_bend);
}

static dfm_vec3 axis_of(const deform_mos *mos, size_t control) {
    return dfm_vec3_of(mos->axes + 3 * control);
}

static dfm_vec3 carried(const float *palette, size_t joint, dfm_vec3 axis) {
    return dfm_unit_or(dfm_turn(dfm_affine_at(palette, joint), axis), (dfm_vec3){0, 0, 0});
}

/* Toward the inside of the bend, and as long as the effort, from 0 to 1. */
static dfm_vec3 find_flexion(const deform_mos *mos, const dfm_muscle *muscle,
                             const deform_mos_pose_job *job) {
    DFM_ASSERT(mos->controls[muscle->anchor].joint >= 0);
    DFM_ASSERT(mos->controls[muscle->driver].joint >= 0);
    const dfm_vec3 none = {0, 0, 0};
    const bool is_own = muscle->base != DFM_NONE;
    const size_t own_joint = (size_t)mos->controls[muscle->anchor].joint;
    const size_t other_joint = is_own ? muscle->base : (size_t)mos->controls[muscle->driver].joint;
    const dfm_vec3 own = carried(job->palette, own_joint, axis_of(mos, muscle->anchor));
    const dfm_vec3 other = carried(job->palette, other_joint, axis_of(mos, muscle->driver));

    /* The model already has the shape for its bend at rest, so only a further one counts. */
    const double effort = effort_between(own, other) - effort_between(axis_of(mos, muscle->anchor),
                                                                      axis_of(mos, muscle->driver));
    const dfm_vec3 inside = dfm_scale(dfm_cross(dfm_cross(own, other), own), is_own ? -1 : 1);
    const double sine = dfm_length(inside);
    if (!(effort > 0 && sine > 0)) {
        return none;
    }
    /* A limb that folds right back has no inside, so the muscle fades just before. */
    return dfm_scale(inside, effort * dfm_smoothstep(8 * sine) / sine);
}

/* Adds `growth` along `front`, and less along `side`. */
static void add_swelling(dfm_affine *swelling, dfm_vec3 front, dfm_vec3 side, double growth) {
    const dfm_affine identity = dfm_scaling((dfm_vec3){1, 1, 1});
    for (int k = 0; k < 3; k++) {
        const dfm_vec3 axis = identity.axes[k];
        const dfm_vec3 gain = dfm_add(dfm_scale(front, dfm_dot(front, axis)),
                                      dfm_scale(side, widening * dfm_dot(side, axis)));
        swelling->axes[k] = dfm_add(swelling->axes[k], dfm_scale(gain, growth));
    }
}

/* The section grows both ways and moves forward, so the back of the limb stays. The muscles of one
 * bone add up, rather than each swelling the other. */
static void swell_anchor(const deform_mos *mos, const dfm_muscle *muscles, uint32_t count,
                         size_t anchor, const deform_mos_pose_job *job, float *stretches) {
    float *frame = job->frames + DFM_FRAME_FLOATS * anchor;
    const dfm_affine stretch = dfm_affine_at(stretches, anchor);
    dfm_affine swelling = dfm_scaling((dfm_vec3){1, 1, 1});
    dfm_vec3 position = dfm_vec3_of(frame + DFM_MOS_POSITION);
    for (const dfm_muscle *muscle = muscles; muscle < muscles + count; muscle++) {
        const dfm_vec3 flexion = find_flexion(mos, muscle, job);
        const dfm_vec3 front = dfm_unit_or(flexion, (dfm_vec3){0, 0, 0});
        const double growth = (double)job->adjustments[muscle->driver].bulge *
                              (double)muscle->gain * dfm_length(flexion);
        const dfm_vec3 at_rest = dfm_rotate(dfm_conjugate(dfm_quat_of(frame)), front);
        const double radius = (double)muscle->radius * dfm_length(dfm_turn(stretch, at_rest));
        add_swelling(&swelling, at_rest, dfm_cross(axis_of(mos, anchor), at_rest), growth);
        position = dfm_add(position, dfm_scale(front, growth * radius));
    }
    dfm_affine_store(stretches, anchor, dfm_affine_multiply(stretch, swelling));
    dfm_vec3_store(frame + DFM_MOS_POSITION, position);
}

void dfm_flex_muscles(const deform_mos *mos, const deform_mos_pose_job *job, float *stretches) {
    const dfm_muscle *end = mos->extras.muscles + mos->extras.muscle_count;
    for (const dfm_muscle *first = mos->extras.muscles; first < end;) {
        uint32_t count = 0;
        bool flexes = false;
        for (; first + count < end && first[count].anchor == first->anchor; count++) {
            flexes |= job->adjustments[first[count].driver].bulge != 0;
        }
        for (size_t k = 0; flexes && k < first->anchor_count; k++) {
            swell_anchor(mos, first, count, first->anchor + k, job, stretches);
        }
        first += count;
    }
}
