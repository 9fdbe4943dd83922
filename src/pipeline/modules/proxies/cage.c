#include "core/tasks.h"
#include "geometry/math/affine.h"
#include "geometry/volume/mean_value.h"
#include "kernel/tables/proxy_kernels.h"
#include "pipeline/modules/proxies/cage_state.h"
#include "pipeline/modules/proxies/live_cage.h"
#include "pipeline/prototype.h"

#include <deform/proxies.h>

/* Each task of binding has working memory of its own. */
enum { MOST_CAGE_TASKS = 32, LEAST_POINTS_PER_TASK = 1024 };

static size_t posed_cage_size(const dfm_cage *self) {
    return sizeof(float) * (DFM_CAGE_FIT_FLOATS + 3 * dfm_padded(self->point_count));
}

static dfm_vec3 reference_point(const dfm_cage *self, size_t point) {
    return dfm_vec3_of(dfm_reference_cage(&self->source) +
                       3 * (size_t)self->vertex_of_point[point]);
}

static dfm_vec3 shift_of_point(const dfm_cage *self, const float *vertices, size_t point) {
    return dfm_sub(dfm_vec3_of(vertices + 3 * (size_t)self->vertex_of_point[point]),
                   reference_point(self, point));
}

static deform_status prepare_cage(void *state, const deform_module_prepare_job *job,
                                  deform_error *error) {
    const dfm_cage *self = state;
    const float *vertices = NULL;
    float *work = job->work;
    DFM_TRY(dfm_live_cage_pose(&self->live, job, (char *)job->work + posed_cage_size(self),
                               &vertices, error));
    /* The affine map that fits the pose best. */
    dfm_affine fit = {0};
    for (size_t p = 0; p < self->point_count; p++) {
        const dfm_vec3 shift = shift_of_point(self, vertices, p);
        fit.axes[0] = dfm_add(fit.axes[0], dfm_scale(shift, self->levers[p].x));
        fit.axes[1] = dfm_add(fit.axes[1], dfm_scale(shift, self->levers[p].y));
        fit.axes[2] = dfm_add(fit.axes[2], dfm_scale(shift, self->levers[p].z));
        fit.origin = dfm_add(fit.origin, dfm_scale(shift, self->shares[p]));
    }
    memset(work, 0, posed_cage_size(self));
    for (size_t k = 0; k < 4; k++) {
        dfm_vec3_store(work + 3 * k, k < 3 ? fit.axes[k] : fit.origin);
    }
    /* What it leaves of each point's shift. */
    for (size_t p = 0; p < self->point_count; p++) {
        const dfm_vec3 offset = dfm_sub(reference_point(self, p), dfm_vec3_of(self->center));
        if (self->shares[p] != 0) {
            const dfm_vec3 left =
                dfm_sub(shift_of_point(self, vertices, p), dfm_apply(fit, offset));
            dfm_vec3_store(work + DFM_CAGE_FIT_FLOATS + 3 * p,
                           dfm_scale(left, 1 / (double)DFM_CAGE_WORD_RANGE));
        }
    }
    return DEFORM_OK;
}

/* Least squares over the points that faces use, as a map from the rounded centre. */
static void find_levers(dfm_cage *self, const dfm_hull *hull) {
    DFM_ASSERT(self->point_count == hull->cage.point_count);
    const uint32_t *fans = hull->cage.corners_of_point.offsets;
    double count = 0;
    dfm_vec3 mean = {0, 0, 0};
    for (size_t p = 0; p < self->point_count; p++) {
        const bool is_used = fans[p + 1] > fans[p];
        self->shares[p] = is_used ? 1 : 0;
        count += self->shares[p];
        mean = dfm_add(mean, dfm_scale(hull->nodes[p], self->shares[p]));
    }
    mean = dfm_scale(mean, 1 / count);
    dfm_affine spread = {0};
    for (size_t p = 0; p < self->point_count; p++) {
        const dfm_vec3 offset = dfm_scale(dfm_sub(hull->nodes[p], mean), self->shares[p]);
        self->levers[p] = offset;
        spread.axes[0] = dfm_add(spread.axes[0], dfm_scale(offset, offset.x));
        spread.axes[1] = dfm_add(spread.axes[1], dfm_scale(offset, offset.y));
        spread.axes[2] = dfm_add(spread.axes[2], dfm_scale(offset, offset.z));
    }
    const dfm_affine inverse = dfm_affine_inverse(spread);
    dfm_vec3_store(self->center, dfm_add(hull->center, dfm_scale(mean, hull->size)));
    const dfm_vec3 rounding = dfm_sub(dfm_hull_place(hull, dfm_vec3_of(self->center)), mean);
    for (size_t p = 0; p < self->point_count; p++) {
        const dfm_vec3 lever = dfm_turn(inverse, self->levers[p]);
        self->shares[p] = self->shares[p] / count + dfm_dot(lever, rounding);
        self->levers[p] = dfm_scale(lever, 1 / hull->size);
    }
}

