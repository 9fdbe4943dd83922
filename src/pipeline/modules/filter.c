#include "pipeline/modules/support.h"

#include <deform/modules.h>

typedef struct filter {
    deform_filter_settings settings;
    float *values; /* NULL for all points. */
} filter;

static deform_status bind_filter(const deform_module_bind_job *job, deform_binding *binding,
                                 deform_error *error) {
    filter *self = DFM_BOUND(job, filter, 1);
    binding->state = self;
    if (!self) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(
        dfm_read_struct(&self->settings, sizeof self->settings, job->settings, "settings", error));
    DFM_TRY(
        DFM_CHECK_CHOICE(deform_tag, self->settings.tag, DEFORM_TAG_HIERARCHICAL, "tag", error));
    if (!self->settings.region) {
        return DEFORM_OK;
    }
    self->values = DFM_BOUND(job, float, job->model.vertex_count);
    return self->values
               ? deform_binder_region(job->binder, self->settings.region, self->values, error)
               : DFM_NO_MEMORY(error);
}

static void tag_points(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)pose;
    const filter *self = state;
    DFM_ASSERT(chunk->tags);
    for (size_t i = 0; i < chunk->count; i++) {
        if (!self->values || self->values[chunk->first + i] >= 0.5f) {
            chunk->tags[i] = (uint8_t)self->settings.tag;
        }
    }
}

deform_module deform_filter_module(const deform_filter_settings *settings) {
    static const deform_module_type type = {.size = sizeof type,
                                            .kind = DEFORM_MODULE_ATTRIBUTES,
                                            .bind = bind_filter,
                                            .deform = tag_points};
    return (deform_module){&type, settings};
}
