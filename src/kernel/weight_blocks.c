#include "kernel/weight_blocks.h"

#include "core/sort.h"
#include "core/status.h"
#include "kernel/streams.h"

/* Relative times, which decide between a union block and a scattered one. */
enum {
    COST_PER_UNION_JOINT = 13,
    COST_PER_SCATTERED_ROW = 36,
    COST_OF_TRANSPOSE = 56
};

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
    uint16_t unweighted_lanes;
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
        survey->unweighted_lanes |= (uint16_t)((count == 0 ? 1u : 0u) << (v - first));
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

static dfm_block_kind choose_kind(const block_survey *survey) {
    if (survey->joint_count == 1 && survey->unweighted_lanes == 0) {
        return DFM_BLOCK_RIGID;
    }
    const uint32_t union_cost = COST_PER_UNION_JOINT * survey->joint_count;
    const uint32_t scattered_cost = COST_PER_SCATTERED_ROW * survey->depth + COST_OF_TRANSPOSE;
    return scattered_cost < union_cost ? DFM_BLOCK_SCATTERED : DFM_BLOCK_UNION;
}

static deform_status plan_blocks(block_survey *survey, dfm_weight_blocks *result,
                                 deform_error *error) {
    uint64_t joint_total = 0;
    uint32_t vector_total = 0;
    const uint32_t block_count = dfm_block_count(survey->table->vertex_count, survey->lanes);
    for (uint32_t b = 0; b < block_count; b++) {
        survey_block(survey, b);
        const dfm_block_kind kind = choose_kind(survey);
        result->blocks[b].kind = (uint16_t)kind;
        result->blocks[b].unweighted_lanes = survey->unweighted_lanes;
        if (kind == DFM_BLOCK_SCATTERED) {
            joint_total += (uint64_t)survey->depth * survey->lanes;
            vector_total += survey->depth;
        } else if (kind == DFM_BLOCK_UNION) {
            joint_total += survey->joint_count;
            vector_total += survey->joint_count;
        } else {
            joint_total++;
            result->rigid_vertex_count += survey->end_vertex - survey->first_vertex;
        }
        DFM_TRY(dfm_check_limit(joint_total, UINT32_MAX, "influences, with padding", error));
        result->blocks[b + 1].first_joint = (uint32_t)joint_total;
        result->blocks[b + 1].first_weight = vector_total;
    }
    return DEFORM_OK;
}

/* Slots left alone hold joint 0 with weight 0. */
static void fill_block(const block_survey *survey, const dfm_weight_block *block,
                       dfm_weight_blocks *result) {
    const dfm_influence_table *table = survey->table;
    uint32_t *offsets = result->frame_offsets + block->first_joint;
    float *weights = result->weights + (size_t)block->first_weight * survey->lanes;
    for (uint32_t k = 0; block->kind != DFM_BLOCK_SCATTERED && k < survey->joint_count; k++) {
        offsets[k] = survey->joints[k] * DFM_FRAME_FLOATS;
    }
    for (uint32_t v = survey->first_vertex;
         block->kind != DFM_BLOCK_RIGID && v < survey->end_vertex; v++) {
        for (uint32_t k = 0; k < dfm_influence_count(table, v); k++) {
            const uint32_t joint = table->joints[table->offsets[v] + k];
            const size_t row = block->kind == DFM_BLOCK_UNION ? survey->slot_of_joint[joint] : k;
            const size_t slot = row * survey->lanes + v - survey->first_vertex;
            weights[slot] = table->weights[table->offsets[v] + k];
            if (block->kind == DFM_BLOCK_SCATTERED) {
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
        (dfm_weight_blocks){.blocks = DFM_NEW(&builder->kept, dfm_weight_block, block_count + 1)};
    if (!survey.slot_of_joint || !survey.spare || !survey.joints || !result->blocks) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(plan_blocks(&survey, result, error));
    const dfm_weight_block *totals = &result->blocks[block_count];
    result->frame_offsets = DFM_NEW(&builder->kept, uint32_t, totals->first_joint);
    result->weights = dfm_pool_array(&builder->kept, totals->first_weight, lanes * sizeof(float));
    if (!result->frame_offsets || !result->weights) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t b = 0; b < block_count; b++) {
        survey_block(&survey, b);
        fill_block(&survey, &result->blocks[b], result);
    }
    return DEFORM_OK;
}
