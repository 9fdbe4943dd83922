/* The edits that look at one vertex at a time: normalising and pruning. */
#include "core/status.h"
#include "weights/weights.h"

static void add_with_locks(dfm_rows *rows, const dfm_influence_table *table, uint32_t vertex,
                           const bool *locked) {
    double free_sum = 0;
    double locked_sum = 0;
    for (uint32_t i = table->offsets[vertex]; i < table->offsets[vertex + 1]; i++) {
        if (locked && locked[table->joints[i]]) {
            locked_sum += (double)table->weights[i];
        } else {
            free_sum += (double)table->weights[i];
        }
    }
    const bool has_room = free_sum > 0 && locked_sum <= 1;
    for (uint32_t i = table->offsets[vertex]; i < table->offsets[vertex + 1]; i++) {
        const double weight = (double)table->weights[i];
        if (locked && locked[table->joints[i]]) {
            dfm_rows_add(rows, table->joints[i], has_room ? weight : weight / locked_sum);
        } else if (has_room) {
            dfm_rows_add(rows, table->joints[i], weight * (1 - locked_sum) / free_sum);
        }
    }
}

deform_status deform_weights_normalize(deform_weights *weights,
                                       const deform_weights_normalize_job *job,
                                       deform_error *error) {
    deform_weights_normalize_job own;
    DFM_TRY(dfm_require(weights, "weights", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    dfm_pool scratch = dfm_weights_scratch(weights);
    dfm_rows rows;
    rows.failed =
        !dfm_rows_begin(&rows, weights->table.vertex_count, weights->table.joint_count, &scratch);
    for (uint32_t v = 0; v < weights->table.vertex_count && !rows.failed; v++) {
        add_with_locks(&rows, &weights->table, v, own.locked);
        dfm_rows_end_unscaled(&rows);
    }
    return dfm_pool_end(&scratch, dfm_weights_replace(weights, &rows, error));
}

deform_status deform_weights_prune(deform_weights *weights, const deform_weights_prune_job *job,
                                   deform_error *error) {
    deform_weights_prune_job own;
    DFM_TRY(dfm_require(weights, "weights", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(dfm_check_between(own.min_weight, 0, 1, "min_weight", error));
    dfm_pool scratch = dfm_weights_scratch(weights);
    dfm_rows rows;
    rows.failed =
        !dfm_rows_begin(&rows, weights->table.vertex_count, weights->table.joint_count, &scratch);
    for (uint32_t v = 0; v < weights->table.vertex_count && !rows.failed; v++) {
        dfm_rows_add_vertex(&rows, &weights->table, v, 1);
        dfm_rows_prune(&rows, own.max_influences, (double)own.min_weight);
        dfm_rows_end(&rows);
    }
    return dfm_pool_end(&scratch, dfm_weights_replace(weights, &rows, error));
}
