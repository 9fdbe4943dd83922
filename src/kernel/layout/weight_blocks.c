#include "kernel/layout/weight_blocks.h"

#include "core/status.h"
#include "kernel/layout/block_forms.h"
#include "kernel/streams.h"

static uint64_t count_codes(uint32_t header, uint32_t lanes) {
    const uint64_t rows = header & DFM_BLOCK_ROWS;
    if (header & DFM_BLOCK_LISTED) {
        return 2 + rows * DFM_LISTED_ROW_CODES;
    }
    return 1 + rows * (header & DFM_BLOCK_SCATTERED ? lanes : 1) +
           (header & DFM_BLOCK_UNWEIGHTED ? 1 : 0);
}

static deform_status find_starts(const dfm_block_form *forms, uint32_t block_count, uint32_t lanes,
                                 dfm_block_start *starts, deform_error *error) {
    uint64_t code_count = 0;
    uint32_t vector_count = 0;
    for (uint32_t b = 0; b < block_count; b++) {
        code_count += count_codes(forms[b].header, lanes);
        vector_count += forms[b].header == 1 ? 0 : forms[b].header & DFM_BLOCK_ROWS;
        DFM_TRY(dfm_check_limit(code_count, UINT32_MAX, "influences, with padding", error));
        starts[b + 1] = (dfm_block_start){(uint32_t)code_count, vector_count};
    }
    return DEFORM_OK;
}

/* Rows that a lane does not need repeat its last joint with weight 0. Another joint's matrix might
 * hold a denormal number, which is slow to multiply even by 0. */
static void fill_rows(const dfm_block_survey *survey, uint32_t header, const dfm_shortlist *list,
                      uint32_t *codes, float *weights) {
    const dfm_influence_table *table = survey->table;
    for (uint32_t v = survey->first_vertex; v < survey->end_vertex; v++) {
        const uint32_t count = dfm_influence_count(table, v);
        DFM_ASSERT(count <= (header & DFM_BLOCK_ROWS));
        for (uint32_t row = 0; count > 0 && row < (header & DFM_BLOCK_ROWS); row++) {
            const uint32_t entry = table->offsets[v] + (row < count ? row : count - 1);
            const size_t slot = (size_t)row * survey->lanes + v - survey->first_vertex;
            weights[slot] = row < count ? table->weights[entry] : 0;
            if (list) {
                ((uint8_t *)codes)[slot] = (uint8_t)dfm_shortlist_place(list, table->joints[entry]);
            } else {
                codes[slot] = table->joints[entry] * DFM_FRAME_FLOATS;
            }
        }
    }
}

static void fill_union(const dfm_block_survey *survey, uint32_t header, uint32_t *codes,
                       float *weights) {
    const dfm_influence_table *table = survey->table;
    DFM_ASSERT(survey->joint_count == (header & DFM_BLOCK_ROWS));
    for (uint32_t k = 0; k < survey->joint_count; k++) {
        codes[k] = survey->joints[k] * DFM_FRAME_FLOATS;
    }
    for (uint32_t v = survey->first_vertex; header != 1 && v < survey->end_vertex; v++) {
        for (uint32_t i = table->offsets[v]; i < table->offsets[v + 1]; i++) {
            const size_t row = survey->slot_of_joint[table->joints[i]];
            weights[row * survey->lanes + v - survey->first_vertex] = table->weights[i];
        }
    }
}

static void fill_block(const dfm_block_survey *survey, dfm_block_form form, uint32_t block,
                       dfm_weight_blocks *result) {
    result->codes[result->starts[block].code] = form.header;
    uint32_t *codes = result->codes + result->starts[block].code + 1;
    float *weights = result->weights + (size_t)result->starts[block].weight_vector * survey->lanes;
    if (survey->unweighted_lanes) {
        result->codes[result->starts[block + 1].code - 1] = survey->unweighted_lanes;
    }
    if (form.header & DFM_BLOCK_LISTED) {
        DFM_ASSERT(!survey->unweighted_lanes && survey->lanes == DFM_SHORTLIST_LENGTH);
        codes[0] = form.shortlist;
        fill_rows(survey, form.header, &result->shortlists[form.shortlist], codes + 1, weights);
    } else if (form.header & DFM_BLOCK_SCATTERED) {
        fill_rows(survey, form.header, NULL, codes, weights);
    } else {
        fill_union(survey, form.header, codes, weights);
    }
}

deform_status dfm_weight_blocks_build(const dfm_influence_table *table, uint32_t lanes,
                                      bool is_linear, dfm_builder *builder,
                                      dfm_weight_blocks *result, deform_error *error) {
    const uint32_t block_count = dfm_block_count(table->vertex_count, lanes);
    dfm_block_survey survey;
    dfm_block_forms plan;
    *result =
        (dfm_weight_blocks){.starts = DFM_NEW(&builder->kept, dfm_block_start, block_count + 1)};
    if (!result->starts || !dfm_survey_begin(&survey, table, lanes, &builder->scratch) ||
        !dfm_choose_forms(&survey, is_linear, &builder->scratch, &plan)) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(find_starts(plan.forms, block_count, lanes, result->starts, error));
    const dfm_block_start *totals = &result->starts[block_count];
    result->codes = DFM_NEW(&builder->kept, uint32_t, totals->code);
    result->weights = dfm_pool_array(
        &builder->kept, (size_t)totals->weight_vector + DFM_SPARE_VECTORS, lanes * sizeof(float));
    result->shortlists =
        dfm_pool_copy(&builder->kept, plan.shortlists, plan.shortlist_count, sizeof(dfm_shortlist));
    if (!result->codes || !result->weights || !result->shortlists) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t b = 0; b < block_count; b++) {
        dfm_survey_block(&survey, b);
        fill_block(&survey, plan.forms[b], b, result);
    }
    return DEFORM_OK;
}

dfm_lane_walk dfm_walk_lane(const dfm_weight_blocks *blocks, uint32_t vertex, uint32_t lanes) {
    const dfm_block_start start = blocks->starts[vertex / lanes];
    const uint32_t header = blocks->codes[start.code];
    return (dfm_lane_walk){
        .lanes = lanes,
        .lane = vertex % lanes,
        .block = blocks->codes + start.code,
        .shortlists = blocks->shortlists,
        .weights = header == 1 ? NULL : blocks->weights + (size_t)start.weight_vector * lanes};
}

bool dfm_next_influence(dfm_lane_walk *walk) {
    const size_t row_count = *walk->block & DFM_BLOCK_ROWS;
    walk->weight = 0;
    for (; walk->weight == 0 && walk->row < row_count; walk->row++) {
        walk->joint =
            dfm_frame_offset(walk->block, walk->shortlists, walk->row, walk->lane, walk->lanes) /
            DFM_FRAME_FLOATS;
        walk->weight = walk->weights ? walk->weights[walk->row * walk->lanes + walk->lane] : 1;
    }
    return walk->weight != 0;
}
