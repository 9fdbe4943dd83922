#include "weights/garment/garment.h"

#include "core/status.h"

#include <float.h>

static void share_out_areas(const dfm_net *net, double *areas) {
    for (uint32_t triangle = 0; triangle < net->triangle_count; triangle++) {
        const double third = dfm_length(dfm_net_area_vector(net, triangle)) / 6;
        for (size_t k = 0; k < 3; k++) {
            areas[net->corners[3 * (size_t)triangle + k]] += third;
        }
    }
}

static bool fit_cloth_to_body(dfm_fitting *work) {
    deform_garment *garment = work->garment;
    dfm_pool *kept = &garment->memory;
    garment->point_of_vertex =
        dfm_pool_copy(kept, work->cloth->point_of_vertex, garment->vertex_count, sizeof(uint32_t));
    garment->confidence = DFM_NEW(kept, float, garment->vertex_count);
    garment->matches = DFM_NEW(kept, dfm_skin_match, garment->point_count);
    garment->pulls = DFM_NEW(kept, double, garment->point_count);
    work->areas = DFM_NEW(work->scratch, double, garment->point_count);
    work->ties = DFM_NEW(work->scratch, dfm_cloth_tie, garment->point_count);
    if (!garment->point_of_vertex || !garment->confidence || !garment->matches || !garment->pulls ||
        !work->areas || !work->ties || !dfm_find_facings(work)) {
        return false;
    }
    /* Match cloth to skin, tie layers of cloth together, and factor the system that fills in. */
    share_out_areas(&work->cloth->net, work->areas);
    dfm_match_skin(work);
    if (!dfm_tie_cloth(work) || !dfm_factor_cloth(work)) {
        return false;
    }
    for (uint32_t v = 0; v < garment->vertex_count; v++) {
        garment->confidence[v] = garment->matches[garment->point_of_vertex[v]].confidence;
    }
    return true;
}

static deform_status check_garment_desc(const deform_garment_desc *desc, deform_error *error) {
    DFM_TRY(dfm_require(desc->body, "body", error));
    DFM_TRY(dfm_require(desc->cloth, "cloth", error));
    DFM_TRY(dfm_check_between(desc->max_distance, 0, FLT_MAX, "max_distance", error));
    DFM_TRY(dfm_check_between(desc->max_angle, 0, (float)(DFM_PI / 2), "max_angle", error));
    if (desc->body->net.triangle_count == 0 && desc->cloth->vertex_count > 0) {
        return DFM_INVALID(error, "body: has no faces");
    }
    return desc->max_distance > 0 ? DEFORM_OK
                                  : dfm_check_garment_place(desc->body, desc->cloth, error);
}

deform_status deform_garment_create(const deform_garment_desc *desc, deform_garment **garment,
                                    deform_error *error) {
    deform_garment_desc own;
    dfm_pool scratch;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require(garment, "garment", error));
    DFM_TRY(check_garment_desc(&own, error));
    DFM_TRY(dfm_pool_init(&scratch, &own.allocator, error));
    dfm_pool kept = scratch;
    dfm_fitting work = {.garment = DFM_NEW(&kept, deform_garment, 1),
                        .body = own.body,
                        .cloth = own.cloth,
                        .max_distance = own.max_distance > 0 ? (double)own.max_distance
                                                             : 0.025 * own.body->net.unit,
                        .max_angle = own.max_angle > 0 ? (double)own.max_angle : 35 * DFM_PI / 180,
                        .scheduler = &own.scheduler,
                        .scratch = &scratch};
    if (!work.garment) {
        return DFM_NO_MEMORY(error);
    }
    *work.garment = (deform_garment){.memory = kept,
                                     .body_vertex_count = own.body->vertex_count,
                                     .vertex_count = own.cloth->vertex_count,
                                     .point_count = own.cloth->net.point_count,
                                     .piece_count = own.cloth->piece_count,
                                     .max_distance = (float)work.max_distance};
    if (!fit_cloth_to_body(&work)) {
        deform_garment_destroy(work.garment);
        return dfm_pool_end(&scratch, DFM_NO_MEMORY(error));
    }
    *garment = work.garment;
    return dfm_pool_end(&scratch, DEFORM_OK);
}

void deform_garment_destroy(deform_garment *garment) {
    if (garment) {
        dfm_pool_release(&garment->memory);
    }
}

deform_status deform_garment_get_info(const deform_garment *garment, deform_garment_info *info,
                                      deform_error *error) {
    DFM_TRY(dfm_require(garment, "garment", error));
    deform_garment_info values;
    memset(&values, 0, sizeof values);
    values.vertex_count = garment->vertex_count;
    values.piece_count = garment->piece_count;
    values.max_distance = garment->max_distance;
    values.confidence = garment->confidence;
    for (uint32_t v = 0; v < garment->vertex_count; v++) {
        values.matched_count += garment->confidence[v] > 0;
    }
    return dfm_write_struct(info, &values, sizeof values, "info", error);
}
