#include "game.h"

#include "base/machine.h"
#include "graphics/gpu_skinning.h"
#include "graphics/overlay.h"
#include "graphics/renderer.h"
#include "graphics/stream.h"
#include "graphics/window.h"
#include "jobs.h"
#include "warp_baker.h"

#include <stdio.h>

static const char *const method_titles[] = {"Linear blending", "Dual quaternions", "Bone links",
                                            "MOS"};

/* Seconds, summed over some frames. */
typedef struct timings {
    uint32_t frame_count;
    double frame, animation, skinning;
} timings;

typedef struct status {
    char state[160], times[160];
} status;

typedef struct game {
    const scene *model;
    game_options options;
    job_system *jobs;
    crowd crowds[DEFORM_FIGURE_MOS + 1];      /* Each is bound when its key is first pressed. */
    crowd_warps baked[DEFORM_FIGURE_MOS + 1]; /* And each of these when it is first shown. */
    warp_buffers warps[DEFORM_FIGURE_MOS + 1];
    warp_baker baker;
    bool needs_first_warps;                  /* The command line asked for those that are baking. */
    crowd gpu_crowds[DEFORM_FIGURE_MOS + 1]; /* Bound again, with no more than a shader takes. */
    gpu_skinner skinners[DEFORM_FIGURE_MOS + 1];
    crowd *people;
    controls input;
    double time;
    timings recent, total;
    status shown;

    window screen;
    vertex_stream vertices;
    renderer graphics;
    overlay text;
} game;

static bool choose_method(game *self, failure *why) {
    crowd *chosen = &(self->input.on_gpu ? self->gpu_crowds : self->crowds)[self->input.method];
    crowd_options options = self->options.crowd;
    options.method = self->input.method;
    options.max_influences = self->input.on_gpu ? GPU_INFLUENCES : 0;
    options.scheduler = jobs_scheduler(self->jobs);
    if (!chosen->instances && !crowd_create(self->model, options, chosen, why)) {
        crowd_release(chosen);
        return FAIL(why, "%s: %s", method_titles[options.method], why->message);
    }
    self->people = chosen;
    return true;
}

static bool prepare_gpu(game *self, failure *why) {
    gpu_skinner *skinner = &self->skinners[self->input.method];
    return !self->input.on_gpu || skinner->program ||
           gpu_skinner_create(skinner, self->people, why) ||
           FAIL(why, "GPU skinning: %s", why->message);
}

static bool needs_warps(const controls *input) {
    return input->warps || input->shows_spots;
}

/* NULL until they are baked. */
static const warp_buffers *shown_warps(const game *self) {
    const warp_buffers *warps = &self->warps[self->input.method];
    return needs_warps(&self->input) && warps->baked ? warps : NULL;
}

static bool collect_warps(game *self, failure *why) {
    const crowd_options *options = &self->baker.job.people->options;
    crowd_warps *baked = &self->baked[options->method];
    warp_buffers *warps = &self->warps[options->method];
    if (!baker_collect(&self->baker, baked, why) ||
        !upload_warps(baked, options->count, &baked->memory, warps, why)) {
        release_warps(baked);
        *warps = (warp_buffers){0};
        return false;
    }
    self->needs_first_warps = false;
    return true;
}

/* Starts a bake, or takes the result of one. Only a run of a set number of frames waits for it, as
 * that must always draw the same. */
static bool prepare_warps(game *self, failure *why) {
    const image *map = self->options.rigidity.pixels ? &self->options.rigidity : NULL;
    warp_baker *baker = &self->baker;
    self->input.shows_spots &= !map;
    const bool starts = needs_warps(&self->input) && !shown_warps(self) && !baker->thread;
    if (starts && !baker_start(baker, self->people, map, why)) {
        return FAIL(why, "Texture warp: %s", why->message);
    }
    const bool collects = baker->thread && (self->options.frame_count || baker_has_ended(baker));
    return !collects || collect_warps(self, why) || FAIL(why, "Texture warp: %s", why->message);
}

/* The library's whole part in a frame. */
static bool deform_crowd(game *self, const viewpoint *view, timings *spent, failure *why) {
    crowd *people = self->people;
    double start = seconds_now();
    if (!crowd_animate(people, self->time, why)) {
        return false;
    }
    crowd_cull(people, self->input.culls ? &view->culling : NULL);
    spent->animation = seconds_now() - start;

    if (self->input.on_gpu) {
        stream_advance(&self->vertices);
        start = seconds_now();
        const bool sent = gpu_skin(&self->skinners[self->input.method], people,
                                   stream_buffer(&self->vertices), why);
        spent->skinning = seconds_now() - start;
        return sent;
    }
    crowd_vertex *mapped = stream_map(&self->vertices, why);
    if (!mapped) {
        return false;
    }
    start = seconds_now();
    const bool skinned = crowd_skin(people, mapped, why);
    spent->skinning = seconds_now() - start;
    stream_unmap(&self->vertices);
    return skinned;
}

static void add_timings(timings *sum, timings spent) {
    *sum = (timings){sum->frame_count + 1, sum->frame + spent.frame,
                     sum->animation + spent.animation, sum->skinning + spent.skinning};
}

