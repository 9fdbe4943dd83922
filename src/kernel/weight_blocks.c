#include "kernel/weight_blocks.h"

#include "core/sort.h"
#include "core/status.h"
#include "kernel/streams.h"

/* Relative times, which decide between a union block and a scattered one. */
enum { COST_PER_UNION_JOINT = 13, COST_PER_SCATTERED_ROW = 36, COST_OF_TRANSPOSE = 56 };

typedef struct block_survey {
    const dfm_influence_table *table;
    uint32_t lanes;
    uint32_t *slot_of_joint; /* A joint's place in `joints`; stale for the others. */
    uint32_t *spare;
    uint32_t *joints; /* The block's union, ascending. */
    uint32_t joint_count;
    uint32_t first_vertex;
    uint32_t end_vertex;
    uint32_t depth; /* Most influences on one lane. */
    uint32_t unweighted_lanes;
} block_survey;

static void survey_block(block_survey *survey, uint32_t block) {
    const dfm_influence_table *table = survey->table;
    const uint32_t first = block * survey->lanes;
    survey->first_vertex = first;
    survey->end_vertex =
        table->vertex_count - first < survey->lanes ? table->vertex_count : first + survey->lanes;
    survey->joint_count = 0;
    survey->depth = 0;
    survey->unweighted_lanes = 0;
    for (uint32_t v = first; v < survey->end_vertex; v++) {
        const uint32_t count = dfm_influence_count(table, v);
        survey->depth = count > survey->depth ? count : survey->depth;
        survey->unweighted_lanes |= (count == 0 ? 1u : 0u) << (v - first);
    }
    for (uint32_t i = table->offsets[first]; i < table->offsets[survey->end_vertex]; i++) {
        const uint32_t joint = table->joints[i];
        const uint32_t slot = survey->slot_of_joint[joint];
        if (slot >= survey->joint_count || survey->joints[slot] != joint) {
            survey->slot_of_joint[joint] = survey->joint_count;
            survey->joints[survey->joint_count++] = joint;
        }
    }
    dfm_sort(survey->joints, survey->spare, survey->joint_count, NULL, NULL);
    for (uint32_t slot = 0; slot < survey->joint_count; slot++) {
        survey->slot_of_joint[survey->joints[slot]] = slot;
    }
}

static uint32_t choose_header(const block_survey *survey) {
    const uint32_t union_cost = COST_PER_UNION_JOINT * survey->joint_count;
    const uint32_t scattered_cost = COST_PER_SCATTERED_ROW * survey->depth + COST_OF_TRANSPOSE;
    const uint32_t form =
        scattered_cost < union_cost ? survey->depth | DFM_BLOCK_SCATTERED : survey->joint_count;
    return form | (survey->unweighted_lanes ? DFM_BLOCK_UNWEIGHTED : 0);
}

static deform_status plan_blocks(block_survey *survey, dfm_weight_blocks *result,
                                 deform_error *error) {
    uint64_t code_count = 0;
    uint32_t vector_count = 0;
    const uint32_t block_count = dfm_block_count(survey->table->vertex_count, survey->lanes);
    for (uint32_t b = 0; b < block_count; b++) {
        survey_block(survey, b);
        const uint32_t header = choose_header(survey);
        const uint32_t rows = header & DFM_BLOCK_ROWS;
        code_count += 1 + rows * (header & DFM_BLOCK_SCATTERED ? survey->lanes : 1) +
                      (header & DFM_BLOCK_UNWEIGHTED ? 1 : 0);
        vector_count += header == 1 ? 0 : rows;
        DFM_TRY(dfm_check_limit(code_count, UINT32_MAX, "influences, with padding", error));
        result->starts[b + 1] = (dfm_block_start){(uint32_t)code_count, vector_count};
    }
    return DEFORM_OK;
}

