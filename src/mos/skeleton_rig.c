/* Rigging a whole skeleton. Automatic weights share each point among chains and tell where along
 * each it belongs; a closest point alone would jump on the inside of a bent chain. The strategy
 * then weighs that place, in each chain by itself, and anchors firm up the result. */
#include "core/status.h"
#include "core/tasks.h"
#include "geometry/math/quaternion.h"
#include "geometry/subdivision/bspline.h"
#include "mos/muscles.h"
#include "mos/thinning.h"

/* Cutting a point down to four joints leaves steps in its weights, which show as stretched edges.
 */
enum { RING = 4, DEFAULT_JOINTS = 12 };

/* For each vertex. A hip needs more than the 8 that a shader takes, or its skin shows a ridge. */
enum { MOST_STATIONS = 12, MOST_LITERAL_STATIONS = 8 };

/* Turning blends do not collapse, so they can be wider than linear ones. */
static const float default_softness = 1.2f;
static const double default_spacing = 2;
static const double least_weight = 0.005;

/* The tube is thin because its controls follow single joints, and a wide one would fold. */
static const double cage_radius = 0.05;

typedef struct rigger {
    deform_mos_from_skeleton_desc desc;
    dfm_auto_binder binder;
    dfm_chains chains;
    dfm_visits visits;
    dfm_anchors anchors;

    uint32_t per_station;
    uint32_t control_count;
    deform_mos_control *controls;
    dfm_mos_extras extras;
    dfm_rows visit_rows;
} rigger;

/* A point visits each chain of its joints once, so there are far fewer visits than weights. */
static bool allocate_visits(rigger *work) {
    const dfm_influence_table *points = &work->binder.points.table;
    uint32_t *last_visitor =
        DFM_NEW(work->binder.scratch, uint32_t, work->chains.count); /* Plus 1. */
    size_t count = 0;
    for (uint32_t p = 0; last_visitor && p < points->vertex_count; p++) {
        for (uint32_t i = points->offsets[p]; i < points->offsets[p + 1]; i++) {
            DFM_ASSERT(work->chains.links[points->joints[i]].chain < work->chains.count);
            uint32_t *visitor = &last_visitor[work->chains.links[points->joints[i]].chain];
            count += *visitor != p + 1;
            *visitor = p + 1;
        }
    }
    work->visits.visits = DFM_NEW(work->binder.scratch, dfm_visit, count);
    work->visits.visit_of_entry =
        DFM_NEW(work->binder.scratch, uint32_t, points->offsets[points->vertex_count]);
    return last_visitor && work->visits.visits && work->visits.visit_of_entry;
}

static void visit_point(rigger *work, uint32_t point) {
    const dfm_influence_table *points = &work->binder.points.table;
    const dfm_vec3 position = work->binder.surface->net.positions[point];
    dfm_visit *first = work->visits.visits + work->visits.count;
    for (uint32_t i = points->offsets[point]; i < points->offsets[point + 1]; i++) {
        const dfm_link *link = &work->chains.links[points->joints[i]];
        dfm_visit *visit = first;
        while (visit < work->visits.visits + work->visits.count && visit->chain != link->chain) {
            visit++;
        }
        if (visit == work->visits.visits + work->visits.count) {
            work->visits.count++;
        }
        work->visits.visit_of_entry[i] = (uint32_t)(visit - work->visits.visits);
        visit->chain = link->chain;
        visit->share += (double)points->weights[i];
        visit->station += (double)points->weights[i] *
                          (link->first_station +
                           link->span_count * dfm_segment_share(link->start, link->end, position));
    }
    for (dfm_visit *visit = first; visit < work->visits.visits + work->visits.count; visit++) {
        const dfm_chain *chain = &work->chains.chains[visit->chain];
        const dfm_curve curve = {
            .controls = {work->chains.stations + chain->first_station, sizeof(deform_mos_control)},
            .count = chain->station_count};
        visit->station /= visit->share;
        visit->center = dfm_curve_at(&curve, visit->station).position;
    }
}

