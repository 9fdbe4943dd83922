#include "base/machine.h"
#include "commands.h"
#include "scene/merged.h"
#include "warp/panels.h"
#include "warp_options.h"
#include "warp_text.h"

#include <stdio.h>
#include <string.h>

typedef struct warping {
    const arguments *line;
    warp_request request;
    character actor;
    warp_subject subject;
    deform_warp_clip *clip;
    double worst_error, last_report;
} warping;

static bool read_posed(const warping *self, failure *why) {
    const char *path = option_text(self->line, "--posed");
    const character *actor = &self->actor;
    uint32_t expected = 0;
    for (uint32_t p = 0; p < actor->part_count; p++) {
        expected += actor->parts[p].shape->file_vertex_count;
    }
    scene model;
    primitive posed;
    const scene_source source = input_source(self->line, path);
    const bool is_read =
        scene_read(source, &model, why) && merge_scene(&model, &posed, why) &&
        (posed.vertex_count == expected || FAIL(why, "--posed has %u vertices, but %s has %u",
                                                posed.vertex_count, self->line->file, expected));
    float *to = self->subject.posed;
    for (size_t p = 0, first = 0; is_read && p < actor->part_count; p++) {
        const primitive *shape = actor->parts[p].shape;
        for (uint32_t v = 0; v < shape->vertex_count; v++, to += 3) {
            memcpy(to, posed.positions + 3 * (first + file_vertex(shape, v)), 3 * sizeof *to);
        }
        first += shape->file_vertex_count;
    }
    scene_release(&model);
    return is_read;
}

static bool report_progress(float done, void *user) {
    warping *self = user;
    if (seconds_now() > self->last_report + 1) {
        fprintf(stderr, "solving: %.0f%%\n", 100 * done);
        self->last_report = seconds_now();
    }
    return true;
}

static bool solve_at(warping *self, double time, failure *why) {
    if (!self->request.when.motion) {
        if (!read_posed(self, why)) {
            return false;
        }
    } else if (character_pose(&self->actor, self->request.when.motion, time, why)) {
        copy_posed_parts(&self->actor, self->subject.posed);
    } else {
        return false;
    }
    self->last_report = seconds_now();
    const deform_warp_solve_job job = {.tolerance = self->request.tolerance,
                                       .progress = {report_progress, self}};
    return solve_subject(&self->subject, job, why);
}

static bool fit_frame(warping *self, uint32_t frame, failure *why) {
    deform_error error;
    float squared = 0;
    const bool is_reported = self->request.is_fitted || self->request.output == WARP_CLIP;
    const deform_warp_clip_fit_job job = {.size = sizeof job,
                                          .warp = self->subject.warp,
                                          .frame = frame,
                                          .mean_squared_error = is_reported ? &squared : NULL,
                                          .scheduler.parallel_for = parallel_for};
    self->request.fit.warp = self->subject.warp;
    if ((!self->clip && deform_warp_clip_create(&self->request.fit, &self->clip, &error)) ||
        deform_warp_clip_fit(self->clip, &job, &error)) {
        return FAIL(why, "%s", error.message);
    }
    self->worst_error = fmax(self->worst_error, squared);
    return true;
}

static bool write_frame(warping *self, const char *path, failure *why) {
    const bool is_picture = self->request.output == WARP_PICTURE;
    if (!spares_inputs(self->line, self->actor.model, path, why) ||
        ((is_picture || self->request.is_fitted) && !fit_frame(self, 0, why))) {
        return false;
    }
    arena memory = {0};
    const warp_view view = {&self->subject, self->clip, summarise_strain(&self->subject),
                            shows_texture(&self->request.camera, &self->subject.rest)};
    picture description = self->request.camera;
    description.panel_count = WARP_PANELS;
    description.panels = is_picture ? warp_panels(&view, &memory) : NULL;
    const bool written = is_picture ? save_picture(&description, path, why)
                                    : write_warp_text(&self->subject, self->clip, path, why);
    if (written) {
        printf("%s\n", describe_strain(view.strain, &memory));
    }
    arena_release(&memory);
    return written;
}

static deform_status save_clip(const void *object, const deform_save_job *job,
                               deform_error *error) {
    return deform_warp_clip_save(object, job, error);
}

static bool write_clip(warping *self, const char *path, failure *why) {
    byte_span record;
    deform_error error;
    return save_record(save_clip, self->clip, (deform_save_job){0}, &self->actor.memory, &record,
                       &error) == DEFORM_OK
               ? write_file(path, record.data, record.size, why)
               : FAIL(why, "%s", error.message);
}

