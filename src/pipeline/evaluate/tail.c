/* From the stream to the host's arrays. */
#include "pipeline/evaluate/tail.h"
#include "core/status.h"
#include "core/tasks.h"

#include <string.h>

enum { POINT_BYTES = 3 * sizeof(float) };

uint32_t dfm_part_of(const dfm_model *model, uint32_t point) {
    DFM_ASSERT(point < model->mesh.vertex_count);
    uint32_t low = 0;
    uint32_t high = model->part_count;
    while (high - low > 1) {
        const uint32_t middle = (low + high) / 2;
        if (model->first_points[middle] <= point) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

static deform_buffer tangents_of_part(const deform_character_job *job, uint32_t part) {
    return job->tangents ? job->tangents[part] : (deform_buffer){0};
}

static bool has_bad_stride(const dfm_model *model, deform_buffer buffer, size_t element_size) {
    return buffer.data && buffer.stride != 0 &&
           (buffer.stride < element_size ||
            buffer.stride > SIZE_MAX / 2 / (model->mesh.vertex_count + (size_t)1));
}

static deform_status check_tangents(const dfm_model *model, const deform_character_job *job,
                                    uint32_t p, deform_error *error) {
    const deform_buffer buffer = tangents_of_part(job, p);
    const deform_part *part = &model->parts[p];
    if (buffer.data && !(model->normals && job->outputs[p].positions.data)) {
        return DFM_INVALID(error, "tangents[%u]: they need positions, and has_normals", p);
    }
    if (buffer.data && part->mesh.vertex_count > 0 && !part->tangents.data && !part->uvs.data) {
        return DFM_INVALID(error, "tangents[%u]: set, but the part has no tangents or uvs", p);
    }
    if (has_bad_stride(model, buffer, 4 * sizeof(float))) {
        return DFM_INVALID(error, "tangents[%u]: a stride of %zu bytes", p, buffer.stride);
    }
    return DEFORM_OK;
}

deform_status dfm_check_outputs(const dfm_model *model, const deform_character_job *job,
                                deform_error *error) {
    DFM_TRY(dfm_require_array(job->outputs, model->part_count, "outputs", error));
    for (uint32_t p = 0; p < model->part_count; p++) {
        const deform_part_output *output = &job->outputs[p];
        if (output->normals.data && !(model->normals && output->positions.data)) {
            return DFM_INVALID(error, "outputs[%u].normals: they need positions, and has_normals",
                               p);
        }
        for (int k = 0; k < 2; k++) {
            const deform_buffer buffer = k == 0 ? output->positions : output->normals;
            if (has_bad_stride(model, buffer, POINT_BYTES)) {
                return DFM_INVALID(error, "outputs[%u]: a stride of %zu bytes", p, buffer.stride);
            }
        }
        DFM_TRY(check_tangents(model, job, p, error));
    }
    return DEFORM_OK;
}

void dfm_write_positions(const dfm_model *model, const deform_part_output *outputs,
                         deform_range range, const float *positions) {
    for (uint32_t part = dfm_part_of(model, range.first); range.count > 0; part++) {
        DFM_ASSERT(part < model->part_count);
        const deform_buffer buffer = outputs[part].positions;
        const size_t first = range.first - model->first_points[part];
        const uint32_t left = model->first_points[part + 1] - range.first;
        const uint32_t count = left < range.count ? left : range.count;
        const bool is_packed = buffer.stride == 0 || buffer.stride == POINT_BYTES;
        if (buffer.data && is_packed) {
            memcpy((char *)buffer.data + first * POINT_BYTES, positions,
                   (size_t)count * POINT_BYTES);
        }
        for (size_t i = 0; buffer.data && !is_packed && i < count; i++) {
            memcpy((char *)buffer.data + (first + i) * buffer.stride, positions + 3 * i,
                   POINT_BYTES);
        }
        positions += 3 * (size_t)count;
        range = (deform_range){range.first + count, range.count - count};
    }
}

typedef struct merger {
    const deform_instance *instance;
    const deform_part_output *outputs;
} merger;

static void merge_range(const void *context, deform_range range) {
    const merger *work = context;
    const deform_instance *instance = work->instance;
    float merged[3 * DFM_CHUNK];
    for (uint32_t done = 0; done < range.count; done += DFM_CHUNK) {
        const deform_range chunk = {
            range.first + done, range.count - done < DFM_CHUNK ? range.count - done : DFM_CHUNK};
        const float *so_far = dfm_originals(instance->prototype) + 3 * (size_t)chunk.first;
        double sum = 0;
        for (uint32_t b = 0; b < instance->rig->branch_count; b++) {
            const double weight = (double)instance->branch_weights[b];
            if (weight == 0) {
                continue; /* It may never have run, and then has no result. */
            }
            const float *branch = (const float *)instance->runs[instance->rig->branches[b]]
                                      .result.planes[DFM_POSITIONS] +
                                  3 * (size_t)chunk.first;
            if (sum > 0) {
                const dfm_mix_arguments mix = {.output = merged,
                                               .start = so_far,
                                               .to = branch,
                                               .from = so_far,
                                               .weight = (float)(weight / (sum + weight)),
                                               .count = chunk.count};
                instance->prototype->kernels->mix(&mix);
            }
            so_far = sum > 0 ? merged : branch;
            sum += weight;
        }
        dfm_write_positions(&instance->prototype->model, work->outputs, chunk, so_far);
    }
}

void dfm_merge_branches(const deform_instance *instance, const deform_character_job *job) {
    dfm_for_range(&job->scheduler, (deform_range){0, instance->prototype->model.mesh.vertex_count},
                  DFM_POINTS_PER_TASK, merge_range, &(merger){instance, job->outputs});
}

deform_status dfm_write_normals(const dfm_model *model, const deform_character_job *job,
                                deform_error *error) {
    for (uint32_t p = 0; p < model->part_count; p++) {
        const deform_part_output *output = &job->outputs[p];
        const deform_normals_job normals = {
            .size = sizeof normals,
            .positions = {output->positions.data, output->positions.stride},
            .normals = output->normals,
            .scheduler = job->scheduler,
            .tangents = tangents_of_part(job, p)};
        if (normals.normals.data || normals.tangents.data) {
            DFM_TRY(deform_normals_evaluate(model->normals[p], &normals, error));
        }
    }
    return DEFORM_OK;
}
