/* A proxy whose frames lie along a curve. */
#include "geometry/bspline.h"
#include "geometry/quaternion.h"
#include "pipeline/modules/proxy.h"

#include <deform/proxies.h>

/* At this many frames, half a turn in one span thins a tube by less than 0.2%. */
enum { FRAMES_PER_SPAN = 32, MAX_CONTROLS = 65536, CONTROL_FLOATS = 4 };

typedef struct curve_binding {
    dfm_proxy proxy;
    deform_curve_settings settings;
    dfm_curve bound; /* The reference as it was when binding. */
    dfm_tree chords;
    dfm_quat first_frame; /* Of the reference, before its twist. */
} curve_binding;

static dfm_curve curve_of(const curve_binding *self, const float *controls) {
    return (dfm_curve){
        {controls, CONTROL_FLOATS * sizeof(float)}, self->settings.control_count, false};
}

static dfm_quat turned_to(dfm_quat frame, dfm_vec3 tangent) {
    const dfm_vec3 ahead = dfm_rotate(frame, (dfm_vec3){1, 0, 0});
    return dfm_quat_unit(
        dfm_quat_multiply(dfm_quat_between(ahead, dfm_unit_or(tangent, ahead)), frame));
}

/* Repeated controls leave the curve no tangent at its start. */
static dfm_vec3 first_direction(const dfm_curve *curve) {
    dfm_vec3 direction = {0, 0, 0};
    for (size_t c = 1; c < curve->count && dfm_length(direction) == 0; c++) {
        direction = dfm_sub(dfm_vec3_at(curve->controls, c), dfm_vec3_at(curve->controls, 0));
    }
    return direction;
}

/* Returns the first frame, before its twist. */
static dfm_quat set_frames(const curve_binding *self, const float *controls, dfm_quat start,
                           dfm_proxy_frame *frames, bool is_reference) {
    const dfm_curve curve = curve_of(self, controls);
    const dfm_quat first = turned_to(start, first_direction(&curve));
    dfm_quat carried = first;
    for (size_t i = 0; i < self->proxy.frame_count; i++) {
        const dfm_curve_place place = dfm_curve_at(&curve, (double)i / FRAMES_PER_SPAN);
        dfm_vec3 twist = {0, 0, 0};
        for (int k = 0; k < 4; k++) {
            twist.x +=
                place.weights[k] * (double)controls[CONTROL_FLOATS * (size_t)place.controls[k] + 3];
        }
        /* Where the curve stands still, its tangent is only rounding. */
        carried = dfm_length(place.tangent) > 1e-12 * dfm_length(place.position)
                      ? turned_to(carried, place.tangent)
                      : carried;
        const dfm_quat rotation = dfm_quat_multiply(carried, dfm_quat_of_turn(twist));
        dfm_proxy_frame frame = {0};
        for (int k = 0; k < 2; k++) {
            dfm_vec3_store(frame.columns[k], dfm_rotate(rotation, (dfm_vec3){k == 0, k == 1, 0}));
        }
        dfm_vec3_store(frame.columns[3], place.position);
        if (is_reference) {
            dfm_proxy_set_reference(frames + i, &frame);
        } else {
            frames[i] = frame;
        }
    }
    return first;
}

static deform_status prepare_curve(void *state, const deform_module_prepare_job *job,
                                   deform_error *error) {
    (void)error;
    const curve_binding *self = state;
    const dfm_posed_proxy posed = dfm_proxy_in_work(&self->proxy, job->work);
    dfm_quat first = self->first_frame;
    if (self->settings.has_reference) {
        first = set_frames(self, job->pose + CONTROL_FLOATS * (size_t)self->settings.control_count,
                           (dfm_quat){{0, 0, 0}, 1}, posed.references, true);
        dfm_proxy_place_sites(&self->proxy, &posed);
    }
    set_frames(self, job->pose, first, posed.palette, false);
    dfm_proxy_find_motions(&self->proxy, &posed, (deform_range){0, self->proxy.frame_count});
    return DEFORM_OK;
}

