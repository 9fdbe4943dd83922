/* The lines of `deform-bench frame` for dual quaternions, bone links and MOS. */
#include "frame.h"
#include "make_workload.h"

/* A case's variant is a method plus one of these. */
enum { METHOD = 3, POSE = 0, POSE_SCALED = 4, BOUNDS = 8, EVALUATE = 12 };

/* Binding by MOS is slow, so a method's lines share one figure. */
static deform_figure *figures[METHOD + 1];

typedef struct method_step {
    int method;
    unsigned frame;
    float *palettes[2], *frames[2];
    deform_vertex_buffers output;
    deform_status status;
    deform_error error;
} method_step;

static void run_pose(void *context) {
    method_step *self = context;
    const unsigned side = self->frame++ % 2;
    const deform_figure_pose_job job = {
        .size = sizeof job, .palette = self->palettes[side], .frames = self->frames[side]};
    self->status = deform_figure_pose(figures[self->method], &job, &self->error);
}

static void run_bounds(void *context) {
    method_step *self = context;
    const unsigned side = self->frame++ % 2;
    deform_box box;
    const deform_figure_bounds_job job = {sizeof job, self->palettes[side], self->frames[side],
                                          NULL, &box};
    self->status = deform_figure_bounds(figures[self->method], &job, &self->error);
}

static void run_evaluate(void *context) {
    method_step *self = context;
    const deform_skin_job job = {.size = sizeof job,
                                 .frames = self->frames[self->frame++ % 2],
                                 .output = self->output,
                                 .normal_mode = DEFORM_NORMALS_BLENDED};
    self->status = deform_figure_evaluate(figures[self->method], 0, &job, &self->error);
}

static void release_method(void *context) {
    const method_step *self = context;
    deform_figure_destroy(figures[self->method]);
    figures[self->method] = NULL;
}

static deform_status bind_figure(const frame_subject *subject, int method, deform_error *error) {
    const deform_figure_part whole = {.size = sizeof whole,
                                      .mesh = subject->whole.mesh,
                                      .normals = subject->whole.normals,
                                      .influences = subject->whole.influences};
    const deform_figure_desc desc = {.size = sizeof desc,
                                     .parts = &whole,
                                     .part_count = 1,
                                     .joint_count = subject->model.joint_count,
                                     .parents = subject->skinning.parents,
                                     .world = subject->skinning.world,
                                     .method = (deform_figure_method)method,
                                     .backend = subject->backend};
    return figures[method] ? DEFORM_OK : deform_figure_create(&desc, &figures[method], error);
}

/* With `stretches`, every joint is scaled along one axis, as in a squashed cartoon. */
static float *copy_palette(const frame_subject *subject, int side, bool stretches) {
    const size_t count = 16 * (size_t)subject->model.joint_count;
    float *palette = aligned_words(count, subject->memory);
    for (size_t i = 0; i < count; i++) {
        palette[i] = subject->palettes[side][i] * (stretches && i % 4 == 1 ? 1.3f : 1);
    }
    return palette;
}

static bool start_method(const frame_subject *subject, int variant, frame_step *step,
                         failure *why) {
    const int work = variant & ~METHOD;
    method_step *self = NEW(subject->memory, method_step, 1);
    *self = (method_step){.method = variant & METHOD,
                          .output.positions.data = new_vectors(subject),
                          .output.normals.data = new_vectors(subject)};
    *step = (frame_step){NULL, release_method, self};
    self->status = bind_figure(subject, self->method, &self->error);
    if (self->status == DEFORM_ERROR_UNSUPPORTED) {
        return true;
    }
    for (int side = 0; side < 2 && self->status == DEFORM_OK; side++) {
        self->palettes[side] = copy_palette(subject, side, work == POSE_SCALED);
        self->frames[side] = aligned_words(
            16 * (size_t)deform_figure_frame_count(figures[self->method]), subject->memory);
        run_pose(self);
    }
    step->run = work == BOUNDS ? run_bounds : work == EVALUATE ? run_evaluate : run_pose;
    if (self->status == DEFORM_OK) {
        step->run(self);
    }
    return self->status == DEFORM_OK || FAIL(why, "%s", self->error.message);
}

const frame_case frame_method_cases[] = {
    {"method_dqs_pose", 0, start_method, DEFORM_FIGURE_DQS + POSE},
    {"method_dqs_pose_scaled", 0, start_method, DEFORM_FIGURE_DQS + POSE_SCALED},
    {"method_dqs_bounds", 0, start_method, DEFORM_FIGURE_DQS + BOUNDS},
    {"method_dqs_evaluate", 0, start_method, DEFORM_FIGURE_DQS + EVALUATE},
    {"method_links_pose", 0, start_method, DEFORM_FIGURE_LINKS + POSE},
    {"method_links_pose_scaled", 0, start_method, DEFORM_FIGURE_LINKS + POSE_SCALED},
    {"method_links_bounds", 0, start_method, DEFORM_FIGURE_LINKS + BOUNDS},
    {"method_links_evaluate", 0, start_method, DEFORM_FIGURE_LINKS + EVALUATE},
    {"method_mos_pose", 0, start_method, DEFORM_FIGURE_MOS + POSE},
    {"method_mos_pose_scaled", 0, start_method, DEFORM_FIGURE_MOS + POSE_SCALED},
    {"method_mos_bounds", 0, start_method, DEFORM_FIGURE_MOS + BOUNDS},
    {"method_mos_evaluate", 0, start_method, DEFORM_FIGURE_MOS + EVALUATE},
    {0},
};
