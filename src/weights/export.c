#include "core/containers/sort.h"
#include "core/status.h"
#include "weights/weights.h"

typedef struct exporter {
    deform_weights_export_job job;
    dfm_rows rows;
    uint32_t *steps;    /* By slot. */
    double *remainders; /* By slot. */
    uint32_t *by_remainder;
} exporter;

static bool has_larger_remainder(const void *remainders, uint32_t a, uint32_t b) {
    return ((const double *)remainders)[a] > ((const double *)remainders)[b];
}

/* Rounds down, then gives the missing steps to the largest remainders. */
static void quantize(exporter *work, uint32_t total) {
    const dfm_rows *rows = &work->rows;
    const double scale = total / dfm_rows_sum(rows);
    for (uint32_t k = 0; k < rows->count; k++) {
        const double exact = rows->sums[rows->joints[k]] * scale;
        work->steps[k] = (uint32_t)exact;
        work->remainders[k] = exact - work->steps[k];
        work->by_remainder[k] = k;
        DFM_ASSERT(work->steps[k] <= total);
        total -= work->steps[k];
    }
    dfm_sort(work->by_remainder, rows->spare, rows->count, has_larger_remainder, work->remainders);
    for (uint32_t k = 0; k < total && k < rows->count; k++) {
        work->steps[work->by_remainder[k]]++;
    }
}

static void write_vertex(exporter *work, uint32_t vertex) {
    const deform_weights_export_job *job = &work->job;
    const dfm_rows *rows = &work->rows;
    const bool as_floats = job->weight_format == DEFORM_FORMAT_F32;
    const double sum = dfm_rows_sum(rows);
    char *weights = dfm_buffer_at(job->weights, vertex);
    DFM_ASSERT(rows->count <= job->per_vertex);
    if (!as_floats && rows->count > 0) {
        quantize(work, job->weight_format == DEFORM_FORMAT_U8 ? UINT8_MAX : UINT16_MAX);
    }
    for (uint32_t k = 0; k < job->per_vertex; k++) {
        const bool used = k < rows->count && (as_floats || work->steps[k] > 0);
        dfm_write_index(dfm_buffer_at(job->joints, vertex), job->joint_format, k,
                        used ? rows->joints[k] : 0);
        if (as_floats) {
            const float weight = used ? (float)(rows->sums[rows->joints[k]] / sum) : 0;
            memcpy(weights + k * sizeof weight, &weight, sizeof weight);
        } else {
            dfm_write_index(weights, job->weight_format, k, used ? work->steps[k] : 0);
        }
    }
}

static deform_status check_job(deform_weights_export_job *job, const dfm_influence_table *table,
                               deform_error *error) {
    DFM_TRY(dfm_resolve_index_format(&job->joint_format, "joint_format", error));
    DFM_TRY(dfm_resolve_weight_format(&job->weight_format, "weight_format", error));
    if (job->per_vertex == 0) {
        return DFM_INVALID(error, "per_vertex: 0");
    }
    DFM_TRY(dfm_check_limit((uint64_t)job->per_vertex * table->vertex_count, DEFORM_MAX_ENTRIES,
                            "per_vertex times the vertex count", error));
    DFM_TRY(dfm_require_array(job->joints.data, table->vertex_count, "joints.data", error));
    DFM_TRY(dfm_require_array(job->weights.data, table->vertex_count, "weights.data", error));
    const size_t joint_size = dfm_format_size(job->joint_format);
    for (uint32_t i = 0; i < table->offsets[table->vertex_count]; i++) {
        if ((uint64_t)table->joints[i] >> 8 * joint_size != 0) {
            return DFM_INVALID(error, "joint_format: too narrow for joint %u", table->joints[i]);
        }
    }
    DFM_TRY(dfm_resolve_buffer(&job->joints, job->per_vertex * joint_size, table->vertex_count,
                               "joints", error));
    return dfm_resolve_buffer(&job->weights, job->per_vertex * dfm_format_size(job->weight_format),
                              table->vertex_count, "weights", error);
}

deform_status deform_weights_export(const deform_weights *weights,
                                    const deform_weights_export_job *job, deform_error *error) {
    exporter work;
    DFM_TRY(dfm_require(weights, "weights", error));
    DFM_TRY(dfm_read_struct(&work.job, sizeof work.job, job, "job", error));
    const dfm_influence_table *table = &weights->table;
    DFM_TRY(check_job(&work.job, table, error));
    dfm_pool scratch = dfm_weights_scratch(weights);
    work.steps = DFM_NEW(&scratch, uint32_t, table->joint_count);
    work.remainders = DFM_NEW(&scratch, double, table->joint_count);
    work.by_remainder = DFM_NEW(&scratch, uint32_t, table->joint_count);
    if (!work.steps || !work.remainders || !work.by_remainder ||
        !dfm_rows_begin(&work.rows, 0, table->joint_count, &scratch)) {
        return dfm_pool_end(&scratch, DFM_NO_MEMORY(error));
    }
    for (uint32_t v = 0; v < table->vertex_count; v++) {
        dfm_rows_add_vertex(&work.rows, table, v, 1);
        dfm_rows_prune(&work.rows, work.job.per_vertex, 0);
        write_vertex(&work, v);
        dfm_rows_discard(&work.rows);
    }
    return dfm_pool_end(&scratch, DEFORM_OK);
}