static status describe(const game *self, timings sum) {
    const crowd_options *options = &self->people->options;
    const double to_ms = 1e3 / sum.frame_count;
    status lines;
    snprintf(lines.state, sizeof lines.state, "%s%s, %u of %u drawn%s%s%s%s%s%s%s",
             method_titles[options->method], self->input.on_gpu ? " on the GPU" : "",
             self->people->visible_count, options->count, self->input.culls ? "" : ", culling off",
             self->input.shows_weights ? ", weights" : "", self->baker.thread ? ", baking" : "",
             shown_warps(self) && self->input.warps ? ", texture warp" : "",
             shown_warps(self) && self->input.shows_spots ? ", spots" : "",
             self->input.shows_bounds ? ", bounds" : "", self->input.paused ? ", paused" : "");
    /* OpenGL skins later, so the time is only that of the calls. */
    char where[64] = "to send to the GPU";
    if (!self->input.on_gpu) {
        snprintf(where, sizeof where, "on %u thread%s with %s", options->thread_count,
                 options->thread_count == 1 ? "" : "s", deform_backend_name(options->backend));
    }
    snprintf(lines.times, sizeof lines.times,
             "Frame %.1f ms, animation %.2f ms, skinning %.2f ms %s", sum.frame * to_ms,
             sum.animation * to_ms, sum.skinning * to_ms, where);
    return lines;
}

/* The times are those of earlier frames; the very first has to wait for its own. */
static void show_status(game *self, timings spent, double frame_start, bool has_news) {
    if (self->total.frame_count == 0) {
        glFinish();
        spent.frame = seconds_now() - frame_start;
        add_timings(&self->recent, spent);
    }
    if (has_news || self->recent.frame > 0.5 || self->total.frame_count == 0) {
        self->shown = describe(self, self->recent);
        overlay_write(&self->text, self->shown.state, self->shown.times);
        self->recent = (timings){0};
    }
    if (!self->input.hides_text) {
        overlay_draw(&self->text, self->screen.width, self->screen.height);
    }
}

static bool run_frame(game *self, failure *why) {
    controls *input = &self->input;
    window_measure(&self->screen);
    const bool pressed = read_controls(input, self->screen.height);
    input->quit |= self->options.frame_count == self->total.frame_count + 1;
    if (!choose_method(self, why)) {
        warn("%s", why->message);
        input->method = self->people->options.method;
        input->on_gpu = self->people == &self->gpu_crowds[input->method];
    }
    /* The CPU can skin a shader's binding too. */
    if (!prepare_gpu(self, why)) {
        warn("%s", why->message);
        input->on_gpu = false;
    }
    const bool was_baking = self->baker.thread != NULL;
    if (!prepare_warps(self, why)) {
        if (self->needs_first_warps) {
            return false;
        }
        warn("%s", why->message);
        input->warps = input->shows_spots = false;
    }

    const double start = seconds_now();
    const int width = self->screen.width;
    const int height = self->screen.height;
    const viewpoint view =
        camera_viewpoint(&input->orbit, (float)width / (float)height, self->people->radius);
    timings spent = {0};
    if (!deform_crowd(self, &view, &spent, why)) {
        return false;
    }
    render(&self->graphics, &(render_job){self->people, &view, stream_buffer(&self->vertices),
                                          width, height, input->shows_weights, input->shows_bounds,
                                          shown_warps(self), input->warps, input->shows_spots});
    stream_fence(&self->vertices);
    show_status(self, spent, start,
                pressed || input->quit || was_baking != (self->baker.thread != NULL));
    if (input->quit && self->options.screenshot &&
        !window_save(&self->screen, self->options.screenshot, why)) {
        return false;
    }
    SDL_GL_SwapWindow(self->screen.handle);
    SDL_SetWindowTitle(self->screen.handle, self->shown.state);

    spent.frame = seconds_now() - start;
    add_timings(&self->recent, spent);
    add_timings(&self->total, spent);
    self->time += input->paused ? 0 : self->options.frame_count ? 1 / 60.0 : spent.frame;
    return gl_check("drawing a frame", why);
}

static bool start(game *self, failure *why) {
    const game_options *options = &self->options;
    if (!jobs_start(options->crowd.thread_count, &self->jobs, why) || !choose_method(self, why) ||
        !window_open(&self->screen, options->width, options->height, why)) {
        return false;
    }
    self->needs_first_warps =
        self->input.warps || (self->input.shows_spots && !options->rigidity.pixels);
    self->input.orbit = camera_for(self->people);
    stream_create(&self->vertices,
                  sizeof(crowd_vertex) * self->people->slot_size * options->crowd.count);
    return gl_check("allocating the crowd's vertex buffers", why) &&
           renderer_create(&self->graphics, &self->people->shared, why) &&
           overlay_create(&self->text, controls_help, why) && gl_check("loading the model", why) &&
           prepare_gpu(self, why) && prepare_warps(self, why);
}

bool play(const scene *model, const game_options *options, failure *why) {
    game self = {
        .model = model, .options = *options, .input = options->start, .time = options->time};
    bool running = start(&self, why);
    while (running && !self.input.quit) {
        running = run_frame(&self, why);
    }
    if (running) {
        const status lines = describe(&self, self.total);
        printf("%s\n%s\n", lines.state, lines.times);
    }
    baker_cancel(&self.baker);
    overlay_release(&self.text);
    renderer_release(&self.graphics);
    window_close(&self.screen);
    for (int method = 0; method <= DEFORM_FIGURE_MOS; method++) {
        release_warps(&self.baked[method]);
        crowd_release(&self.crowds[method]);
        crowd_release(&self.gpu_crowds[method]);
    }
    jobs_stop(self.jobs);
    return running;
}
