#include "skin/frames/bonds.h"

#include "core/containers/heap.h"
#include "core/containers/lists.h"
#include "core/status.h"
#include "kernel/dispatch.h"

#include <cglm/cglm.h>

deform_status dfm_check_bonds(const dfm_influence_table *table, deform_error *error) {
    for (uint32_t v = 0; v < table->vertex_count; v++) {
        if (dfm_influence_count(table, v) > DEFORM_MAX_ROTATIONS) {
            return DFM_FAIL(error, DEFORM_ERROR_LIMIT,
                            "influences: %u on vertex %u, but this method's limit is %u",
                            dfm_influence_count(table, v), v, DEFORM_MAX_ROTATIONS);
        }
    }
    return DEFORM_OK;
}

static bool find_neighbors(dfm_bonds *bonds, const dfm_influence_table *table,
                           dfm_builder *builder) {
    const uint32_t entry_count = table->offsets[table->vertex_count];
    uint32_t *vertex_of_entry = dfm_vertices_of_entries(table, &builder->scratch);
    dfm_lists entries;
    dfm_rows rows;
    if (!vertex_of_entry ||
        !dfm_lists_by_key(&entries, table->joint_count, table->joints, entry_count,
                          &builder->scratch) ||
        !dfm_rows_begin(&rows, table->joint_count, table->joint_count, &builder->scratch)) {
        return false;
    }
    for (uint32_t c = 0; c < table->joint_count; c++) {
        for (const uint32_t *entry = entries.items + entries.offsets[c];
             entry < entries.items + entries.offsets[c + 1]; entry++) {
            dfm_rows_add_vertex(&rows, table, vertex_of_entry[*entry],
                                (double)table->weights[*entry]);
        }
        dfm_rows_end(&rows);
    }
    bonds->neighbors = rows.table;
    return !rows.failed && dfm_keep_influences(&bonds->neighbors, &builder->kept);
}

/* Prim's spanning tree, over the strongest bonds. */
bool dfm_bonds_plan(dfm_bonds *bonds, dfm_builder *builder) {
    const dfm_influence_table *neighbors = &bonds->neighbors;
    const uint32_t frame_count = neighbors->vertex_count;
    DFM_ASSERT(neighbors->joint_count == frame_count);
    float *strongest = DFM_NEW(&builder->scratch, float, frame_count); /* Infinite once placed. */
    uint32_t *leaders = DFM_NEW(&builder->scratch, uint32_t, frame_count);
    bonds->steps = DFM_NEW(&builder->kept, dfm_sign_step, frame_count);
    dfm_heap queue;
    if (!strongest || !leaders || !bonds->steps ||
        !dfm_heap_init(&queue, frame_count, &builder->scratch)) {
        return false;
    }
    uint32_t count = 0;
    for (uint32_t start = 0; start < frame_count; start++) {
        if (strongest[start] < INFINITY) {
            leaders[start] = start;
            dfm_heap_push(&queue, start, 0);
        }
        while (queue.count > 0) {
            const uint32_t frame = dfm_heap_pop(&queue);
            bonds->steps[count++] = (dfm_sign_step){frame, leaders[frame]};
            strongest[frame] = INFINITY;
            for (uint32_t i = neighbors->offsets[frame]; i < neighbors->offsets[frame + 1]; i++) {
                if (neighbors->weights[i] > strongest[neighbors->joints[i]]) {
                    strongest[neighbors->joints[i]] = neighbors->weights[i];
                    leaders[neighbors->joints[i]] = frame;
                    dfm_heap_push(&queue, neighbors->joints[i], 1 / neighbors->weights[i]);
                }
            }
        }
    }
    DFM_ASSERT(count == frame_count);
    return true;
}

bool dfm_bonds_build(dfm_bonds *bonds, const dfm_influence_table *table, dfm_builder *builder) {
    return find_neighbors(bonds, table, builder) && dfm_bonds_plan(bonds, builder);
}

static inline float agreement(const float *frames, size_t first, size_t second) {
    vec4 a;
    vec4 b;
    memcpy(a, frames + DFM_FRAME_FLOATS * first, sizeof a);
    memcpy(b, frames + DFM_FRAME_FLOATS * second, sizeof b);
    return glm_vec4_dot(a, b);
}

void dfm_agree_on_signs(const dfm_bonds *bonds, float *frames, size_t quaternion_count) {
    DFM_ASSERT(4 * quaternion_count <= DFM_FRAME_FLOATS);
    for (const dfm_sign_step *step = bonds->steps;
         step < bonds->steps + bonds->neighbors.vertex_count; step++) {
        if (agreement(frames, step->frame, step->leader) < 0) {
            float *frame = frames + (size_t)DFM_FRAME_FLOATS * step->frame;
            for (size_t k = 0; k < 4 * quaternion_count; k++) {
                frame[k] = -frame[k];
            }
        }
    }
}

bool dfm_signs_agree(const dfm_bonds *bonds, const float *frames) {
    const dfm_influence_table *neighbors = &bonds->neighbors;

    for (uint32_t frame = 0; frame < neighbors->vertex_count; frame++) {

        for (uint32_t i = neighbors->offsets[frame]; i < neighbors->offsets[frame + 1]; i++) {
            if (neighbors->joints[i] < frame &&
                agreement(frames, frame, neighbors->joints[i]) < 0) {
                return false;
            }
        }
    }
    return true;
}
