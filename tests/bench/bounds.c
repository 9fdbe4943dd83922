/* How loose each method's bounds are, over a file's clips. */
#include "benchmarks.h"
#include "scene/character.h"

#include <math.h>
#include <stdio.h>

enum { POSES_A_CLIP = 8 };

typedef struct looseness {
    double sum, worst;
    unsigned count;
} looseness;

static double diagonal_of(deform_box box) {
    return hypotf(hypotf(box.max[0] - box.min[0], box.max[1] - box.min[1]),
                  box.max[2] - box.min[2]);
}

static bool include_group(character *actor, const part_group *group, deform_box *all,
                          failure *why) {
    float *margins = NEW(&actor->memory, float, group->part_count);
    for (uint32_t i = 0; i < group->part_count; i++) {
        const part *piece = &actor->parts[group->parts[i]];
        if (piece->morph) {
            deform_morph_reach(piece->morph, actor->weights[piece->node], &margins[i], NULL);
        }
    }
    deform_box box;
    deform_error error;
    const deform_figure_bounds_job job = {
        .size = sizeof job, .frames = group->frames, .margins = margins, .bounds = &box};
    if (deform_figure_bounds(group->figure, &job, &error) != DEFORM_OK) {
        return FAIL(why, "%s", error.message);
    }
    for (size_t k = 0; k < 3; k++) {
        all->min[k] = fminf(all->min[k], box.min[k]);
        all->max[k] = fmaxf(all->max[k], box.max[k]);
    }
    return true;
}

static bool compare_boxes(character *actor, looseness *found, failure *why) {
    deform_box exact = EMPTY_BOX;
    deform_box box = EMPTY_BOX;
    character_extend_bounds(actor, &exact);
    for (uint32_t g = 0; g < actor->group_count; g++) {
        if (!include_group(actor, &actor->groups[g], &box, why)) {
            return false;
        }
    }
    for (size_t k = 0; k < 3; k++) {
        if (exact.min[k] < box.min[k] || exact.max[k] > box.max[k]) {
            return FAIL(why, "a vertex lies outside the bounds");
        }
    }
    const double ratio = diagonal_of(box) / diagonal_of(exact);
    *found = (looseness){found->sum + ratio, fmax(found->worst, ratio), found->count + 1};
    return true;
}

static bool play_clips(character *actor, looseness *found, failure *why) {
    const scene *model = actor->model;
    bool done = character_pose(actor, NULL, 0, why) && compare_boxes(actor, found, why);
    for (uint32_t i = 0; done && i < POSES_A_CLIP * model->clip_count; i++) {
        const clip *motion = &model->clips[i / POSES_A_CLIP];
        const double time = motion->duration * (i % POSES_A_CLIP + 0.5) / POSES_A_CLIP;
        done = character_pose(actor, motion, time, why) && compare_boxes(actor, found, why);
    }
    return done;
}

static bool measure(const arguments *line, scene *model, failure *why) {
    static const char *const names[] = {
        "lbs",
        "dqs",
        "links",
#if defined(DEFORM_WITH_MOS)
        "mos",
#endif
    };
    (void)line;
    bool done = true;
    printf("%-8s %6s %6s %6s\n", "", "poses", "mean", "worst");
    for (size_t method = 0; done && method < sizeof names / sizeof *names; method++) {
        const character_options options = {.skinning.method = (deform_figure_method)method};
        character actor;
        looseness found = {0};
        done = character_bind(model, options, &actor, why) && play_clips(&actor, &found, why);
        if (done) {
            printf("%-8s %6u %6.2f %6.2f\n", names[method], found.count, found.sum / found.count,
                   found.worst);
        }
        character_release(&actor);
    }
    return done;
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, measure, why);
}

const command bounds_benchmark = {
    "bounds",
    "FILE",
    "Gives the diagonal of each method's bounds over that of the exact box, through all clips.",
    (const option *const[]){input_options, NULL},
    run,
    READS_ONE_FILE};
