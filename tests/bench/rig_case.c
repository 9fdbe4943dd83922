#include "rig_case.h"

#include <math.h>
#include <string.h>

static deform_status bind_case(const rig_case *self, deform_character **bound,
                               deform_error *error) {
    const deform_character_desc desc = {.size = sizeof desc,
                                        .rig = self->rig,
                                        .parts = &self->model,
                                        .part_count = 1,
                                        .backend = self->backend,
                                        .scheduler = self->scheduler};
    return deform_character_create(&desc, bound, error);
}

static bool next_frame(rig_case *self, deform_error *error) {
    const deform_character_job job = {
        .size = sizeof job, .outputs = &self->output, .scheduler = self->scheduler};
    self->frame++;
    for (uint32_t n = 0; n < self->node_count; n++) {
        if (deform_character_set_pose(self->bound, n, self->poses[n][self->frame % 2],
                                      self->pose_counts[n], error)) {
            return false;
        }
    }
    return deform_character_evaluate(self->bound, &job, error) == DEFORM_OK;
}

bool start_rig_case(rig_case *self, arena *memory, failure *why) {
    const deform_rig_desc desc = {
        .size = sizeof desc, .nodes = self->nodes, .node_count = self->node_count};
    deform_error error;
    if (deform_rig_create(&desc, &self->rig, &error) || bind_case(self, &self->bound, &error)) {
        return FAIL(why, "%s", error.message);
    }
    for (uint32_t n = 0; n < self->node_count; n++) {
        const float *rest = NULL;
        deform_character_get_pose(self->bound, n, &rest, &self->pose_counts[n], NULL);
        for (int side = 0; side < 2; side++) {
            self->poses[n][side] = NEW(memory, float, self->pose_counts[n]);
            for (size_t i = 0; i < self->pose_counts[n]; i++) {
                self->poses[n][side][i] = rest[i] + 0.05f * sinf(3 * rest[i] + 1 + (float)side);
            }
        }
    }
    self->output.positions.data = NEW(memory, float, 3 * (size_t)self->model.mesh.vertex_count);
    return next_frame(self, &error) || FAIL(why, "%s", error.message);
}

void release_rig_case(rig_case *self) {
    deform_character_destroy(self->bound);
    deform_rig_destroy(self->rig);
}

void run_rig_frame(void *context) {
    next_frame(context, NULL);
}

void run_rig_binding(void *context) {
    deform_character *bound = NULL;
    bind_case(context, &bound, NULL);
    deform_character_destroy(bound);
}

bool describe_wrap_case(rig_case *self, deform_mesh cage, arena *memory, failure *why) {
    const deform_subdivision_desc desc = {.size = sizeof desc, .cage = cage, .level = 2};
    deform_subdivision *subdivision = NULL;
    deform_subdivision_info info = {.size = sizeof info};
    deform_error error;
    if (deform_subdivision_create(&desc, &subdivision, &error) ||
        deform_subdivision_get_info(subdivision, &info, &error)) {
        return FAIL(why, "%s", error.message);
    }
    const deform_subdivision_job job = {.size = sizeof job,
                                        .cage = cage.positions,
                                        .positions.data =
                                            NEW(memory, float, 3 * (size_t)info.point_count)};
    const deform_status status = deform_subdivision_evaluate(subdivision, &job, &error);
    deform_subdivision_destroy(subdivision);
    deform_part *cage_part = NEW(memory, deform_part, 1);
    deform_wrap_settings *settings = NEW(memory, deform_wrap_settings, 1);
    *cage_part = (deform_part){.size = sizeof *cage_part, .mesh = cage};
    *settings = (deform_wrap_settings){.size = sizeof *settings, .cage = cage_part};
    self->node_count = 1;
    self->nodes[0] =
        (deform_node){.size = sizeof(deform_node), .module = deform_wrap_module(settings)};
    self->model = (deform_part){
        .size = sizeof self->model,
        .mesh = {.vertex_count = info.point_count, .positions.data = job.positions.data}};
    return status == DEFORM_OK || FAIL(why, "%s", error.message);
}
