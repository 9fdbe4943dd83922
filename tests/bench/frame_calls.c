/* The lines of `deform-bench frame` that need no pipeline. */
#include "frame.h"
#include "make_workload.h"

typedef struct calls {
    const frame_subject *subject;
    unsigned frame;
    deform_skin *skin;
    deform_normals *normals;
    deform_skeleton *skeleton;
    deform_bind_pose *bind_pose;
    deform_vertex_buffers output;
    deform_transform *transforms;
    float *world, *palette;
    deform_status status;
    deform_error error;
} calls;

static void release_calls(void *context) {
    calls *self = context;
    deform_skin_destroy(self->skin);
    deform_normals_destroy(self->normals);
    deform_skeleton_destroy(self->skeleton);
    deform_bind_pose_destroy(self->bind_pose);
}

static calls *new_calls(const frame_subject *subject, void (*run)(void *), frame_step *step) {
    calls *self = NEW(subject->memory, calls, 1);
    self->subject = subject;
    self->output.positions.data = new_vectors(subject);
    self->output.normals.data = new_vectors(subject);
    self->status = deform_skin_create(&subject->skin_desc, &self->skin, &self->error);
    *step = (frame_step){run, release_calls, self};
    return self;
}

static bool try_step(const frame_step *step, failure *why) {
    const calls *self = step->context;
    if (self->status == DEFORM_OK) {
        step->run(step->context);
    }
    return self->status == DEFORM_OK || FAIL(why, "%s", self->error.message);
}

static void run_skinning(void *context) {
    calls *self = context;
    const deform_skin_job job = {.size = sizeof job,
                                 .palette = self->subject->palettes[self->frame++ % 2],
                                 .output = self->output,
                                 .normal_mode = DEFORM_NORMALS_BLENDED};
    self->status = deform_skin_evaluate(self->skin, &job, &self->error);
}

static bool start_skinning(const frame_subject *subject, int variant, frame_step *step,
                           failure *why) {
    (void)variant;
    new_calls(subject, run_skinning, step);
    return try_step(step, why);
}

static void run_normals(void *context) {
    calls *self = context;
    const deform_normals_job job = {.size = sizeof job,
                                    .positions.data = self->output.positions.data,
                                    .normals = self->output.normals,
                                    .tangents = self->output.tangents};
    self->status = deform_normals_evaluate(self->normals, &job, &self->error);
}

static bool start_normals(const frame_subject *subject, int has_tangents, frame_step *step,
                          failure *why) {
    if (!start_skinning(subject, 0, step, why)) {
        return false;
    }
    calls *self = step->context;
    deform_normals_desc desc = {.size = sizeof desc,
                                .mesh = subject->whole.mesh,
                                .rest_normals = subject->whole.normals,
                                .backend = subject->backend};
    if (has_tangents) {
        /* A view from the front will do, as the UVs' values do not affect the time. */
        desc.uvs = (deform_view){desc.mesh.positions.data, 3 * sizeof(float)};
        self->output.tangents.data =
            aligned_words(4 * (size_t)desc.mesh.vertex_count, subject->memory);
    }
    self->status = deform_normals_create(&desc, &self->normals, &self->error);
    step->run = run_normals;
    return try_step(step, why);
}

static void run_joints(void *context) {
    calls *self = context;
    deform_box bounds;
    const deform_skeleton_job pose = {
        .size = sizeof pose, .local_transforms = self->transforms, .world = self->world};
    const deform_bind_pose_job palette = {
        .size = sizeof palette, .world = self->world, .palette = self->palette};
    const deform_skin_bounds_job box = {
        .size = sizeof box, .palette = self->palette, .bounds = &bounds};
    const bool failed = deform_skeleton_evaluate(self->skeleton, &pose, &self->error) ||
                        deform_bind_pose_evaluate(self->bind_pose, &palette, &self->error) ||
                        deform_skin_bounds(self->skin, &box, &self->error);
    self->status = failed ? DEFORM_ERROR_INVALID_ARGUMENT : DEFORM_OK;
}

static bool start_joints(const frame_subject *subject, int variant, frame_step *step,
                         failure *why) {
    (void)variant;
    calls *self = new_calls(subject, run_joints, step);
    const uint32_t joint_count = subject->model.joint_count;
    float *inverse_binds = NEW(subject->memory, float, 16 * (size_t)joint_count);
    self->transforms = NEW(subject->memory, deform_transform, joint_count);
    self->world = aligned_words(16 * (size_t)joint_count, subject->memory);
    self->palette = aligned_words(16 * (size_t)joint_count, subject->memory);
    for (uint32_t g = 0; g < subject->actor.group_count; g++) {
        const part_group *group = &subject->actor.groups[g];
        for (size_t j = 0; j < group->joint_count; j++) {
            const size_t joint = subject->model.first_joints[g] + j;
            self->transforms[joint] = subject->actor.transforms[group->joint_nodes[j]];
            affine_store(affine_inverse(affine_of(subject->skinning.world + 16 * joint)),
                         inverse_binds + 16 * joint);
        }
    }
    const deform_skeleton_desc joints = {
        .size = sizeof joints, .joint_count = joint_count, .parents = subject->skinning.parents};
    const deform_bind_pose_desc rest = {.size = sizeof rest,
                                        .joint_count = joint_count,
                                        .inverse_binds = inverse_binds,
                                        .backend = subject->backend};
    if (self->status || deform_skeleton_create(&joints, &self->skeleton, &self->error) ||
        deform_bind_pose_create(&rest, &self->bind_pose, &self->error)) {
        return FAIL(why, "%s", self->error.message);
    }
    return try_step(step, why);
}

const frame_case frame_call_cases[] = {
    {"direct_skinning", 0, start_skinning, 0},
    {"normals", 4, start_normals, false},
    {"normals_and_tangents", 0, start_normals, true},
    {"skeleton_palette_bounds", 0.2, start_joints, 0},
    {0},
};
