/* Which joints a point tries: those that would carry it best alone. */
#include "bake/fit.h"

#include "core/tasks.h"

static size_t kin_bit(const dfm_bake_fit *fit, size_t a, size_t b) {
    return a * fit->frames.given_count + b;
}

bool dfm_find_bake_kin(dfm_bake_fit *fit, dfm_pool *pool) {
    fit->kin = DFM_NEW(pool, uint8_t, kin_bit(fit, fit->frames.given_count, 0) / 8 + 1);
    for (uint32_t p = 0; fit->kin && p < fit->frames.points->count; p++) {
        const dfm_bake_row *row = &fit->surface.start[p];
        for (uint32_t a = 0; a < row->count; a++) {
            for (uint32_t b = 0; b < row->count; b++) {
                const size_t bit = kin_bit(fit, row->joints[a], row->joints[b]);
                fit->kin[bit / 8] |= (uint8_t)(1u << bit % 8);
            }
        }
    }
    return fit->kin != NULL;
}

/* The two hands of a character may move alike in every frame, and still must not share joints. */
static bool may_move_point(const dfm_bake_fit *fit, uint32_t joint, uint32_t point) {
    if (!fit->kin) {
        return true;
    }
    const size_t given = joint < fit->frames.given_count ? joint : (size_t)fit->anchors[joint];
    const size_t bit = kin_bit(fit, fit->surface.start[point].joints[0], given);
    return fit->kin[bit / 8] >> bit % 8 & 1;
}

static void rank_on_shortlist(dfm_bake_shortlist *list, float *scores, uint16_t joint,
                              float score) {
    uint32_t slot = list->count;
    list->count += list->count < DFM_BAKE_SHORTLIST;
    for (; slot > 0 && scores[slot - 1] > score; slot--) {
        if (slot < DFM_BAKE_SHORTLIST) {
            list->joints[slot] = list->joints[slot - 1];
            scores[slot] = scores[slot - 1];
        }
    }
    if (slot < DFM_BAKE_SHORTLIST) {
        list->joints[slot] = joint;
        scores[slot] = score;
    }
}

static void survey_bake_points(const void *context, deform_range range) {
    enum { AT_ONCE = 32 };
    const dfm_bake_fit *fit = context;
    const dfm_bake_frames *frames = &fit->frames;
    for (uint32_t i = range.first; i < range.first + range.count; i++) {
        const uint32_t point = fit->active[i];
        dfm_bake_shortlist list = {0};
        float scores[DFM_BAKE_SHORTLIST];
        for (uint32_t next = 0; next < frames->joint_count;) {
            uint16_t joints[AT_ONCE];
            float squares[AT_ONCE];
            uint32_t count = 0;
            for (; count < AT_ONCE && next < frames->joint_count; next++) {
                joints[count] = (uint16_t)next;
                count += may_move_point(fit, next, point);
            }
            frames->kernels->bake->misses(&frames->blocks, point, joints, count, squares);
            for (uint32_t k = 0; k < count; k++) {
                rank_on_shortlist(&list, scores, joints[k], squares[k]);
            }
        }
        DFM_ASSERT(list.count > 0);
        fit->shortlists[point] = list;
        if (fit->rows[point].count == 0) {
            fit->rows[point] = (dfm_bake_row){1, {list.joints[0]}, {1}};
        }
    }
}

void dfm_survey_bake_joints(const dfm_bake_fit *fit) {
    dfm_for_range(&fit->frames.scheduler, (deform_range){0, fit->active_count}, 256,
                  survey_bake_points, fit);
}
