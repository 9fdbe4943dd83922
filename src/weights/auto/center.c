#include "weights/auto/center.h"

bool dfm_tally_init(dfm_tally *tally, const dfm_auto_binder *binder) {
    const uint32_t joint_count = binder->desc.joint_count;
    *tally = (dfm_tally){.above = binder->bones.above,
                         .turns = DFM_NEW(binder->scratch, float, joint_count),
                         .beyond = DFM_NEW(binder->scratch, double, joint_count)};
    for (uint32_t i = 0; tally->turns && i < joint_count; i++) {
        tally->turns[binder->joints.order[i]] = (float)(joint_count - i);
    }
    return tally->turns && tally->beyond &&
           dfm_heap_init(&tally->queue, joint_count, binder->scratch);
}

static void add_weight(dfm_tally *tally, uint32_t joint, double weight) {
    tally->beyond[joint] += weight;
    dfm_heap_push(&tally->queue, joint, tally->turns[joint]);
}

uint32_t dfm_central_joint(dfm_tally *tally, const dfm_rows *rows) {
    /* A little over half, or rounding would choose between two equal sides. */
    const double most = 0.501 * dfm_rows_sum(rows);
    DFM_ASSERT(tally->queue.count == 0);
    uint32_t heaviest = DFM_NONE;
    uint32_t median = DFM_NONE;
    for (const uint32_t *joint = rows->joints; joint < rows->joints + rows->count; joint++) {
        /* The lower joint wins a near tie. */
        if (heaviest == DFM_NONE ||
            rows->sums[*joint] > rows->sums[heaviest] * (*joint < heaviest ? 0.999 : 1.001)) {
            heaviest = *joint;
        }
        add_weight(tally, *joint, rows->sums[*joint]);
    }
    /* Pass weight up toward the root, children first, until one joint has most of it. */
    while (tally->queue.count > 0) {
        const uint32_t joint = dfm_heap_pop(&tally->queue);
        if (median == DFM_NONE && tally->beyond[joint] > most) {
            median = joint;
        }
        if (median == DFM_NONE && tally->above[joint] != DFM_NONE) {
            add_weight(tally, tally->above[joint], tally->beyond[joint]);
        }
        tally->beyond[joint] = 0;
    }
    return median != DFM_NONE ? median : heaviest;
}
