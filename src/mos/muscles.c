#include "mos/muscles.h"

#include "skin/motions.h"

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

bool dfm_plan_muscles(const dfm_chains *chains, const dfm_anchors *anchors, uint32_t per_station,
                      const dfm_influence_table *table, dfm_pool *pool, dfm_mos_extras *extras) {
    float *peaks = DFM_NEW(pool, float, table->joint_count);
    extras->muscles = DFM_NEW(pool, dfm_muscle, anchors->joint_count);
    if (!peaks || !extras->muscles) {
        return false;
    }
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
        extras->muscles[extras->muscle_count] =
            (dfm_muscle){.driver = per_station * station,
                         .anchor = anchor,
                         .anchor_count = anchor_count,
                         .radius = (float)bone->radius,
                         .gain = (float)(rise_in_radii / 2 * slenderness / peak)};
        extras->muscle_count++;
    }
    return true;
}

static double effort_between(dfm_vec3 upper, dfm_vec3 lower) {
    return dfm_smoothstep(atan2(dfm_length(dfm_cross(upper, lower)), dfm_dot(upper, lower)) /
                          full_bend);
}

static dfm_vec3 posed_axis(const deform_mos *mos, const float *palette, size_t control) {
    DFM_ASSERT(mos->controls[control].joint >= 0);
    const dfm_affine joint = dfm_affine_at(palette, (size_t)mos->controls[control].joint);
    return dfm_unit_or(dfm_turn(joint, dfm_vec3_of(mos->axes + 3 * control)), (dfm_vec3){0, 0, 0});
}

/* The identity, grown by `growth` along `front` and by less along `side`. */
static dfm_affine swelling(dfm_vec3 front, dfm_vec3 side, double growth) {
    dfm_affine found = dfm_scaling((dfm_vec3){1, 1, 1});
    for (int k = 0; k < 3; k++) {
        const dfm_vec3 axis = found.axes[k];
        const dfm_vec3 gain = dfm_add(dfm_scale(front, dfm_dot(front, axis)),
                                      dfm_scale(side, widening * dfm_dot(side, axis)));
        found.axes[k] = dfm_add(axis, dfm_scale(gain, growth));
    }
    return found;
}

static void flex_muscle(const deform_mos *mos, const dfm_muscle *muscle,
                        const deform_mos_pose_job *job, float *stretches) {
    /* The model already has the shape for its bend at rest, so only a further one counts. */
    const dfm_vec3 bone = dfm_vec3_of(mos->axes + 3 * (size_t)muscle->anchor);
    const dfm_vec3 upper = posed_axis(mos, job->palette, muscle->anchor);
    const dfm_vec3 lower = posed_axis(mos, job->palette, muscle->driver);
    const double effort = effort_between(upper, lower) -
                          effort_between(bone, dfm_vec3_of(mos->axes + 3 * (size_t)muscle->driver));
    const dfm_vec3 inside = dfm_cross(dfm_cross(upper, lower), upper);
    if (!(effort > 0 && dfm_length(inside) > 0)) {
        return;
    }
    /* A limb that folds right back has no inside, so the muscle fades just before. */
    const double growth = (double)job->adjustments[muscle->driver].bulge * (double)muscle->gain *
                          effort * dfm_smoothstep(8 * dfm_length(inside));
    const dfm_vec3 front = dfm_scale(inside, 1 / dfm_length(inside));

    /* The section grows both ways and moves forward, so the back of the limb stays. */
    for (size_t c = muscle->anchor; c < muscle->anchor + muscle->anchor_count; c++) {
        float *frame = job->frames + DFM_FRAME_FLOATS * c;
        const dfm_affine stretch = dfm_affine_at(stretches, c);
        const dfm_vec3 at_rest = dfm_rotate(dfm_conjugate(dfm_quat_of(frame)), front);
        const double radius = (double)muscle->radius * dfm_length(dfm_turn(stretch, at_rest));
        dfm_affine_store(
            stretches, c,
            dfm_affine_multiply(stretch, swelling(at_rest, dfm_cross(bone, at_rest), growth)));
        dfm_vec3_store(frame + DFM_MOS_POSITION, dfm_add(dfm_vec3_of(frame + DFM_MOS_POSITION),
                                                         dfm_scale(front, growth * radius)));
    }
}

void dfm_flex_muscles(const deform_mos *mos, const deform_mos_pose_job *job, float *stretches) {
    for (uint32_t m = 0; m < mos->extras.muscle_count; m++) {
        if (job->adjustments[mos->extras.muscles[m].driver].bulge != 0) {
            flex_muscle(mos, &mos->extras.muscles[m], job, stretches);
        }
    }
}
