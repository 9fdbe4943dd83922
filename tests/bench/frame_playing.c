/* The lines of `deform-bench frame` for what a game does round its skinning: clips, morphs and
 * motion vectors. */
#include "frame.h"

#include <math.h>

/* As many targets as a face rig has, each on a run of a twentieth of the vertices. */
enum { TARGETS = 52, TARGET_SHARE = 20 };

typedef struct playing {
    const frame_subject *subject;
    unsigned frame;
    bool failed;
    deform_error error;
    failure why;
    character actor;
    deform_morph *morph;
    deform_skin *skin;
    float weights[TARGETS];
    deform_vertex_buffers output;
} playing;

static void release_playing(void *context) {
    playing *self = context;
    character_release(&self->actor);
    deform_morph_destroy(self->morph);
    deform_skin_destroy(self->skin);
}

static playing *new_playing(const frame_subject *subject, void (*run)(void *), frame_step *step) {
    playing *self = NEW(subject->memory, playing, 1);
    self->subject = subject;
    self->output.positions.data = new_vectors(subject);
    self->output.normals.data = new_vectors(subject);
    *step = (frame_step){run, release_playing, self};
    return self;
}

static bool try_playing(const frame_step *step, failure *why) {
    const playing *self = step->context;
    if (!self->failed) {
        step->run(step->context);
    }
    return !self->failed || FAIL(why, "%s%s", self->error.message, self->why.message);
}

/* The times jump about, as those of a crowd's instances do. */
static void run_clip(void *context) {
    playing *self = context;
    const clip *motion = &self->actor.model->clips[0];
    const double share = (double)(self->frame++ * 633 % 1024) / 1024;
    self->failed = !character_animate(&self->actor, motion, share * motion->duration, &self->why);
}

static bool start_clip(const frame_subject *subject, int variant, frame_step *step, failure *why) {
    (void)variant;
    const scene *model = subject->actor.model;
    if (model->clip_count == 0) {
        return true;
    }
    playing *self = new_playing(subject, run_clip, step);
    return character_bind(model, subject->actor.options, &self->actor, why) &&
           try_playing(step, why);
}

static void run_morph(void *context) {
    playing *self = context;
    const deform_morph_job job = {
        .size = sizeof job, .weights = self->weights, .output = self->output};
    self->failed = deform_morph_evaluate(self->morph, &job, &self->error) != DEFORM_OK;
}

static bool start_morph(const frame_subject *subject, int active_count, frame_step *step,
                        failure *why) {
    playing *self = new_playing(subject, run_morph, step);
    const uint32_t vertex_count = subject->skin_desc.vertex_count;
    const uint32_t run = vertex_count / TARGET_SHARE;
    uint32_t *indices = NEW(subject->memory, uint32_t, vertex_count);
    float *deltas = new_vectors(subject);
    for (size_t i = 0; i < 3 * (size_t)vertex_count; i++) {
        indices[i / 3] = (uint32_t)(i / 3);
        deltas[i] = 0.01f * cosf((float)i);
    }
    /* They overlap within a quarter of the mesh, as on a head. */
    deform_morph_target targets[TARGETS];
    for (size_t t = 0; t < TARGETS; t++) {
        targets[t] = (deform_morph_target){run,
                                           indices + 4 * t * run / TARGETS,
                                           {.positions.data = deltas, .normals.data = deltas}};
        self->weights[t] = (int)(t * 7 % TARGETS) < active_count ? 0.5f : 0;
    }
    const deform_morph_desc desc = {.size = sizeof desc,
                                    .vertex_count = vertex_count,
                                    .target_count = TARGETS,
                                    .rest = subject->skin_desc.rest,
                                    .targets = targets,
                                    .backend = subject->backend};
    self->failed = deform_morph_create(&desc, &self->morph, &self->error) != DEFORM_OK;
    return try_playing(step, why);
}

/* What docs/integration.md adds to a frame: the positions of the pose before. */
static void run_last_pose(void *context) {
    playing *self = context;
    const deform_skin_job job = {.size = sizeof job,
                                 .palette = self->subject->palettes[self->frame++ % 2],
                                 .output.positions = self->output.positions};
    self->failed = deform_skin_evaluate(self->skin, &job, &self->error) != DEFORM_OK;
}

static bool start_last_pose(const frame_subject *subject, int variant, frame_step *step,
                            failure *why) {
    (void)variant;
    playing *self = new_playing(subject, run_last_pose, step);
    self->failed = deform_skin_create(&subject->skin_desc, &self->skin, &self->error) != DEFORM_OK;
    return try_playing(step, why);
}

const frame_case frame_playing_cases[] = {
    {"play_clip_to_palette", 0, start_clip, 0},
    {"play_morph_8_of_52", 0, start_morph, 8},
    {"play_morph_52_of_52", 0, start_morph, TARGETS},
    {"play_motion_vectors", 0, start_last_pose, 0},
    {0},
};
