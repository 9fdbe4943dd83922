/* A crowd of pipeline characters with a skin and smoothing: what one more costs, and a frame. */
#include "benchmarks.h"
#include "frame_rig.h"
#include "jobs.h"
#include "race.h"

#include "base/machine.h"

#include <stdio.h>
#include <string.h>

typedef struct throng {
    frame_rig *rig; /* With a character of its own, to compare with. */
    deform_prototype *prototype;
    deform_prototype_info info;
    uint32_t count, thread_count;
    deform_instance **instances;
    deform_part_output *outputs; /* For each part of each instance. */
    deform_workspace *workspaces;
    deform_status *statuses; /* By thread. */
    deform_scheduler scheduler;
    unsigned frame;
    double bind_seconds, spawn_seconds;
} throng;

static void play_share(void *context, uint32_t thread) {
    const throng *self = context;
    deform_status status = self->statuses[thread];
    for (uint32_t i = thread; i < self->count && status == DEFORM_OK; i += self->thread_count) {
        const deform_character_job job = {
            .size = sizeof job, .outputs = self->outputs + (size_t)i * self->info.part_count};
        status = deform_instance_set_pose(self->instances[i], 0,
                                          self->rig->poses[0][(self->frame + i) % 2],
                                          self->rig->pose_counts[0], NULL);
        status = status ? status
                        : deform_instance_evaluate(self->instances[i], &job,
                                                   self->workspaces[thread], NULL);
    }
    self->statuses[thread] = status;
}

static void play_frame(void *context) {
    throng *self = context;
    self->frame++;
    self->scheduler.parallel_for(play_share, self, self->thread_count, self->scheduler.user);
}

static bool spawn(throng *self, failure *why) {
    const frame_subject *subject = self->rig->subject;
    const deform_character_desc desc = {.size = sizeof desc,
                                        .rig = self->rig->rig,
                                        .parts = self->rig->parts,
                                        .part_count = subject->actor.part_count,
                                        .backend = subject->backend};
    deform_error error;
    self->info.size = sizeof self->info;
    const double start = seconds_now();
    if (deform_prototype_create(&desc, &self->prototype, &error) ||
        deform_prototype_get_info(self->prototype, &self->info, &error)) {
        return FAIL(why, "%s", error.message);
    }
    self->bind_seconds = seconds_now() - start;
    const deform_instance_desc member = {.size = sizeof member, .prototype = self->prototype};
    for (uint32_t i = 0; i < self->count; i++) {
        if (deform_instance_create(&member, &self->instances[i], &error)) {
            return FAIL(why, "%s", error.message);
        }
    }
    self->spawn_seconds = (seconds_now() - start - self->bind_seconds) / self->count;
    return true;
}

static void lend_memory(throng *self, arena *memory) {
    self->outputs = NEW(memory, deform_part_output, (size_t)self->count * self->info.part_count);
    for (size_t i = 0; i < (size_t)self->count * self->info.part_count; i++) {
        self->outputs[i].positions.data =
            NEW(memory, float,
                3 * (size_t)self->rig->parts[i % self->info.part_count].mesh.vertex_count);
    }
    self->statuses = NEW(memory, deform_status, self->thread_count);
    self->workspaces = NEW(memory, deform_workspace, self->thread_count);
    for (uint32_t t = 0; t < self->thread_count; t++) {
        self->workspaces[t] = (deform_workspace){NEW(memory, char, self->info.workspace_size),
                                                 self->info.workspace_size};
    }
}

/* The character has the second pose, and after an odd frame so has the first instance. */
static bool check(throng *self, failure *why) {
    self->frame = 0;
    play_frame(self);
    for (uint32_t t = 0; t < self->thread_count; t++) {
        if (self->statuses[t] != DEFORM_OK) {
            return FAIL(why, "an instance was refused");
        }
    }
    return memcmp(self->outputs->positions.data, self->rig->outputs->positions.data,
                  3 * sizeof(float) * self->rig->parts->mesh.vertex_count) == 0 ||
           FAIL(why, "an instance differs from the character");
}

static void report(const arguments *line, const throng *self, const contestant timings[2]) {
    const double total = (double)self->info.memory_size +
                         (double)self->count * (double)self->info.instance_size +
                         (double)self->thread_count * (double)self->info.workspace_size;
    const struct {
        const char *name;
        double value;
    } figures[] = {{"instances", self->count},
                   {"threads", self->thread_count},
                   {"prototype_ms", 1e3 * self->bind_seconds},
                   {"instance_us", 1e6 * self->spawn_seconds},
                   {"prototype_kB", (double)self->info.memory_size / 1e3},
                   {"instance_kB", (double)self->info.instance_size / 1e3},
                   {"workspace_kB", (double)self->info.workspace_size / 1e3},
                   {"crowd_MB", total / 1e6},
                   {"frame_on_one_thread_ms", 1e3 * timings[0].seconds},
                   {"frame_on_all_threads_ms", 1e3 * timings[1].seconds}};
    const bool is_json = option_text(line, "--json");
    for (size_t f = 0; f < sizeof figures / sizeof *figures; f++) {
        if (is_json) {
            printf("%s\"%s\": %g", f ? ", " : "{", figures[f].name, figures[f].value);
        } else {
            printf("%-26s %10.4g\n", figures[f].name, figures[f].value);
        }
    }
    printf("%s", is_json ? "}\n" : "");
}

static bool race_threads(const arguments *line, throng *self, failure *why) {
    lend_memory(self, self->rig->subject->memory);
    throng alone = *self;
    alone.thread_count = 1;
    contestant timings[] = {{"one", play_frame, &alone, 0}, {"all", play_frame, self, 0}};
    if (!race(line, timings, 2, why) || !check(self, why)) {
        return false;
    }
    report(line, self, timings);
    return true;
}

static bool measure(const arguments *line, scene *model, failure *why) {
    throng self = {.count = 1000, .thread_count = 2};
    deform_backend backend = DEFORM_BACKEND_AUTO;
    frame_subject subject = {0};
    frame_step step = {0};
    job_system *jobs = NULL;
    bool done = read_backend(line, &backend, why) &&
                option_count(line, "--count", 1, 100000, &self.count, why) &&
                option_count(line, "--threads", 1, MAX_THREADS, &self.thread_count, why) &&
                jobs_start(self.thread_count, &jobs, why) &&
                make_frame_subject(model, backend, &subject, why);
    if (done) {
        self.scheduler = jobs_scheduler(jobs);
        self.instances = NEW(&model->memory, deform_instance *, self.count);
        self.rig = new_frame_rig(&subject, &step);
        add_frame_node(self.rig, deform_smoothing_module(NULL));
        done = bind_frame_rig(self.rig, why) && try_frame_rig(self.rig, why) && spawn(&self, why) &&
               race_threads(line, &self, why);
        for (uint32_t i = 0; i < self.count; i++) {
            deform_instance_destroy(self.instances[i]);
        }
        deform_prototype_destroy(self.prototype);
        step.release(step.context);
    }
    character_release(&subject.actor);
    jobs_stop(jobs);
    return done;
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, measure, why);
}

static const option instances_options[] = {
    {"--count", "N", "instances (default 1000)", false},
    {"--threads", "N", "to compare with one thread (default 2)", false},
    {0},
};

const command instances_benchmark = {
    "instances",
    "FILE [--json]",
    "Times a crowd that shares one rig of a skin and smoothing, and counts its memory.",
    (const option *const[]){race_options, instances_options, backend_options, input_options, NULL},
    run,
    READS_ONE_FILE};