static bool place_controls(rigger *work) {
    const uint32_t chain_control_count = work->per_station * work->chains.station_count;
    if (!dfm_anchors_plan(&work->anchors, &work->chains, &work->binder, chain_control_count)) {
        return false;
    }
    work->control_count = chain_control_count + work->anchors.control_count;
    work->controls = DFM_NEW(work->binder.scratch, deform_mos_control, work->control_count);
    const bool has_pivots = work->per_station > 1 && work->desc.form == DEFORM_MOS_TURNING;
    float *levers =
        has_pivots ? DFM_NEW(work->binder.scratch, float, 3 * (size_t)work->control_count) : NULL;
    work->extras.levers = levers;
    if (!work->controls || (has_pivots && !levers)) {
        return false;
    }
    for (uint32_t c = 0; c < chain_control_count; c++) {
        deform_mos_control *control = &work->controls[c];
        *control = work->chains.stations[c / work->per_station];
        const double radius =
            work->per_station > 1 ? cage_radius * work->chains.links[control->joint].radius : 0;
        const dfm_vec3 spoke = {0, radius * cos(c % RING * DFM_PI / 2),
                                radius * sin(c % RING * DFM_PI / 2)};
        const dfm_vec3 outward = dfm_rotate(dfm_quat_of(control->rotation), spoke);
        dfm_vec3_store(control->position, dfm_add(dfm_vec3_of(control->position), outward));
        if (levers) {
            dfm_vec3_store(levers + 3 * (size_t)c, dfm_scale(outward, -1));
        }
    }
    dfm_anchors_place(&work->anchors, &work->chains, work->controls);
    return true;
}

/* A bone's tip, or the tube round it, can lie beyond both the mesh and the joints. */
static deform_status check_reach(const rigger *work, deform_error *error) {
    for (uint32_t c = 0; c < work->control_count; c++) {
        const deform_mos_control *control = &work->controls[c];
        if (!isfinite(dfm_length(dfm_vec3_of(control->position)) + (double)control->knuckle)) {
            return DFM_INVALID(error, "world[%d]: its bone reaches past the range of a float",
                               control->joint);
        }
    }
    return DEFORM_OK;
}

static bool make_tube(deform_mesh *controls, dfm_pool *pool) {
    DFM_ASSERT(controls->vertex_count >= 2 * RING && controls->vertex_count % RING == 0);
    const uint32_t count = controls->vertex_count - RING;
    uint32_t *corners = DFM_NEW(pool, uint32_t, 4 * (size_t)count);
    uint32_t *sizes = DFM_NEW(pool, uint32_t, count);
    for (uint32_t f = 0; corners && sizes && f < count; f++) {
        const uint32_t next = f - f % RING + (f + 1) % RING;
        memcpy(corners + 4 * (size_t)f, (uint32_t[]){f, next, next + RING, f + RING},
               4 * sizeof *corners);
        sizes[f] = 4;
    }
    controls->face_count = count;
    controls->indices = corners;
    controls->face_sizes = sizes;
    return corners && sizes;
}

/* Distances in space would hang on the lengths of the bones, and on how a chain curls at rest. So
 * they are taken along a line with a station at each whole number. */
static deform_status weigh_straightened(rigger *work, deform_mos_weigh_job job,
                                        const uint32_t *visits, uint32_t first_control,
                                        deform_error *error) {
    float *line = DFM_NEW(work->binder.scratch, float, 3 * (size_t)job.controls.vertex_count);
    float *places = DFM_NEW(work->binder.scratch, float, 3 * (size_t)job.count);
    if (!line || !places) {
        return DFM_NO_MEMORY(error);
    }
    for (size_t c = 0; c < job.controls.vertex_count; c++) {
        line[3 * c] = (float)c;
    }
    for (size_t i = 0; i < job.count; i++) {
        places[3 * i] = (float)work->visits.visits[visits[i]].station;
    }
    job.controls.positions = (deform_view){line, 3 * sizeof(float)};
    job.positions.data = places;
    return dfm_mos_weigh(dfm_rounded_strategy(work->desc.strategy), job, first_control,
                         &work->visit_rows, error);
}

