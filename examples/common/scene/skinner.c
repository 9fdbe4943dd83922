#include "scene/skinner.h"

#if defined(DEFORM_WITH_MOS)
static deform_mos_adjustment adjustment_for(const method_options *options, uint32_t node) {
    deform_mos_adjustment sum = DEFORM_MOS_NO_ADJUSTMENT;
    for (const joint_adjustment *item = options->adjustments;
         item < options->adjustments + options->adjustment_count; item++) {
        if (item->node < 0 || item->node == (int32_t)node) {
            sum.bulge += item->change.bulge;
            sum.slide += item->change.slide;
            sum.twist += item->change.twist;
            for (int k = 0; k < 3; k++) {
                sum.scale[k] *= item->change.scale[k];
            }
        }
    }
    return sum;
}

static deform_status bind_mos(skinner *self, const method_options *options,
                              const deform_skin_desc *mesh_desc,
                              const deform_auto_weights_desc *skeleton, const uint32_t *joint_nodes,
                              arena *memory, deform_error *error) {
    const deform_mos_skeleton_desc desc = {.size = sizeof desc,
                                           .skeleton = skeleton,
                                           .rest = mesh_desc->rest,
                                           .spacing = options->spacing,
                                           .form = options->form,
                                           .backend = mesh_desc->backend,
                                           .strategy = options->strategy};
    const deform_status status = deform_mos_from_skeleton(&desc, &self->mos, error);
    deform_mos_info info = {.size = sizeof info};
    if (status == DEFORM_OK && options->adjustment_count > 0 &&
        deform_mos_get_info(self->mos, &info, error) == DEFORM_OK) {
        self->adjustments = NEW(memory, deform_mos_adjustment, info.control_count);
        for (uint32_t c = 0; c < info.control_count; c++) {
            self->adjustments[c] = adjustment_for(options, joint_nodes[info.controls[c].joint]);
        }
    }
    self->frames = NEW(memory, float, 16 * (size_t)deform_mos_frame_count(self->mos));
    return status;
}
#endif

static deform_status bind_dqs(skinner *self, float linear_share, const deform_skin_desc *skin_desc,
                              arena *memory, deform_error *error) {
    float *shares = linear_share > 0 ? NEW(memory, float, skin_desc->vertex_count) : NULL;
    for (uint32_t v = 0; shares && v < skin_desc->vertex_count; v++) {
        shares[v] = linear_share;
    }
    const deform_dqs_desc desc = {
        .size = sizeof desc, .skin = skin_desc, .linear_shares.data = shares};
    const deform_status status = deform_dqs_create(&desc, &self->dqs, error);
    self->frames = NEW(memory, float, 16 * (size_t)deform_dqs_frame_count(self->dqs));
    return status;
}

deform_status skinner_bind(skinner *self, const method_options *options,
                           const deform_skin_desc *desc, const deform_auto_weights_desc *skeleton,
                           const uint32_t *joint_nodes, arena *memory, deform_error *error) {
    *self = (skinner){0};
    if (options->method == METHOD_LBS) {
        return deform_skin_create(desc, &self->linear, error);
    }
    if (options->method == METHOD_DQS) {
        return bind_dqs(self, options->linear_share, desc, memory, error);
    }
    if (options->method == METHOD_LINKS) {
        const deform_links_desc links = {sizeof links, desc, skeleton->parents, skeleton->world,
                                         options->link_count};
        const deform_status status = deform_links_create(&links, &self->links, error);
        self->frames = NEW(memory, float, 16 * (size_t)deform_links_frame_count(self->links));
        return status;
    }
#if defined(DEFORM_WITH_MOS)
    return bind_mos(self, options, desc, skeleton, joint_nodes, memory, error);
#else
    (void)joint_nodes;
    *error =
        (deform_error){DEFORM_ERROR_UNSUPPORTED, "this build has no MOS: DEFORM_WITH_MOS is off"};
    return error->status;
#endif
}

deform_status skinner_evaluate(const skinner *self, deform_skin_job job, deform_error *error) {
    if (self->linear) {
        return deform_skin_evaluate(self->linear, &job, error);
    }
    const deform_frames_job pose = {sizeof pose, job.palette, self->frames};
    job.palette = self->frames;
#if defined(DEFORM_WITH_MOS)
    if (self->mos) {
        const deform_mos_pose_job controls = {.size = sizeof controls,
                                              .palette = pose.palette,
                                              .frames = self->frames,
                                              .adjustments = self->adjustments};
        const deform_status status = deform_mos_pose(self->mos, &controls, error);
        return status ? status : deform_mos_evaluate(self->mos, &job, error);
    }
#endif
    const deform_status status = self->dqs ? deform_dqs_pose(self->dqs, &pose, error)
                                           : deform_links_pose(self->links, &pose, error);
    if (status != DEFORM_OK) {
        return status;
    }
    return self->dqs ? deform_dqs_evaluate(self->dqs, &job, error)
                     : deform_skin_evaluate(deform_links_skin(self->links), &job, error);
}

void skinner_release(skinner *self) {
    deform_skin_destroy(self->linear);
    deform_dqs_destroy(self->dqs);
    deform_links_destroy(self->links);
#if defined(DEFORM_WITH_MOS)
    deform_mos_destroy(self->mos);
#endif
    *self = (skinner){0};
}
