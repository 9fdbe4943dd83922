/* A garment's morph targets: the body's deltas, copied and filled in as its weights are. */
#include "core/status.h"
#include "weights/garment/garment.h"

#include <float.h>

typedef struct delta_filler {
    const deform_garment *garment;
    const deform_morph_target *target;
    dfm_vec3 *body_deltas;
    dfm_fields *fields;
    bool *spare_by_panel;
} delta_filler;

static dfm_vec3 delta_beneath(const delta_filler *work, uint32_t point) {
    const dfm_skin_match *match = &work->garment->matches[point];
    dfm_vec3 sum = {0, 0, 0};
    for (size_t k = 0; k < 3; k++) {
        sum = dfm_add(sum,
                      dfm_scale(work->body_deltas[match->vertices[k]], (double)match->shares[k]));
    }
    return sum;
}

static void carry_deltas(const delta_filler *work, deform_view given, deform_buffer carried) {
    const deform_garment *garment = work->garment;
    const uint32_t *places = garment->factor.place_of_node;
    memset(work->body_deltas, 0, garment->body_vertex_count * sizeof *work->body_deltas);
    double longest = 0;
    for (uint32_t i = 0; given.data && i < work->target->delta_count; i++) {
        dfm_vec3 *sum = &work->body_deltas[work->target->indices ? work->target->indices[i] : i];
        *sum = dfm_add(*sum, dfm_vec3_at(given, i));
        longest = dfm_max(longest, dfm_length(*sum));
    }
    for (uint32_t point = 0; point < garment->point_count; point++) {
        const dfm_vec3 pulled = dfm_scale(delta_beneath(work, point), garment->pulls[point]);
        work->fields[places[point]] = (dfm_fields){{pulled.x, pulled.y, pulled.z, 0}};
    }
    dfm_inpaint(garment, work->fields, work->spare_by_panel);
    const dfm_vec3 most = {(double)FLT_MAX, (double)FLT_MAX, (double)FLT_MAX};
    for (uint32_t v = 0; v < garment->vertex_count; v++) {
        const uint32_t point = garment->point_of_vertex[v];
        const double *filled = work->fields[places[point]].at;
        dfm_vec3 delta = {filled[0], filled[1], filled[2]};
        if (garment->matches[point].confidence == 1) {
            delta = delta_beneath(work, point);
        } else if (dfm_length(delta) < 1e-4 * longest) {
            delta = (dfm_vec3){0, 0, 0}; /* A field's faint tail would make the target dense. */
        }
        dfm_vec3_store(dfm_buffer_at(carried, v),
                       dfm_lower(dfm_upper(delta, dfm_scale(most, -1)), most));
    }
}

static deform_status check_body_target(deform_morph_target *target, uint32_t vertex_count,
                                       deform_error *error) {
    const uint32_t count = target->delta_count;
    DFM_TRY(dfm_check_limit(count, target->indices ? DEFORM_MAX_ENTRIES : vertex_count,
                            "target.delta_count", error));
    DFM_TRY(dfm_check_indices(target->indices, target->indices ? count : 0, vertex_count,
                              "target.indices", "vertices", error));
    return dfm_resolve_finite(&target->deltas.positions, 3, count, "target.deltas.positions",
                              error);
}

deform_status deform_garment_morph(const deform_garment *garment,
                                   const deform_garment_morph_job *job, deform_error *error) {
    deform_garment_morph_job own;
    DFM_TRY(dfm_require(garment, "garment", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(dfm_require(own.target, "target", error));
    deform_morph_target target = *own.target;
    const uint32_t count = garment->vertex_count;
    DFM_TRY(check_body_target(&target, garment->body_vertex_count, error));
    DFM_TRY(dfm_require_array(own.deltas.data, count, "deltas.data", error));
    DFM_TRY(dfm_resolve_buffer(&own.deltas, 3 * sizeof(float), count, "deltas", error));
    dfm_pool scratch = {.allocator = garment->memory.allocator};
    delta_filler work = {.garment = garment, .target = &target};
    work.body_deltas = DFM_NEW(&scratch, dfm_vec3, garment->body_vertex_count);
    work.fields = DFM_NEW(&scratch, dfm_fields, garment->point_count);
    work.spare_by_panel = DFM_NEW(&scratch, bool, garment->factor.panel_count);
    if (!work.body_deltas || !work.fields || !work.spare_by_panel) {
        return dfm_pool_end(&scratch, DFM_NO_MEMORY(error));
    }
    carry_deltas(&work, target.deltas.positions, own.deltas);
    return dfm_pool_end(&scratch, DEFORM_OK);
}
