#include "base/machine.h"
#include "commands.h"
#include "warp/panels.h"
#include "warp_levels.h"
#include "warp_mesh.h"
#include "warp_text.h"

#include <stdio.h>
#include <string.h>

typedef struct warping {
    const arguments *line;
    warp_request request;
    character actor;
    warp_subject subject;
    deform_warp_clip *clip;
    deform_uv_clip *uv_clip;
    double worst_error, worst_uv_error, last_report;
} warping;

static bool report_progress(float done, void *user) {
    warping *self = user;
    if (seconds_now() > self->last_report + 1) {
        fprintf(stderr, "solving: %.0f%%\n", 100 * done);
        self->last_report = seconds_now();
    }
    return true;
}

static bool solve_at(warping *self, double time, failure *why) {
    const clip *motion = self->request.when.motion;
    if (!(motion ? character_pose(&self->actor, motion, time, why)
                 : read_posed_mesh(self->line, &self->actor, why))) {
        return false;
    }
    copy_posed_parts(&self->actor, self->subject.posed);
    self->last_report = seconds_now();
    const deform_warp_solve_job job = {.tolerance = self->request.tolerance,
                                       .reset = self->request.is_independent,
                                       .progress = {report_progress, self}};
    return solve_subject(&self->subject, job, why);
}

static bool fit_uv_frame(warping *self, uint32_t frame, failure *why) {
    deform_error error;
    float missed = 0;
    const deform_uv_clip_desc desc = {.size = sizeof desc,
                                      .warp = self->subject.uv_warp,
                                      .frame_count = self->request.fit.frame_count};
    const deform_uv_clip_fit_job job = {
        .size = sizeof job, .warp = desc.warp, .frame = frame, .max_error = &missed};
    if (desc.warp && ((!self->uv_clip && deform_uv_clip_create(&desc, &self->uv_clip, &error)) ||
                      deform_uv_clip_fit(self->uv_clip, &job, &error))) {
        return FAIL(why, "%s", error.message);
    }
    self->worst_uv_error = fmax(self->worst_uv_error, missed);
    return true;
}

static bool fit_frame(warping *self, uint32_t frame, failure *why) {
    if (!self->subject.warp) {
        return true;
    }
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
    const warp_output output = self->request.output;
    const bool is_picture = output == WARP_PICTURE;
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
    bool written = false;
    if (writes_mesh(output)) {
        written =
            write_warped_mesh(&self->actor, self->subject.slid_uvs, output == WARP_GLB, path, why);
    } else if (is_picture) {
        written = save_picture(&description, path, why);
    } else {
        written = write_warp_text(&self->subject, self->clip, path, why);
    }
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

static deform_status save_uv_clip(const void *object, const deform_save_job *job,
                                  deform_error *error) {
    return deform_uv_clip_save(object, job, error);
}

/* The UVs come first, as the grid applies to those. */
static bool write_clip(warping *self, const char *path, failure *why) {
    arena *memory = &self->actor.memory;
    byte_buffer file = {.memory = memory};
    byte_span records[2] = {{0}};
    deform_error error;
    const deform_save_job first = {.following_count = self->clip != NULL};
    if ((self->uv_clip &&
         save_record(save_uv_clip, self->uv_clip, first, memory, &records[0], &error)) ||
        (self->clip &&
         save_record(save_clip, self->clip, (deform_save_job){0}, memory, &records[1], &error))) {
        return FAIL(why, "%s", error.message);
    }
    for (int k = 0; k < 2; k++) {
        if (records[k].size > 0) {
            buffer_append(&file, records[k].data, records[k].size);
        }
    }
    return write_file(path, file.data, file.size, why);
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
            !(is_clip ? fit_frame(self, frame - frames->first, why) &&
                            fit_uv_frame(self, frame - frames->first, why)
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
    return create_warp_levels(&self->request, &self->actor, memory, &self->subject, why);
}

static void report_fits(const warping *self) {
    if (self->uv_clip) {
        deform_uv_clip_info info = {.size = sizeof info};
        deform_uv_clip_get_info(self->uv_clip, &info, NULL);
        printf("UVs: largest error %.3g, %u bytes a frame in place of %llu\n", self->worst_uv_error,
               info.frame_size, 8ull * info.uv_count);
    }
    if (self->clip && (self->request.is_fitted || self->request.output == WARP_CLIP)) {
        const uint32_t *points = self->request.solver.grid;
        deform_warp_clip_info info = {.size = sizeof info};
        deform_warp_clip_get_info(self->clip, &info, NULL);
        printf("fit %ux%u: mean squared error %.3g, compression %.1f to 1\n", info.grid[0],
               info.grid[1], self->worst_error,
               points[0] * points[1] / (3.0 * info.grid[0] * info.grid[1]));
    }
}

static bool warp(const arguments *line, scene *model, failure *why) {
    warping self = {.line = line};
    const character_options options = {.recompute_normals = option_text(line, "--posed") != NULL};
    const bool done = read_warp_request(line, model, &self.request, why) &&
                      character_bind(model, options, &self.actor, why) &&
                      character_pose(&self.actor, NULL, 0, why) &&
                      begin(&self, &model->memory, why) && write_frames(&self, why);
    if (done) {
        report_fits(&self);
    }
    deform_uv_clip_destroy(self.uv_clip);
    deform_uv_warp_destroy(self.subject.uv_warp);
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
    .usage = "MODEL (--posed POSED | --clip NAME|INDEX) --rigidity MAP.png -o OUT",
    .summary = "Moves a texture over a mesh, so that its rigid parts keep their shape.",
    .option_groups =
        (const option *const[]){warp_options, moment_options, sequence_options, backend_options,
                                camera_options, texture_options, input_options, NULL},
    .run = run};
