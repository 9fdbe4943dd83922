/* A proxy whose frames lie along a curve. */
#include "pipeline/modules/proxies/curve_frames.h"
#include "pipeline/modules/proxies/proxy.h"

#include <deform/proxies.h>

enum { MAX_CONTROLS = 65536, ROOT_FLOATS = 4 };

typedef struct curve_binding {
    dfm_proxy proxy;
    deform_curve_settings settings;
    const float *bound; /* The reference as it was when binding, as in a pose. */
    float *references;  /* Its frames. */
} curve_binding;

/* How the curve's start has swung away from where its root alone would take it. */
typedef struct curve_history {
    dfm_vec3 direction; /* Less the root's turn. */
    dfm_vec3 reference_direction;
    dfm_quat swing;
} curve_history;

static const dfm_quat no_curve_turn = {{0, 0, 0}, 1};

static dfm_quat root_of(const curve_binding *self, const float *pose) {
    return self->settings.has_root
               ? dfm_quat_of(pose + DFM_CONTROL_FLOATS * (size_t)self->settings.control_count)
               : no_curve_turn;
}

static dfm_quat first_reference_frame(const curve_binding *self, const float *reference) {
    return dfm_curve_turned_to(no_curve_turn,
                               dfm_curve_first_direction(reference, self->settings.control_count));
}

/* The same pose leaves the history's bits as they are, however often it is prepared. */
static curve_history swing_on(const curve_history *last, dfm_quat from, dfm_vec3 direction) {
    curve_history next = {direction, dfm_rotate(from, (dfm_vec3){1, 0, 0}), no_curve_turn};
    if (last && dfm_distance(last->direction, next.direction) == 0 &&
        dfm_distance(last->reference_direction, next.reference_direction) == 0) {
        return *last;
    }
    const dfm_quat start = last ? dfm_quat_multiply(last->swing, from) : from;
    next.swing = dfm_quat_multiply(dfm_curve_turned_to(start, direction), dfm_conjugate(from));
    return next;
}

/* The reference's first frame turns with the root, and then swings to the curve's direction. */
static dfm_quat first_live_frame(const curve_binding *self, const float *reference,
                                 const deform_module_prepare_job *job) {
    const dfm_quat from = first_reference_frame(self, reference);
    const dfm_quat root =
        dfm_quat_multiply(root_of(self, job->pose), dfm_conjugate(root_of(self, reference)));
    const dfm_vec3 direction = dfm_rotate(
        dfm_conjugate(root), dfm_curve_first_direction(job->pose, self->settings.control_count));
    const bool carries = self->settings.carries_frames;
    const curve_history now =
        swing_on(carries && !job->reset ? job->history : NULL, from, direction);
    if (carries) {
        *(curve_history *)job->history = now;
    }
    return dfm_quat_multiply(root, dfm_quat_multiply(now.swing, from));
}

static deform_status prepare_curve(void *state, const deform_module_prepare_job *job,
                                   deform_error *error) {
    (void)error;
    const curve_binding *self = state;
    const dfm_proxy *proxy = &self->proxy;
    const uint32_t control_count = self->settings.control_count;
    const float *reference =
        proxy->reference_moves ? job->pose + proxy->source.reference_count : self->bound;
    dfm_curve_walk walks[2] = {
        dfm_curve_walk_from(job->pose, control_count, first_live_frame(self, reference, job)),
        dfm_curve_walk_from(reference, control_count, first_reference_frame(self, reference))};
    float frames[2][DFM_PROXY_FRAME_FLOATS * DFM_FRAME_BATCH];
    for (size_t first = 0; first < proxy->frame_count; first += DFM_FRAME_BATCH) {
        const size_t left = proxy->frame_count - first;
        const size_t count = left < DFM_FRAME_BATCH ? left : DFM_FRAME_BATCH;
        for (size_t k = 0; k < (proxy->reference_moves ? 2u : 1u); k++) {
            dfm_curve_walk_on(&walks[k], count, proxy->kernels->lanes, frames[k]);
        }
        proxy->kernels->proxy->motions(
            proxy->reference_moves ? frames[1] : self->references + DFM_PROXY_FRAME_FLOATS * first,
            frames[0], false, count, (float *)job->work + DFM_PROXY_MOTION_FLOATS * first);
    }
    return DEFORM_OK;
}

