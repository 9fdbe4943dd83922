/* A baked character's errors, found by playing it as an engine would. */
#include "bake/refitting.h"
#include "scene/merged.h"

#include <math.h>

/* `worst` is by vertex, or NULL. */
static void add_distances(const character *found, const character *goal, bake_error *sums,
                          float *worst) {
    const double share = 1 / ((double)sums->pose_count * goal->vertex_count);
    for (size_t i = 0, vertex = 0; i < goal->part_count; i++) {
        for (size_t v = 0; v < goal->parts[i].shape->file_vertex_count; v++, vertex++) {
            const float *a = found->parts[i].positions + 3 * v;
            const float *b = goal->parts[i].positions + 3 * v;
            const double gap[3] = {(double)a[0] - b[0], (double)a[1] - b[1], (double)a[2] - b[2]};
            const double distance = sqrt(gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2]);
            sums->mean += share * distance;
            sums->rms += share * distance * distance;
            sums->worst = distance > sums->worst ? distance : sums->worst;
            if (worst && distance > worst[vertex]) {
                worst[vertex] = (float)distance;
            }
        }
    }
}

typedef struct trial {
    refitting *work;
    bake_outcome *outcome;
    character baked;
    float *worst, *worst_before;
} trial;

static bool try_poses(trial *run, const char *label, pose_list list, bool is_drawn, failure *why) {
    refitting *work = run->work;
    const character *goal = &work->source.player.actor;
    bake_error before = {.label = arena_format(work->memory, "%s, before", label),
                         .pose_count = list.count};
    bake_error after = {.label = label, .pose_count = list.count};
    for (const bake_pose *pose = list.poses; pose < list.poses + list.count; pose++) {
        const clip *motion = clip_of_pose(work->model, *pose);
        if (!performer_pose(&work->source, motion, pose->time, why) ||
            !character_pose(&work->plain, motion, pose->time, why) ||
            !character_pose(&run->baked, clip_of_pose(run->baked.model, *pose), pose->time, why)) {
            return false;
        }
        add_distances(&work->plain, goal, &before, is_drawn ? run->worst_before : NULL);
        add_distances(&run->baked, goal, &after, is_drawn ? run->worst : NULL);
    }
    before.rms = sqrt(before.rms);
    after.rms = sqrt(after.rms);
    run->outcome->errors[run->outcome->error_count++] = before;
    run->outcome->errors[run->outcome->error_count++] = after;
    return true;
}

static bool keep_own_shape(trial *run, failure *why) {
    character *baked = &run->baked;
    if (!character_pose(baked, NULL, 0, why)) {
        return false;
    }
    placed_primitive *items = NEW(run->work->memory, placed_primitive, baked->part_count);
    for (uint32_t i = 0; i < baked->part_count; i++) {
        items[i] = (placed_primitive){baked->parts[i].shape, baked->parts[i].positions};
    }
    run->outcome->shape = merge_primitives(items, baked->part_count, run->work->memory);
    return true;
}

bool try_baked_model(refitting *work, bake_outcome *outcome, failure *why) {
    const pose_plan *plan = &work->plan;
    trial run = {.work = work,
                 .outcome = outcome,
                 .worst = NEW(work->memory, float, work->plain.vertex_count),
                 .worst_before = NEW(work->memory, float, work->plain.vertex_count)};
    outcome->worst = run.worst;
    outcome->worst_before = run.worst_before;
    /* From here on, the source morphs as the file says. */
    for (uint32_t n = 0; n < work->model->node_count; n++) {
        work->unmorphed.nodes[n].weights = work->model->nodes[n].weights;
    }
    const bool is_done =
        character_bind(&outcome->model, work->plain.options, &run.baked, why) &&
        try_poses(&run, "fitted poses", plan->fitted, true, why) &&
        (plan->others.count == 0 || try_poses(&run, "other poses", plan->others, true, why)) &&
        try_poses(&run, "random poses", plan->generated, false, why) && keep_own_shape(&run, why);
    character_release(&run.baked);
    return is_done;
}
