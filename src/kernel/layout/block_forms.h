/* Choosing the cheapest form for each block, among those of block_codes.h. */
#ifndef DFM_BLOCK_FORMS_H
#define DFM_BLOCK_FORMS_H

#include "core/influences/influence_table.h"
#include "kernel/layout/block_codes.h"

/* What one block's vertices use. */
typedef struct dfm_block_survey {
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
} dfm_block_survey;

/* Returns false when memory runs out. */
bool dfm_survey_begin(dfm_block_survey *survey, const dfm_influence_table *table, uint32_t lanes,
                      dfm_pool *scratch);

void dfm_survey_block(dfm_block_survey *survey, uint32_t block);

typedef struct dfm_block_form {
    uint32_t header;
    uint32_t shortlist; /* That of a listed block. */
} dfm_block_form;

typedef struct dfm_block_forms {
    dfm_block_form *forms;
    dfm_shortlist *shortlists;
    uint32_t shortlist_count;
} dfm_block_forms;

/* Returns false when memory runs out. */
bool dfm_choose_forms(dfm_block_survey *survey, bool is_linear, dfm_pool *scratch,
                      dfm_block_forms *result);

/* The joint's place in the list, or the list's count if it is absent. */
static inline uint32_t dfm_shortlist_place(const dfm_shortlist *list, uint32_t joint) {
    uint32_t place = 0;
    while (place < list->count && list->offsets[place] != joint * DFM_FRAME_FLOATS) {
        place++;
    }
    return place;
}

#endif