static deform_status weigh_chain(rigger *work, const dfm_chain *chain, const uint32_t *visits,
                                 uint32_t count, const float *places, deform_error *error) {
    const uint32_t first_control = work->per_station * chain->first_station;
    deform_mos_weigh_job job = {
        .count = count,
        .positions = {places, 3 * sizeof(float)},
        .controls = {.vertex_count = work->per_station * chain->station_count,
                     .positions = {work->controls + first_control, sizeof *work->controls},
                     .index_format = DEFORM_FORMAT_U32}};
    for (uint32_t i = 0; i < count; i++) {
        work->visits.visits[visits[i]].row = work->visit_rows.table.vertex_count + i;
    }
    if (dfm_goes_by_distance(work->desc.strategy)) {
        return weigh_straightened(work, job, visits, first_control, error);
    }
    /* A bone of no length or no girth has no tube. */
    const dfm_link *link = &work->chains.links[chain->first_joint];
    const double length = dfm_distance(link->start, link->end);
    const bool is_point = dfm_min(length, cage_radius * link->radius) <=
                          1e-4 * dfm_max(length, work->binder.surface->net.unit);
    if (work->per_station > 1 && !make_tube(&job.controls, work->binder.scratch)) {
        return DFM_NO_MEMORY(error);
    }
    return dfm_mos_weigh(is_point && work->per_station > 1 ? deform_mos_bspline()
                                                           : work->desc.strategy,
                         job, first_control, &work->visit_rows, error);
}

/* A cage is asked about the side of the tube that faces the point. */
static deform_status weigh_visits(rigger *work, deform_error *error) {
    dfm_pool *pool = work->binder.scratch;
    const dfm_influence_table *points = &work->binder.points.table;
    uint32_t *keys = DFM_NEW(pool, uint32_t, work->visits.count);
    dfm_vec3 *targets = DFM_NEW(pool, dfm_vec3, work->visits.count);
    float *places = DFM_NEW(pool, float, 3 * (size_t)work->visits.count);
    dfm_lists lists;
    for (uint32_t p = 0; keys && targets && p < points->vertex_count; p++) {
        for (uint32_t i = points->offsets[p]; i < points->offsets[p + 1]; i++) {
            const dfm_visit *visit = &work->visits.visits[work->visits.visit_of_entry[i]];
            keys[work->visits.visit_of_entry[i]] = visit->chain;
            targets[work->visits.visit_of_entry[i]] =
                dfm_lerp(visit->center, work->binder.surface->net.positions[p],
                         work->per_station > 1 ? cage_radius : 0);
        }
    }
    if (!keys || !targets || !places ||
        !dfm_lists_by_key(&lists, work->chains.count, keys, work->visits.count, pool) ||
        !dfm_rows_begin(&work->visit_rows, work->visits.count, work->control_count, pool)) {
        return DFM_NO_MEMORY(error);
    }
    for (size_t i = 0; i < work->visits.count; i++) {
        dfm_vec3_store(places + 3 * i, targets[lists.items[i]]);
    }
    for (uint32_t c = 0; c < work->chains.count; c++) {
        const size_t first = lists.offsets[c];
        DFM_TRY(weigh_chain(work, &work->chains.chains[c], lists.items + first,
                            lists.offsets[c + 1] - lists.offsets[c], places + 3 * first, error));
    }
    DFM_ASSERT(work->visit_rows.table.vertex_count == work->visits.count);
    return DEFORM_OK;
}