/* Slots left alone hold joint 0 with weight 0. */
static void fill_block(const block_survey *survey, uint32_t block, dfm_weight_blocks *result) {
    const dfm_influence_table *table = survey->table;
    const uint32_t header = choose_header(survey);
    const bool scattered = (header & DFM_BLOCK_SCATTERED) != 0;
    uint32_t *offsets = result->codes + result->starts[block].code + 1;
    float *weights = result->weights + (size_t)result->starts[block].weight_vector * survey->lanes;
    offsets[-1] = header;
    if (survey->unweighted_lanes) {
        result->codes[result->starts[block + 1].code - 1] = survey->unweighted_lanes;
    }
    for (uint32_t k = 0; !scattered && k < survey->joint_count; k++) {
        offsets[k] = survey->joints[k] * DFM_FRAME_FLOATS;
    }
    for (uint32_t v = survey->first_vertex; header != 1 && v < survey->end_vertex; v++) {
        for (uint32_t k = 0; k < dfm_influence_count(table, v); k++) {
            const uint32_t joint = table->joints[table->offsets[v] + k];
            const size_t row = scattered ? k : survey->slot_of_joint[joint];
            const size_t slot = row * survey->lanes + v - survey->first_vertex;
            weights[slot] = table->weights[table->offsets[v] + k];
            if (scattered) {
                offsets[slot] = joint * DFM_FRAME_FLOATS;
            }
        }
    }
}

deform_status dfm_weight_blocks_build(const dfm_influence_table *table, uint32_t lanes,
                                      dfm_builder *builder, dfm_weight_blocks *result,
                                      deform_error *error) {
    const uint32_t block_count = dfm_block_count(table->vertex_count, lanes);
    block_survey survey = {.table = table, .lanes = lanes};
    survey.slot_of_joint = DFM_NEW(&builder->scratch, uint32_t, table->joint_count);
    survey.spare = DFM_NEW(&builder->scratch, uint32_t, table->joint_count);
    survey.joints = DFM_NEW(&builder->scratch, uint32_t, table->joint_count);
    *result =
        (dfm_weight_blocks){.starts = DFM_NEW(&builder->kept, dfm_block_start, block_count + 1)};
    if (!survey.slot_of_joint || !survey.spare || !survey.joints || !result->starts) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(plan_blocks(&survey, result, error));
    const dfm_block_start *totals = &result->starts[block_count];
    result->codes = DFM_NEW(&builder->kept, uint32_t, totals->code);
    result->weights = dfm_pool_array(&builder->kept, totals->weight_vector, lanes * sizeof(float));
    if (!result->codes || !result->weights) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t b = 0; b < block_count; b++) {
        survey_block(&survey, b);
        fill_block(&survey, b, result);
    }
    return DEFORM_OK;
}

dfm_lane_walk dfm_walk_lane(const dfm_weight_blocks *blocks, uint32_t vertex, uint32_t lanes) {
    const dfm_block_start start = blocks->starts[vertex / lanes];
    const uint32_t header = blocks->codes[start.code];
    const bool scattered = (header & DFM_BLOCK_SCATTERED) != 0;
    const bool has_weights = header != 1 && (header & DFM_BLOCK_ROWS) > 0;
    const size_t first_weight = (size_t)start.weight_vector * lanes + vertex % lanes;
    return (dfm_lane_walk){.row_count = header & DFM_BLOCK_ROWS,
                           .code_step = scattered ? lanes : 1,
                           .lanes = lanes,
                           .codes =
                               blocks->codes + start.code + 1 + (scattered ? vertex % lanes : 0),
                           .weights = has_weights ? blocks->weights + first_weight : NULL};
}

bool dfm_next_influence(dfm_lane_walk *walk) {
    for (walk->weight = 0; walk->weight == 0 && walk->row < walk->row_count; walk->row++) {
        walk->joint = walk->codes[walk->row * walk->code_step] / DFM_FRAME_FLOATS;
        walk->weight = walk->weights ? walk->weights[walk->row * walk->lanes] : 1;
    }
    return walk->weight != 0;
}