static dfm_site find_site(const void *state, dfm_vec3 position) {
    const curve_binding *self = state;
    const double place = FRAMES_PER_SPAN * dfm_curve_closest(&self->bound, &self->chords, position);
    const uint32_t before = (uint32_t)dfm_min(place, self->proxy.frame_count - 2);
    return (dfm_site){{before, before + 1, before},
                      {(float)(before + 1 - place), (float)(place - before), 0}};
}

static deform_status read_settings(deform_curve_settings *settings, const void *given,
                                   deform_error *error) {
    DFM_TRY(dfm_read_struct(settings, sizeof *settings, given, "settings", error));
    DFM_TRY(dfm_check_count(settings->control_count, 2, MAX_CONTROLS, "control_count", error));
    DFM_TRY(dfm_check_floats(settings->controls, 3, settings->control_count, "controls", error));
    return dfm_check_shares((deform_view){settings->site_weights, 0}, settings->control_count,
                            "site_weights", error);
}

static deform_status bind_curve(const deform_module_bind_job *job, deform_binding *binding,
                                deform_error *error) {
    curve_binding *self = binding->state = DFM_BOUND(job, curve_binding, 1);
    dfm_pool kept = {.allocator = job->allocator};
    if (!self) {
        return DFM_NO_MEMORY(error);
    }
    const deform_curve_settings *settings = &self->settings;
    DFM_TRY(read_settings(&self->settings, job->settings, error));
    const size_t count = settings->control_count;
    const dfm_proxy_source source = {
        .kind = DEFORM_SAVED_CURVE,
        .control_count = settings->control_count,
        .controls = dfm_pool_copy(&kept, settings->controls, count, 3 * sizeof(float))};
    self->proxy = (dfm_proxy){.source = source,
                              .frame_count = FRAMES_PER_SPAN * (settings->control_count - 1) + 1,
                              .reference_moves = settings->has_reference,
                              .searches = settings->searches_each_frame,
                              .find_site = find_site};
    binding->pose_count = CONTROL_FLOATS * count * (settings->has_reference ? 2 : 1);
    float *rest = DFM_NEW(&kept, float, binding->pose_count);
    float *weights = DFM_NEW(&kept, float, self->proxy.frame_count);
    if (!source.controls || !rest || !weights) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(dfm_proxy_begin(&self->proxy, job, error));
    const float *moved = job->pose ? job->pose + binding->pose_count - CONTROL_FLOATS * count
                                   : self->proxy.source.reference;
    for (size_t c = 0; c < binding->pose_count / CONTROL_FLOATS; c++) {
        const size_t width = moved ? CONTROL_FLOATS : 3;
        memcpy(rest + CONTROL_FLOATS * c,
               (moved ? moved : source.controls) + width * (c < count ? c : c - count),
               width * sizeof *rest);
    }
    binding->rest_pose = rest;
    self->proxy.source.reference = moved ? rest : NULL;
    self->bound = curve_of(self, rest);
    if (dfm_proxy_needs_search(&self->proxy) &&
        !dfm_curve_tree(&self->bound, &kept, &self->chords)) {
        return DFM_NO_MEMORY(error);
    }
    self->first_frame =
        set_frames(self, rest, (dfm_quat){{0, 0, 0}, 1}, self->proxy.references, true);
    for (size_t i = 0; settings->site_weights && i < self->proxy.frame_count; i++) {
        const dfm_curve_place place = dfm_curve_at(&self->bound, (double)i / FRAMES_PER_SPAN);
        for (int k = 0; k < 4; k++) {
            weights[i] += (float)place.weights[k] * settings->site_weights[place.controls[k]];
        }
    }
    return dfm_proxy_bind(&self->proxy, job, settings->site_weights ? weights : NULL, binding,
                          error);
}

deform_module deform_curve_module(const deform_curve_settings *settings) {
    static const deform_module_type type = {
        sizeof type, DEFORM_MODULE_SPACE, bind_curve, prepare_curve, dfm_proxy_deform, 0, NULL};
    return (deform_module){&type, settings};
}