static void write_vertex(const rigger *work, uint32_t point, dfm_rows *rows) {
    const dfm_influence_table *points = &work->binder.points.table;
    for (uint32_t i = points->offsets[point]; i < points->offsets[point + 1]; i++) {
        const dfm_visit *visit = &work->visits.visits[work->visits.visit_of_entry[i]];
        const double weight = (double)points->weights[i];
        const double anchored =
            dfm_anchors_add(&work->anchors, &work->chains, points->joints[i],
                            work->binder.surface->net.positions[point], weight, visit->share, rows);
        dfm_rows_add_vertex(rows, &work->visit_rows.table, visit->row, weight - anchored);
    }
    const bool is_literal = work->desc.form == DEFORM_MOS_LITERAL;
    dfm_rows_taper(rows, (is_literal ? MOST_LITERAL_STATIONS : MOST_STATIONS) * work->per_station);
    dfm_rows_prune(rows, 0, least_weight / work->per_station);
    dfm_rows_end(rows);
}

static deform_status build(rigger *work, dfm_builder *builder, deform_mos **mos,
                           deform_error *error) {
    if (work->binder.desc.softness == 0) {
        work->binder.desc.softness = default_softness;
    }
    if (work->binder.desc.max_influences == 0) {
        work->binder.desc.max_influences = DEFAULT_JOINTS;
    }
    /* Weigh the points on the joints, and lay chains along those. */
    DFM_TRY(dfm_auto_bind(&work->binder, error));
    const deform_surface *surface = work->binder.surface;
    const dfm_influence_table *points = &work->binder.points.table;
    if (!dfm_chains_build(&work->chains, &work->binder,
                          work->desc.spacing > 0 ? (double)work->desc.spacing : default_spacing) ||
        !allocate_visits(work)) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(dfm_check_limit((uint64_t)RING * work->chains.station_count, DEFORM_MAX_JOINTS / 4,
                            "joint_count: the controls", error));
    /* Find where along its chains each point belongs. */
    for (uint32_t p = 0; p < points->vertex_count; p++) {
        visit_point(work, p);
    }
    dfm_rows rows;
    if (!place_controls(work) ||
        !dfm_rows_begin(&rows, surface->vertex_count, work->control_count, &builder->scratch)) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(check_reach(work, error));
    /* Weigh those places on the controls, and sum them for each vertex. */
    DFM_TRY(weigh_visits(work, error));
    for (uint32_t v = 0; v < surface->vertex_count; v++) {
        write_vertex(work, surface->point_of_vertex[v], &rows);
    }
    const deform_mos_desc desc = {.vertex_count = surface->vertex_count,
                                  .joint_count = work->binder.desc.joint_count,
                                  .rest = work->desc.rest,
                                  .control_count = work->control_count,
                                  .controls = work->controls,
                                  .form = work->desc.form,
                                  .backend = work->desc.backend,
                                  .max_influences = work->desc.max_influences,
                                  .reserved = work->desc.reserved};
    DFM_TRY(dfm_report(&work->binder.desc.progress, 1, error));
    if (rows.failed ||
        !dfm_plan_muscles(&work->chains, &work->anchors, work->binder.desc.parents,
                          work->per_station, &rows.table, &builder->scratch, &work->extras) ||
        !dfm_thin_controls(&desc, &work->extras, &work->binder, &rows.table)) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(dfm_mos_bind(&desc, &rows.table, work->extras, builder, mos, error));
    dfm_report_decisions(&work->binder);
    return DEFORM_OK;
}

deform_status deform_mos_from_skeleton(const deform_mos_from_skeleton_desc *desc, deform_mos **mos,
                                       deform_error *error) {
    rigger work = {0};
    dfm_builder builder;
    DFM_TRY(dfm_read_struct(&work.desc, sizeof work.desc, desc, "desc", error));
    DFM_TRY(dfm_read_struct(&work.binder.desc, sizeof work.binder.desc, work.desc.weights,
                            "weights", error));
    DFM_TRY(dfm_require(mos, "mos", error));
    DFM_TRY(dfm_check_between(work.desc.spacing, work.desc.spacing == 0 ? 0 : 0.1f, 10, "spacing",
                              error));
    DFM_TRY(dfm_builder_begin(&builder, &work.binder.desc.allocator, error));
    work.binder.scratch = &builder.scratch;
    work.per_station = work.desc.strategy.wants_cage ? RING : 1;
    return dfm_builder_end(&builder, build(&work, &builder, mos, error));
}
