#include "pipeline/modules/springs.h"

#include "pipeline/modules/support.h"

_Static_assert(DFM_SPRING_GROUP == DEFORM_CHUNK_PADDING, "a chunk must hold whole groups");

typedef struct springs {
    const dfm_mesh_kernels *kernels;
    size_t group_count;
} springs;

typedef struct spring_work {
    dfm_spring_plan plan;
    bool is_reset, is_still;
    dfm_spring_group *groups;
    /* By group. A chunk passes again without a new step when only a later node has changed. */
    bool *has_stepped;
} spring_work;

deform_status dfm_bind_springs(const deform_module_bind_job *job, const float rest_pose[3],
                               deform_binding *binding, deform_error *error) {
    const dfm_kernels *kernels = NULL;
    DFM_TRY(dfm_choose_kernels(job->backend, &kernels, error));
    springs *self = DFM_BOUND(job, springs, 1);
    binding->state = self;
    float *kept_pose = DFM_BOUND(job, float, 3);
    if (!self || !kept_pose) {
        return DFM_NO_MEMORY(error);
    }
    *self = (springs){kernels->mesh, dfm_padded(job->model.vertex_count) / DFM_SPRING_GROUP};
    binding->pose_count = 3;
    memcpy(kept_pose, rest_pose, 3 * sizeof *kept_pose);
    binding->rest_pose = kept_pose;
    binding->is_shared = true;
    binding->work_size = sizeof(spring_work) + self->group_count * sizeof(bool);
    binding->history_size = self->group_count * sizeof(dfm_spring_group);
    return DEFORM_OK;
}

void dfm_plan_springs(const void *state, const deform_module_prepare_job *job,
                      dfm_spring_plan plan) {
    const springs *self = state;
    spring_work *work = job->work;
    *work = (spring_work){.plan = plan,
                          .is_reset = job->reset,
                          .is_still = job->time_step == 0,
                          .groups = job->history,
                          .has_stepped = (bool *)(work + 1)};
    memset(work->has_stepped, 0, self->group_count * sizeof(bool));
}

static void step_groups(const springs *self, const spring_work *work, const float *input,
                        dfm_spring_group *groups, size_t count) {
    if (!work->is_reset && !work->is_still) {
        self->kernels->step_springs(&work->plan.step, input, groups, count);
        return;
    }
    for (size_t g = 0; g < count; g++) {
        memcpy(groups[g].targets, input + g * DFM_SPRING_FLOATS, sizeof groups[g].targets);
        for (size_t i = 0; work->is_reset && i < DFM_SPRING_FLOATS; i++) {
            groups[g].lags[i] = 0;
            groups[g].velocities[i] = work->plan.start_velocity;
        }
    }
}

void dfm_move_springs(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)pose;
    const springs *self = state;
    const spring_work *work = chunk->work;
    dfm_spring_group *groups = work->groups + chunk->first / DFM_SPRING_GROUP;
    bool *has_stepped = work->has_stepped + chunk->first / DFM_SPRING_GROUP;
    const size_t count = dfm_padded(chunk->count) / DFM_SPRING_GROUP;
    DFM_ASSERT(chunk->first % DFM_SPRING_GROUP == 0);
    DFM_ASSERT(chunk->first / DFM_SPRING_GROUP + count <= self->group_count);
    /* A few groups at a time, so that their lags are still in the first cache. */
    for (size_t first = 0, end = 0; first < count; first = end) {
        const bool is_due = !has_stepped[first];
        while (end < count && end - first < DFM_CHUNK / DFM_SPRING_GROUP &&
               has_stepped[end] != is_due) {
            has_stepped[end] = true;
            end++;
        }
        const float *input = chunk->input + first * DFM_SPRING_FLOATS;
        if (is_due) {
            step_groups(self, work, input, groups + first, end - first);
        }
        self->kernels->add_lags(groups + first, work->plan.greatest_distance, input,
                                chunk->output + first * DFM_SPRING_FLOATS, end - first);
    }
}
