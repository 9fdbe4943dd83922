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

static void adjust_controls(skinner *self, const method_options *options,
                            const uint32_t *joint_nodes, arena *memory) {
    deform_mos_info info = {.size = sizeof info};
    if (options->adjustment_count > 0 && deform_mos_get_info(self->mos, &info, NULL) == DEFORM_OK) {
        self->adjustments = NEW(memory, deform_mos_adjustment, info.control_count);
        for (uint32_t c = 0; c < info.control_count; c++) {
            const int32_t joint = info.controls[c].joint;
            self->adjustments[c] =
                adjustment_for(options, joint < 0 ? UINT32_MAX : joint_nodes[joint]);
        }
    }
}
#endif

void skinner_equip(skinner *self, const method_options *options, const uint32_t *joint_nodes,
                   arena *memory) {
    size_t frame_count =
        (size_t)deform_dqs_frame_count(self->dqs) + deform_links_frame_count(self->links);
#if defined(DEFORM_WITH_MOS)
    frame_count += deform_mos_frame_count(self->mos);
    adjust_controls(self, options, joint_nodes, memory);
#else
    (void)options;
    (void)joint_nodes;
#endif
    self->frames = NEW(memory, float, 16 * frame_count);
}

static deform_status bind_dqs(skinner *self, float linear_share, const deform_skin_desc *skin_desc,
                              arena *memory, deform_error *error) {
    float *shares = linear_share > 0 ? NEW(memory, float, skin_desc->vertex_count) : NULL;
    for (uint32_t v = 0; shares && v < skin_desc->vertex_count; v++) {
        shares[v] = linear_share;
    }
    const deform_dqs_desc desc = {
        .size = sizeof desc, .skin = skin_desc, .linear_shares.data = shares};
    return deform_dqs_create(&desc, &self->dqs, error);
}

static deform_status create(skinner *self, const method_options *options,
                            const deform_skin_desc *desc,
                            const deform_weights_from_skeleton_desc *skeleton, arena *memory,
                            deform_error *error) {
    if (options->method == METHOD_LBS) {
        return deform_skin_create(desc, &self->linear, error);
    }
    if (options->method == METHOD_DQS) {
        return bind_dqs(self, options->linear_share, desc, memory, error);
    }
    if (options->method == METHOD_LINKS) {
        const deform_links_desc links = {sizeof links, desc, options->link_count, skeleton->parents,
                                         skeleton->world};
        return deform_links_create(&links, &self->links, error);
    }
#if defined(DEFORM_WITH_MOS)
    const deform_mos_from_skeleton_desc mos = {.size = sizeof mos,
                                               .weights = skeleton,
                                               .rest = desc->rest,
                                               .spacing = options->spacing,
                                               .form = options->form,
                                               .backend = desc->backend,
                                               .strategy = options->strategy};
    return deform_mos_from_skeleton(&mos, &self->mos, error);
#else
    *error =
        (deform_error){DEFORM_ERROR_UNSUPPORTED, "this build has no MOS: DEFORM_WITH_MOS is off"};
    return error->status;
#endif
}

deform_status skinner_bind(skinner *self, const method_options *options,
                           const deform_skin_desc *desc,
                           const deform_weights_from_skeleton_desc *skeleton,
                           const uint32_t *joint_nodes, arena *memory, deform_error *error) {
    *self = (skinner){0};
    const deform_status status = create(self, options, desc, skeleton, memory, error);
    skinner_equip(self, options, joint_nodes, memory);
    return status;
}

deform_status skinner_load(skinner *self, const cooked_record *record, deform_backend backend,
                           deform_error *error) {
    const deform_load_desc desc = {.size = sizeof desc, .saved = record->bytes, .backend = backend};
    *self = (skinner){0};
    switch (record->info.kind) {
    case DEFORM_SAVED_DQS:
        return deform_dqs_load(&desc, &self->dqs, error);
    case DEFORM_SAVED_LINKS:
        return deform_links_load(&desc, &self->links, error);
    case DEFORM_SAVED_MOS:
        return deform_mos_load(&desc, &self->mos, error);
    default:
        return deform_skin_load(&desc, &self->linear, error);
    }
}

deform_status skinner_save(const skinner *self, const deform_save_job *job, deform_error *error) {
#if defined(DEFORM_WITH_MOS)
    if (self->mos) {
        return deform_mos_save(self->mos, job, error);
    }
#endif
    return self->dqs     ? deform_dqs_save(self->dqs, job, error)
           : self->links ? deform_links_save(self->links, job, error)
                         : deform_skin_save(self->linear, job, error);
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
