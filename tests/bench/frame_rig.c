#include "frame_rig.h"

#include "make_workload.h"

#include <math.h>

static deform_status next_frame(frame_rig *self, deform_error *error) {
    const deform_character_job job = {.size = sizeof job,
                                      .outputs = self->outputs,
                                      .time_step = 1.0f / 60,
                                      .tangents = self->tangents};
    const unsigned side = self->frame % 2;
    for (uint32_t n = 0; n < self->desc.node_count; n++) {
        if (self->poses[n][self->frame == 0 ? 0 : 1]) {
            const deform_status status = deform_character_set_pose(
                self->bound, n, self->poses[n][side], self->pose_counts[n], error);
            if (status != DEFORM_OK) {
                return status;
            }
        }
    }
    self->frame++;
    return deform_character_evaluate(self->bound, &job, error);
}

static void run_rig(void *context) {
    next_frame(context, NULL);
}

static void release_rig(void *context) {
    frame_rig *self = context;
    deform_character_destroy(self->bound);
    deform_rig_destroy(self->rig);
}

frame_rig *new_frame_rig(const frame_subject *subject, frame_step *step) {
    frame_rig *self = NEW(subject->memory, frame_rig, 1);
    self->subject = subject;
    self->desc = (deform_rig_desc){.size = sizeof self->desc, .nodes = self->nodes};
    self->parts = subject->model.parts;
    self->poses[0][0] = subject->palettes[0];
    self->poses[0][1] = subject->palettes[1];
    self->outputs = NEW(subject->memory, deform_part_output, subject->actor.part_count);
    for (uint32_t p = 0; p < subject->actor.part_count; p++) {
        self->outputs[p].positions.data =
            aligned_words(3 * (size_t)self->parts[p].mesh.vertex_count, subject->memory);
    }
    add_frame_node(self, deform_skin_module(&subject->skinning))->name = "skin";
    *step = (frame_step){run_rig, release_rig, self};
    return self;
}

deform_node *add_frame_node(frame_rig *self, deform_module module) {
    deform_node *added = &self->nodes[self->desc.node_count++];
    *added = (deform_node){.size = sizeof *added, .module = module};
    return added;
}

bool bind_frame_rig(frame_rig *self, failure *why) {
    deform_error error;
    if (deform_rig_create(&self->desc, &self->rig, &error)) {
        return FAIL(why, "%s", error.message);
    }
    const deform_character_desc desc = {.size = sizeof desc,
                                        .rig = self->rig,
                                        .parts = self->parts,
                                        .part_count = self->subject->actor.part_count,
                                        .has_normals = self->tangents != NULL,
                                        .backend = self->subject->backend};
    if (deform_character_create(&desc, &self->bound, &error)) {
        return FAIL(why, "%s", error.message);
    }
    for (uint32_t n = 0; n < self->desc.node_count; n++) {
        deform_character_get_pose(self->bound, n, NULL, &self->pose_counts[n], NULL);
    }
    return true;
}

void shake_frame_node(frame_rig *self, uint32_t index, float reach, bool on_every_frame) {
    const float *rest = NULL;
    deform_character_get_pose(self->bound, index, &rest, NULL, NULL);
    const float length = subject_length(self->subject);
    for (int side = 0; side < (on_every_frame ? 2 : 1); side++) {
        float *pose = NEW(self->subject->memory, float, self->pose_counts[index]);
        for (size_t i = 0; i < self->pose_counts[index]; i++) {
            pose[i] = rest[i] + reach * sinf(5 * rest[i] / length + 1 + (float)side);
        }
        self->poses[index][side] = pose;
    }
}

bool try_frame_rig(frame_rig *self, failure *why) {
    deform_error error;
    for (int side = 0; side < 2; side++) {
        if (next_frame(self, &error) != DEFORM_OK) {
            return FAIL(why, "%s", error.message);
        }
    }
    return true;
}

static int longest_side(const deform_box *box) {
    int longest = 0;
    for (int k = 1; k < 3; k++) {
        longest = box->max[k] - box->min[k] > box->max[longest] - box->min[longest] ? k : longest;
    }
    return longest;
}

float subject_length(const frame_subject *subject) {
    const int side = longest_side(&subject->box);
    return subject->box.max[side] - subject->box.min[side];
}

deform_axis_settings subject_axis(const frame_subject *subject) {
    const deform_box *box = &subject->box;
    const int side = longest_side(box);
    deform_axis_settings axis = {.size = sizeof axis};
    for (int k = 0; k < 3; k++) {
        axis.start[k] = k == side ? box->min[k] : (box->min[k] + box->max[k]) / 2;
        axis.end[k] = k == side ? box->max[k] : axis.start[k];
    }
    axis.toward[(side + 1) % 3] = 1;
    return axis;
}