typedef struct curve_survey {
    dfm_curve curve;
    dfm_tree chords;
} curve_survey;

static void find_curve_site(const void *context, dfm_vec3 position, dfm_site *site) {
    const curve_survey *along = context;
    const double place =
        DFM_FRAMES_PER_SPAN * dfm_curve_closest(&along->curve, &along->chords, position);
    const uint32_t before =
        (uint32_t)dfm_min(place, DFM_FRAMES_PER_SPAN * dfm_span_count(&along->curve) - 1);
    *site = (dfm_site){{before, before + 1, before},
                       {(float)(before + 1 - place), (float)(place - before), 0}};
}

static bool keep_curve_search(curve_binding *self, const dfm_tree *chords, dfm_pool *pool) {
    const uint32_t span_count = self->settings.control_count - 1;
    float *cubics = DFM_NEW(pool, float, 12 * (size_t)span_count);
    self->proxy.search = (dfm_site_search){.cubics = cubics,
                                           .span_count = span_count,
                                           .chords_per_span = chords->shapes.count / span_count,
                                           .frames_per_span = DFM_FRAMES_PER_SPAN};
    for (uint32_t s = 0; cubics && s < span_count; s++) {
        const dfm_curve_span span = dfm_curve_span_at(self->bound, span_count + 1, s);
        for (size_t power = 0; power < 4; power++) {
            dfm_vec3_store(cubics + 12 * (size_t)s + 3 * power, span.positions[power]);
        }
    }
    return cubics && dfm_site_search_plant(&self->proxy.search, chords, pool);
}

static deform_status bind_to_curve(curve_binding *self, const deform_module_bind_job *job,
                                   dfm_builder *builder, deform_binding *binding,
                                   deform_error *error) {
    dfm_proxy *proxy = &self->proxy;
    const float *site_weights = self->settings.site_weights;
    const uint32_t count = proxy->frame_count;
    curve_survey along = {.curve = {{self->bound, DFM_CONTROL_FLOATS * sizeof(float)},
                                    self->settings.control_count,
                                    false}};
    float *weights = DFM_NEW(&builder->scratch, float, count);
    const dfm_proxy_survey survey = {.origins = DFM_NEW(&builder->scratch, dfm_vec3, count),
                                     .is_flat = DFM_NEW(&builder->scratch, bool, count),
                                     .weights = site_weights ? weights : NULL,
                                     .find_sites = find_curve_site,
                                     .context = &along};
    self->references = DFM_NEW(&builder->kept, float, DFM_PROXY_FRAME_FLOATS *dfm_padded(count));
    if (!weights || !survey.origins || !survey.is_flat || !self->references ||
        ((proxy->searches || !proxy->is_loaded) &&
         !dfm_curve_tree(&along.curve, &builder->scratch, &along.chords)) ||
        (proxy->searches && !keep_curve_search(self, &along.chords, &builder->kept))) {
        return DFM_NO_MEMORY(error);
    }
    dfm_curve_walk walk = dfm_curve_walk_from(self->bound, along.curve.count,
                                              first_reference_frame(self, self->bound));
    dfm_curve_walk_on(&walk, count, proxy->kernels->lanes, self->references);
    for (size_t i = 0; i < count; i++) {
        const dfm_curve_place place = dfm_curve_at(&along.curve, (double)i / DFM_FRAMES_PER_SPAN);
        survey.origins[i] = place.position;
        for (int k = 0; site_weights && k < 4; k++) {
            weights[i] += (float)place.weights[k] * site_weights[place.controls[k]];
        }
    }
    DFM_TRY(dfm_proxy_find_sites(proxy, &survey, job, binding, error));
    return dfm_proxy_lay_out(proxy, NULL, count, job, binding, error);
}

