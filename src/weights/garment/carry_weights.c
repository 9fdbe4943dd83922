/* A garment's weights: a field over the cloth for each joint of the skin beneath it. */
#include "core/status.h"
#include "weights/garment/garment.h"
#include "weights/weights.h"

/* A filled-in weight below this is dropped, and fades in up to twice this. */
static const double faintest_weight = 0.002;

typedef struct filled_weight {
    uint32_t joint;
    float weight;
    uint32_t older; /* The point's previous one, plus 1. */
} filled_weight;

typedef struct weight_filler {
    const deform_garment *garment;
    dfm_pool *pool;
    dfm_rows beneath; /* By point: the weights of its match. */
    dfm_lists entries_of_joint;
    uint32_t *point_of_entry;
    dfm_fields *fields;
    bool *spare_by_panel;
    uint32_t *newest; /* By point: its last filled weight, plus 1. */
    filled_weight *filled;
    size_t count, capacity;
} weight_filler;

static bool prepare_filler(weight_filler *work, const dfm_influence_table *source) {
    const deform_garment *garment = work->garment;
    if (!dfm_rows_begin(&work->beneath, garment->point_count, source->joint_count, work->pool)) {
        return false;
    }
    for (uint32_t point = 0; point < garment->point_count; point++) {
        const dfm_skin_match *match = &garment->matches[point];
        for (size_t k = 0; k < 3 && garment->pulls[point] > 0; k++) {
            dfm_rows_add_vertex(&work->beneath, source, match->vertices[k],
                                (double)match->shares[k]);
        }
        dfm_rows_end(&work->beneath);
    }
    const dfm_influence_table *table = &work->beneath.table;
    work->capacity = 2 * (size_t)garment->point_count;
    work->filled = DFM_NEW(work->pool, filled_weight, work->capacity);
    work->newest = DFM_NEW(work->pool, uint32_t, garment->point_count);
    work->fields = DFM_NEW(work->pool, dfm_fields, garment->point_count);
    work->spare_by_panel = DFM_NEW(work->pool, bool, garment->factor.panel_count);
    work->point_of_entry = dfm_vertices_of_entries(table, work->pool);
    return !work->beneath.failed && work->filled && work->newest && work->fields &&
           work->spare_by_panel && work->point_of_entry &&
           dfm_lists_by_key(&work->entries_of_joint, table->joint_count, table->joints,
                            table->offsets[table->vertex_count], work->pool);
}

static bool keep_filled(weight_filler *work, uint32_t point, uint32_t joint, double weight) {
    if (work->count == work->capacity) {
        work->capacity += work->capacity / 2 + 16;
        if (work->count >= DEFORM_MAX_ENTRIES) {
            return false;
        }
        work->filled =
            dfm_pool_grow(work->pool, work->filled, work->capacity, sizeof *work->filled);
        if (!work->filled) {
            return false;
        }
    }
    work->filled[work->count++] = (filled_weight){joint, (float)weight, work->newest[point]};
    work->newest[point] = (uint32_t)work->count;
    return true;
}

static bool fill_joints(weight_filler *work, const uint32_t *joints, int count) {
    const deform_garment *garment = work->garment;
    const dfm_lists *entries = &work->entries_of_joint;
    DFM_ASSERT(count <= DFM_FIELDS_AT_ONCE);
    memset(work->fields, 0, garment->point_count * sizeof *work->fields);
    for (int k = 0; k < count; k++) {
        for (uint32_t i = entries->offsets[joints[k]]; i < entries->offsets[joints[k] + 1]; i++) {
            const uint32_t point = work->point_of_entry[entries->items[i]];
            work->fields[garment->factor.place_of_node[point]].at[k] =
                garment->pulls[point] * (double)work->beneath.table.weights[entries->items[i]];
        }
    }
    dfm_inpaint(garment, work->fields, work->spare_by_panel);
    for (uint32_t point = 0; point < garment->point_count; point++) {
        for (int k = 0; k < count; k++) {
            const double value = work->fields[garment->factor.place_of_node[point]].at[k];
            if (value > faintest_weight &&
                !keep_filled(work, point, joints[k],
                             dfm_min(value, 2 * (value - faintest_weight)))) {
                return false;
            }
        }
    }
    return true;
}

static bool fill_all_joints(weight_filler *work) {
    const dfm_lists *entries = &work->entries_of_joint;
    for (uint32_t next = 0; next < entries->count;) {
        uint32_t joints[DFM_FIELDS_AT_ONCE] = {0};
        int count = 0;
        for (; next < entries->count && count < DFM_FIELDS_AT_ONCE; next++) {
            if (entries->offsets[next + 1] > entries->offsets[next]) {
                joints[count++] = next;
            }
        }
        if (!fill_joints(work, joints, count)) {
            return false;
        }
    }
    return true;
}

static void write_point_rows(const weight_filler *work, dfm_rows *points) {
    for (uint32_t point = 0; point < work->garment->point_count; point++) {
        const bool copies = work->garment->matches[point].confidence == 1;
        for (uint32_t link = copies ? 0 : work->newest[point]; link;
             link = work->filled[link - 1].older) {
            dfm_rows_add(points, work->filled[link - 1].joint,
                         (double)work->filled[link - 1].weight);
        }
        if (points->count == 0) {
            dfm_rows_add_vertex(points, &work->beneath.table, point, 1);
        }
        dfm_rows_end(points);
    }
}

static deform_status carry_weights(const deform_weights_from_garment_desc *desc, dfm_pool *pool,
                                   deform_weights **weights, deform_error *error) {
    const deform_garment *garment = desc->garment;
    const uint32_t joint_count = desc->source->table.joint_count;
    weight_filler work = {.garment = garment, .pool = pool};
    dfm_rows points;
    dfm_rows rows;
    if (!prepare_filler(&work, &desc->source->table) || !fill_all_joints(&work) ||
        !dfm_rows_begin(&points, garment->point_count, joint_count, pool) ||
        !dfm_rows_begin(&rows, garment->vertex_count, joint_count, pool)) {
        return DFM_NO_MEMORY(error);
    }
    write_point_rows(&work, &points);
    if (points.failed || !dfm_thin_weights(garment, desc->max_influences, &points)) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t v = 0; v < garment->vertex_count; v++) {
        dfm_rows_add_vertex(&rows, &points.table, garment->point_of_vertex[v], 1);
        dfm_rows_end(&rows);
    }
    return dfm_weights_new(&rows, weights, error);
}

deform_status deform_weights_from_garment(const deform_weights_from_garment_desc *desc,
                                          deform_weights **weights, deform_error *error) {
    deform_weights_from_garment_desc own;
    dfm_pool scratch;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require(weights, "weights", error));
    DFM_TRY(dfm_require(own.garment, "garment", error));
    DFM_TRY(dfm_require(own.source, "source", error));
    DFM_TRY(dfm_check_reserved(own.reserved, error));
    if (own.source->table.vertex_count != own.garment->body_vertex_count) {
        return DFM_INVALID(error, "source: has %u vertices, but the body has %u",
                           own.source->table.vertex_count, own.garment->body_vertex_count);
    }
    DFM_TRY(dfm_pool_init(&scratch, &own.allocator, error));
    return dfm_pool_end(&scratch, carry_weights(&own, &scratch, weights, error));
}
