#include "bake/performer.h"

#include <math.h>

bool performer_bind(performer *source, const scene *model, const rig_description *rig,
                    character_options options, double fps, failure *why) {
    *source = (performer){.rig = rig, .fps = fps};
    return rig ? player_bind(&source->player, rig, model, options, why)
               : character_bind(model, options, &source->player.actor, why);
}

void performer_release(performer *source) {
    player_release(&source->player);
}

static bool step_to(performer *source, double time, failure *why) {
    const double step = source->is_on_frame ? time - source->time : 0;
    source->time = time;
    source->is_on_frame = true;
    return player_pose(&source->player, source->motion, time, step, why);
}

static bool simulate(performer *source, const clip *motion, double time, failure *why) {
    enum { MAX_STEPS = 1000000 };
    const double last = ceil(time * source->fps - 1e-6);
    if (last > MAX_STEPS) {
        return FAIL(why, "the rig would need %g steps, past the limit of %d", last, MAX_STEPS);
    }
    source->is_on_frame &= motion == source->motion && time > source->time;
    source->motion = motion;
    for (long frame = source->is_on_frame ? lround(source->time * source->fps) + 1 : 0;
         frame < (long)last; frame++) {
        if (!step_to(source, (double)frame / source->fps, why)) {
            return false;
        }
    }
    const bool is_posed = step_to(source, time, why);
    source->is_on_frame = fabs(time * source->fps - last) < 1e-6;
    return is_posed;
}

bool performer_pose(performer *source, const clip *motion, double time, failure *why) {
    if (is_simulated(source)) {
        return simulate(source, motion, time, why);
    }
    return source->rig ? player_pose(&source->player, motion, time, 0, why)
                       : character_pose(&source->player.actor, motion, time, why);
}

bool follows_skeleton(const rig_description *rig) {
    for (uint32_t n = 0; n < rig->desc.node_count; n++) {
        if (rig->motions[n].source == POSE_FROM_SKELETON || rig->motions[n].needs_skeleton) {
            return true;
        }
    }
    return false;
}

static double later_end(double end, track keys) {
    return keys.key_count > 1 && keys.times[keys.key_count - 1] > end
               ? keys.times[keys.key_count - 1]
               : end;
}

double rig_duration(const rig_description *rig) {
    double end = 0;
    for (uint32_t n = 0; n < rig->desc.node_count; n++) {
        end = later_end(end, rig->motions[n].weight);
        for (size_t t = 0; t < TRACKS_PER_NODE; t++) {
            end = later_end(end, rig->motions[n].tracks[t].keys);
        }
    }
    for (uint32_t b = 0; b < rig->desc.branch_count; b++) {
        end = later_end(end, rig->branch_weights[b]);
    }
    return end;
}