/* The reference is the present one on binding again, or a record's, or else the settings' own. */
static deform_status take_curve_reference(curve_binding *self, const deform_module_bind_job *job,
                                          deform_binding *binding, deform_error *error) {
    dfm_proxy_source *source = &self->proxy.source;
    const size_t count = source->reference_count;
    binding->pose_count = self->settings.has_reference ? 2 * count : count;
    float *rest = DFM_BOUND(job, float, binding->pose_count);
    if (!rest) {
        return DFM_NO_MEMORY(error);
    }
    const float *moved = job->pose ? job->pose + binding->pose_count - count : source->reference;
    if (moved) {
        memcpy(rest, moved, count * sizeof *rest);
    } else {
        rest[count - 1] = self->settings.has_root ? 1 : 0;
        for (size_t c = 0; c < source->control_count; c++) {
            memcpy(rest + DFM_CONTROL_FLOATS * c, source->controls + 3 * c, 3 * sizeof *rest);
        }
    }
    memcpy(rest + count, rest, (binding->pose_count - count) * sizeof *rest);
    self->bound = rest;
    binding->rest_pose = rest;
    source->reference = moved ? rest : NULL;
    return DEFORM_OK;
}

static deform_status read_curve_settings(deform_curve_settings *settings, const void *given,
                                         deform_error *error) {
    DFM_TRY(dfm_read_struct(settings, sizeof *settings, given, "settings", error));
    DFM_TRY(dfm_check_reserved_bytes(settings->reserved, sizeof settings->reserved, error));
    DFM_TRY(dfm_check_count(settings->control_count, 2, MAX_CONTROLS, "control_count", error));
    DFM_TRY(dfm_check_floats(settings->controls, 3, settings->control_count, "controls", error));
    return dfm_check_shares((deform_view){settings->site_weights, 0}, settings->control_count,
                            "site_weights", error);
}

static deform_status bind_curve(const deform_module_bind_job *job, deform_binding *binding,
                                deform_error *error) {
    curve_binding *self = DFM_BOUND(job, curve_binding, 1);
    binding->state = self;
    dfm_builder builder = {{.allocator = job->allocator}, {.allocator = job->allocator}};
    if (!self) {
        return DFM_NO_MEMORY(error);
    }
    const deform_curve_settings *settings = &self->settings;
    DFM_TRY(read_curve_settings(&self->settings, job->settings, error));
    const size_t count = settings->control_count;
    const dfm_proxy_source source = {
        .kind = DEFORM_SAVED_CURVE,
        .options = {settings->has_root, settings->carries_frames},
        .option_names = {"has_root", "carries_frames"},
        .control_count = settings->control_count,
        .controls = dfm_pool_copy(&builder.kept, settings->controls, count, 3 * sizeof(float)),
        .reference_count = DFM_CONTROL_FLOATS * count + (settings->has_root ? ROOT_FLOATS : 0)};
    if (!source.controls) {
        return DFM_NO_MEMORY(error);
    }
    self->proxy =
        (dfm_proxy){.source = source,
                    .frame_count = DFM_FRAMES_PER_SPAN * (settings->control_count - 1) + 1,
                    .site_count = 1,
                    .reference_moves = settings->has_reference,
                    .searches = settings->searches_each_frame};
    binding->history_size = settings->carries_frames ? sizeof(curve_history) : 0;
    DFM_TRY(dfm_proxy_begin(&self->proxy, job, error));
    DFM_TRY(take_curve_reference(self, job, binding, error));
    return dfm_builder_end(&builder, bind_to_curve(self, job, &builder, binding, error));
}

deform_module deform_curve_module(const deform_curve_settings *settings) {
    static const deform_module_type type = {.size = sizeof type,
                                            .kind = DEFORM_MODULE_SPACE,
                                            .bind = bind_curve,
                                            .prepare = prepare_curve,
                                            .deform = dfm_proxy_deform,
                                            .derive = dfm_proxy_derive};
    return (deform_module){&type, settings};
}
