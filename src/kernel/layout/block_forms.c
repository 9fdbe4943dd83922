#include "kernel/layout/block_forms.h"

#include "core/containers/sort.h"
#include "kernel/streams.h"

/* Times in tenths of that of a union block's row, as measured on Zen 5. */
enum { UNION_ROW_COST = 10, LISTED_ROW_COST = 16, SHORTLIST_COST = 45 };

/* A smaller frame makes a union's rows cheaper, but still takes a whole vector of 16 lanes. */
static uint32_t scattered_cost(uint32_t depth, uint32_t lanes, bool is_linear) {
    if (lanes == 16) {
        return is_linear ? 20 * depth + 38 : 30 * depth + 50;
    }
    return lanes == 8 ? 15 * depth + 20 : 10 * depth + 10;
}

bool dfm_survey_begin(dfm_block_survey *survey, const dfm_influence_table *table, uint32_t lanes,
                      dfm_pool *scratch) {
    *survey = (dfm_block_survey){.table = table, .lanes = lanes};
    survey->slot_of_joint = DFM_NEW(scratch, uint32_t, table->joint_count);
    survey->spare = DFM_NEW(scratch, uint32_t, table->joint_count);
    survey->joints = DFM_NEW(scratch, uint32_t, table->joint_count);
    return survey->slot_of_joint && survey->spare && survey->joints;
}

void dfm_survey_block(dfm_block_survey *survey, uint32_t block) {
    const dfm_influence_table *table = survey->table;
    const uint32_t first = block * survey->lanes;
    DFM_ASSERT(first < table->vertex_count);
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

static bool fits_newest_shortlist(const dfm_block_survey *survey, const dfm_block_forms *plan) {
    if (plan->shortlist_count == 0) {
        return false;
    }
    const dfm_shortlist *list = &plan->shortlists[plan->shortlist_count - 1];
    uint32_t count = list->count;
    for (uint32_t k = 0; k < survey->joint_count; k++) {
        count += dfm_shortlist_place(list, survey->joints[k]) == list->count;
    }
    return count <= DFM_SHORTLIST_LENGTH;
}

static uint32_t add_to_shortlist(const dfm_block_survey *survey, dfm_block_forms *plan) {
    if (!fits_newest_shortlist(survey, plan)) {
        plan->shortlist_count++;
    }
    dfm_shortlist *list = &plan->shortlists[plan->shortlist_count - 1];
    for (uint32_t k = 0; k < survey->joint_count; k++) {
        if (dfm_shortlist_place(list, survey->joints[k]) == list->count) {
            DFM_ASSERT(list->count < DFM_SHORTLIST_LENGTH);
            list->offsets[list->count++] = survey->joints[k] * DFM_FRAME_FLOATS;
        }
    }
    return plan->shortlist_count - 1;
}

/* What a block would save by being listed. */
typedef struct listing_offer {
    uint32_t header, saving;
} listing_offer;

/* Chooses among the other forms, and gathers the blocks that would rather be listed into runs. */
static void find_offers(dfm_block_survey *survey, uint32_t block_count, bool is_linear,
                        dfm_block_forms *plan, listing_offer *offers) {
    for (uint32_t b = 0; b < block_count; b++) {
        dfm_survey_block(survey, b);
        const uint32_t as_union = UNION_ROW_COST * survey->joint_count;
        const uint32_t scattered = scattered_cost(survey->depth, survey->lanes, is_linear);
        const uint32_t listed = LISTED_ROW_COST * survey->depth;
        const uint32_t unlisted = scattered < as_union ? scattered : as_union;
        plan->forms[b].header =
            (scattered < as_union ? survey->depth | DFM_BLOCK_SCATTERED : survey->joint_count) |
            (survey->unweighted_lanes ? DFM_BLOCK_UNWEIGHTED : 0);
        if (offers && listed < unlisted && survey->joint_count <= DFM_SHORTLIST_LENGTH &&
            !survey->unweighted_lanes) {
            offers[b] = (listing_offer){survey->depth | DFM_BLOCK_LISTED, unlisted - listed};
            plan->forms[b].shortlist = add_to_shortlist(survey, plan);
        }
    }
}

/* Keeps the shortlists whose blocks save more than it takes to open them. */
static void accept_offers(const listing_offer *offers, uint32_t block_count,
                          dfm_block_forms *plan) {
    uint32_t kept = 0;
    uint32_t end = 0;
    for (uint32_t list = 0; list < plan->shortlist_count; list++) {
        const uint32_t first = end;
        uint64_t saving = 0;
        while (end < block_count && (!offers[end].saving || plan->forms[end].shortlist == list)) {
            saving += offers[end].saving;
            end++;
        }
        if (saving <= SHORTLIST_COST) {
            continue;
        }
        for (uint32_t b = first; b < end; b++) {
            if (offers[b].saving) {
                plan->forms[b] = (dfm_block_form){offers[b].header, kept};
            }
        }
        plan->shortlists[kept++] = plan->shortlists[list];
    }
    plan->shortlist_count = kept;
}

bool dfm_choose_forms(dfm_block_survey *survey, bool is_linear, dfm_pool *scratch,
                      dfm_block_forms *result) {
    const uint32_t block_count = dfm_block_count(survey->table->vertex_count, survey->lanes);
    const uint32_t listable = is_linear && survey->lanes == DFM_SHORTLIST_LENGTH ? block_count : 0;
    *result = (dfm_block_forms){.forms = DFM_NEW(scratch, dfm_block_form, block_count)};
    result->shortlists = DFM_NEW(scratch, dfm_shortlist, listable);
    listing_offer *offers = DFM_NEW(scratch, listing_offer, listable);
    if (!result->forms || !result->shortlists || !offers) {
        return false;
    }
    find_offers(survey, block_count, is_linear, result, listable ? offers : NULL);
    accept_offers(offers, listable, result);
    return true;
}