/* A clip has one grid for all its frames, so the one that needs the finest decides. */
static bool find_grid_for_all_frames(warping *self, failure *why) {
    const sequence *frames = &self->request.frames;
    deform_warp_clip_desc *desc = &self->request.fit;
    uint32_t finest[2] = {0, 0};
    for (uint32_t frame = frames->first; frame <= frames->last; frame++) {
        deform_warp_clip_info info = {.size = sizeof info};
        if (!solve_at(self, frame / frames->fps, why) || !fit_frame(self, 0, why)) {
            return false;
        }
        deform_warp_clip_get_info(self->clip, &info, NULL);
        if (info.grid[0] + info.grid[1] > finest[0] + finest[1]) {
            memcpy(finest, info.grid, sizeof finest);
        }
        deform_warp_clip_destroy(self->clip);
        self->clip = NULL;
        report_frame(frames, frame, "choosing the grid");
    }
    memcpy(desc->grid, finest, sizeof finest);
    self->worst_error = desc->max_error = 0;
    return true;
}

static bool write_frames(warping *self, failure *why) {
    const char *path = option_text(self->line, "-o");
    const sequence *frames = &self->request.frames;
    const bool is_clip = self->request.output == WARP_CLIP;
    if (frames->given && self->request.fit.max_error > 0 && !find_grid_for_all_frames(self, why)) {
        return false;
    }
    self->request.fit.frame_count = is_clip ? frames->last - frames->first + 1 : 1;
    for (uint32_t frame = frames->first; frame <= frames->last; frame++) {
        const char *own =
            frames->given && !is_clip ? frame_path(path, frame, &self->actor.memory) : path;
        if (!solve_at(self, frames->given ? frame / frames->fps : self->request.when.time, why) ||
            !(is_clip ? fit_frame(self, frame - frames->first, why)
                      : write_frame(self, own, why))) {
            return false;
        }
        if (frames->given) {
            report_frame(frames, frame, own);
        }
    }
    return !is_clip || write_clip(self, path, why);
}

static bool begin(warping *self, arena *memory, failure *why) {
    bool has_uvs = false;
    for (uint32_t p = 0; p < self->actor.part_count; p++) {
        has_uvs = has_uvs || self->actor.parts[p].shape->uvs;
    }
    if (!has_uvs) {
        return FAIL(why, "%s has no texture coordinates for the rigidity map", self->line->file);
    }
    self->subject =
        make_warp_subject(merge_textured_parts(&self->actor, memory), self->request.map, memory);
    if ((self->request.output == WARP_TEXT &&
         !check_warp_text(&self->subject.rest, self->request.solver.grid, why)) ||
        !create_subject_warp(&self->subject, self->request.solver, why)) {
        return false;
    }
    const deform_warp_info info = subject_info(&self->subject);
    if (info.skipped_count > 0) {
        warn("%u rigid faces are not quads and stay unwarped; the first is face %u",
             info.skipped_count, info.skipped[0]);
    }
    printf("warping %u of %u faces at %ux%u\n", info.face_count, self->subject.rest.face_count,
           info.grid[0], info.grid[1]);
    return true;
}

static bool warp(const arguments *line, scene *model, failure *why) {
    warping self = {.line = line};
    const bool done = read_warp_request(line, model, &self.request, why) &&
                      character_bind(model, (character_options){0}, &self.actor, why) &&
                      character_pose(&self.actor, NULL, 0, why) &&
                      begin(&self, &model->memory, why) && write_frames(&self, why);
    if (done && (self.request.is_fitted || self.request.output == WARP_CLIP)) {
        const uint32_t *points = self.request.solver.grid;
        deform_warp_clip_info info = {.size = sizeof info};
        deform_warp_clip_get_info(self.clip, &info, NULL);
        printf("fit %ux%u: mean squared error %.3g, compression %.1f to 1\n", info.grid[0],
               info.grid[1], self.worst_error,
               points[0] * points[1] / (3.0 * info.grid[0] * info.grid[1]));
    }
    deform_warp_clip_destroy(self.clip);
    deform_warp_destroy(self.subject.warp);
    character_release(&self.actor);
    return done;
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, warp, why);
}

const command warp_command = {
    .name = "warp",
    .usage = "REST (--posed POSED.obj | --clip NAME|INDEX) --rigidity MAP.png -o OUT",
    .summary = "Moves a texture within each quad, so that its rigid parts keep their shape.",
    .option_groups =
        (const option *const[]){warp_options, moment_options, sequence_options, backend_options,
                                camera_options, texture_options, input_options, NULL},
    .run = run};