typedef struct cage_weighing {
    const dfm_cage *self;
    uint32_t points_per_task;
    dfm_mean_value solvers[MOST_CAGE_TASKS];
} cage_weighing;

static void weigh_cage_points(const void *context, deform_range range) {
    const cage_weighing *work = context;
    const dfm_cage *self = work->self;
    const dfm_mean_value *solver = &work->solvers[range.first / work->points_per_task];
    const size_t end = (size_t)range.first + range.count;
    for (size_t p = range.first; p < end; p += DFM_MEAN_VALUE_LANES) {
        const size_t count = end - p < DFM_MEAN_VALUE_LANES ? end - p : DFM_MEAN_VALUE_LANES;
        dfm_cage_pack(self, dfm_mean_value_at(solver, self->bound + 3 * p, count), p, count);
    }
}

static deform_status weigh_cage(const dfm_cage *self, const dfm_hull *hull,
                                const deform_module_bind_job *job, dfm_pool *scratch,
                                deform_error *error) {
    const uint32_t count = self->source.point_count;
    cage_weighing work = {.self = self,
                          .points_per_task =
                              LEAST_POINTS_PER_TASK *
                              (1 + count / (LEAST_POINTS_PER_TASK * MOST_CAGE_TASKS))};
    const uint32_t task_count =
        job->scheduler.parallel_for ? dfm_block_count(count, work.points_per_task) : 1;
    DFM_ASSERT(task_count <= MOST_CAGE_TASKS);
    for (uint32_t task = 0; task < task_count; task++) {
        if (!dfm_mean_value_begin(&work.solvers[task], hull, self->kernels->proxy->mean_value,
                                  self->slopes != NULL, scratch)) {
            return DFM_NO_MEMORY(error);
        }
    }
    memcpy(self->bound, job->positions, 3 * sizeof(float) * count);
    dfm_for_range(&job->scheduler, (deform_range){0, count}, work.points_per_task,
                  weigh_cage_points, &work);
    return DEFORM_OK;
}

static deform_status close_hull(const dfm_cage *self, dfm_hull *hull, dfm_pool *scratch,
                                deform_error *error) {
    if (!dfm_hull_build(hull, (deform_view){dfm_reference_cage(&self->source), 3 * sizeof(float)},
                        scratch)) {
        return DFM_NO_MEMORY(error);
    }
    if (hull->open_edge[0] != DFM_NONE) {
        return DFM_INVALID(error, "cage: not closed at the edge from vertex %u to vertex %u",
                           hull->open_edge[0], hull->open_edge[1]);
    }
    const bool is_saved = self->source.reference && self->is_loaded;
    return dfm_hull_is_solid(hull)
               ? DEFORM_OK
               : DFM_FAIL(error, is_saved ? DEFORM_ERROR_BAD_DATA : DEFORM_ERROR_INVALID_ARGUMENT,
                          "%s: encloses no volume", is_saved ? "saved: its cage" : "cage");
}

static bool make_cage_room(dfm_cage *self, const dfm_hull *hull, bool has_slopes, dfm_pool *pool) {
    const size_t count = dfm_padded(self->source.point_count);
    const uint32_t pair_count = dfm_block_count(self->point_count, 2);
    self->plane_size = pair_count + dfm_block_count(pair_count, DFM_CAGE_GROUP_PAIRS);
    self->vertex_of_point =
        dfm_pool_copy(pool, hull->cage.stencils.joints, self->point_count, sizeof(uint32_t));
    self->levers = DFM_NEW(pool, dfm_vec3, self->point_count);
    self->shares = DFM_NEW(pool, double, self->point_count);
    self->bound = DFM_NEW(pool, float, 3 * count);
    self->weights = DFM_NEW(pool, uint32_t, count * self->plane_size + DFM_CAGE_AHEAD_WORDS);
    self->slopes = has_slopes
                       ? DFM_NEW(pool, float, 3 * count * self->point_count + DFM_CAGE_AHEAD_WORDS)
                       : NULL;
    return self->vertex_of_point && self->levers && self->shares && self->bound && self->weights &&
           (self->slopes || !has_slopes);
}

static deform_status bind_to_volume(dfm_cage *self, const deform_cage_settings *settings,
                                    const deform_module_bind_job *job, dfm_builder *builder,
                                    deform_binding *binding, deform_error *error) {
    dfm_hull hull;
    dfm_record record;
    DFM_TRY(dfm_hull_begin(&hull, &self->live.part.mesh, &builder->scratch, error));
    self->point_count = hull.cage.point_count;
    DFM_TRY(dfm_check_limit((uint64_t)job->model.vertex_count * self->point_count,
                            DEFORM_MAX_CAGE_WEIGHTS, "cage: its vertices times the model's",
                            error));
    self->source = (dfm_proxy_source){.kind = DEFORM_SAVED_CAGE,
                                      .face_hash = dfm_hash_faces(&hull.cage),
                                      .options = {settings->omits_slopes},
                                      .option_names = {"omits_slopes", "an unknown option"},
                                      .point_count = job->model.vertex_count,
                                      .model = job->model.positions.data,
                                      .write = dfm_cage_write};
    DFM_TRY(dfm_live_cage_begin(&self->live, settings->driver, job, &self->source, error));
    if (self->is_loaded) {
        DFM_TRY(
            dfm_open_record(job->binder->saved, DEFORM_SAVED_CAGE, DFM_CAGE_TAGS, &record, error));
        DFM_TRY(dfm_load_source(&record, &self->source, self->point_count, builder, error));
    }
    DFM_TRY(dfm_live_cage_rest(&self->live, &self->source, self->is_loaded, job, binding, error));
    DFM_TRY(close_hull(self, &hull, &builder->scratch, error));
    if (!make_cage_room(self, &hull, !settings->omits_slopes, &builder->kept)) {
        return DFM_NO_MEMORY(error);
    }
    find_levers(self, &hull);
    binding->work_size = posed_cage_size(self);
    dfm_live_cage_add_work(&self->live, binding);
    DFM_TRY(self->is_loaded ? dfm_cage_read(self, &record, &builder->scratch, error)
                            : weigh_cage(self, &hull, job, &builder->scratch, error));
    const size_t bound_size = 3 * sizeof(float) * job->model.vertex_count;
    self->is_bound_at_rest = memcmp(self->bound, job->model.positions.data, bound_size) == 0;
    return DEFORM_OK;
}

static deform_status bind_cage(const deform_module_bind_job *job, deform_binding *binding,
                               deform_error *error) {
    dfm_cage *self = DFM_BOUND(job, dfm_cage, 1);
    binding->state = self;
    dfm_builder builder = {{.allocator = job->allocator}, {.allocator = job->allocator}};
    deform_cage_settings settings;
    if (!self) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(dfm_read_struct(&settings, sizeof settings, job->settings, "settings", error));
    DFM_TRY(dfm_check_reserved_bytes(settings.reserved, sizeof settings.reserved, error));
    DFM_TRY(
        dfm_read_struct(&self->live.part, sizeof self->live.part, settings.cage, "cage", error));
    DFM_TRY(dfm_choose_kernels(job->backend, &self->kernels, error));
    self->is_loaded = job->binder->saved.data || job->binder->saved.size > 0;
    return dfm_builder_end(&builder,
                           bind_to_volume(self, &settings, job, &builder, binding, error));
}

deform_module deform_cage_module(const deform_cage_settings *settings) {
    static const deform_module_type type = {.size = sizeof type,
                                            .kind = DEFORM_MODULE_SPACE,
                                            .bind = bind_cage,
                                            .prepare = prepare_cage,
                                            .deform = dfm_cage_deform,
                                            .derive = dfm_cage_derive};
    return (deform_module){&type, settings};
}
