#include "geometry/hierarchy.h"

#include "core/status.h"

enum { UNSEEN, ON_PATH, PLACED };

deform_status dfm_order_joints(const int32_t *parents, uint32_t joint_count, dfm_pool *pool,
                               uint32_t **order, deform_error *error) {
    DFM_TRY(dfm_check_limit(joint_count, DEFORM_MAX_JOINTS, "joint_count", error));
    DFM_TRY(dfm_require_array(parents, joint_count, "parents", error));
    for (uint32_t j = 0; j < joint_count; j++) {
        if (parents[j] < -1 || parents[j] >= (int32_t)joint_count) {
            return DFM_INVALID(error, "parents[%u]: %d, but there are %u joints and a root has -1",
                               j, parents[j], joint_count);
        }
    }
    uint8_t *states = DFM_NEW(pool, uint8_t, joint_count);
    *order = DFM_NEW(pool, uint32_t, joint_count);
    if (!states || !*order) {
        return DFM_NO_MEMORY(error);
    }
    uint32_t placed_count = 0;
    for (int32_t start = 0; start < (int32_t)joint_count; start++) {
        /* Climb to a root or a placed joint, then place the path from its top down. */
        int32_t joint = start;
        for (; joint >= 0 && states[joint] == UNSEEN; joint = parents[joint]) {
            states[joint] = ON_PATH;
            placed_count++;
        }
        if (joint >= 0 && states[joint] == ON_PATH) {
            return DFM_INVALID(error, "parents[%d]: a cycle; the joint is its own ancestor", joint);
        }
        uint32_t slot = placed_count;
        for (joint = start; joint >= 0 && states[joint] == ON_PATH; joint = parents[joint]) {
            states[joint] = PLACED;
            slot--;
            (*order)[slot] = (uint32_t)joint;
        }
    }
    DFM_ASSERT(placed_count == joint_count);
    return DEFORM_OK;
}

bool dfm_list_children(const int32_t *parents, uint32_t joint_count, dfm_pool *pool,
                       dfm_lists *children) {
    /* A root's -1 reads as DFM_NONE. */
    return dfm_lists_by_key(children, joint_count, (const uint32_t *)parents, joint_count, pool);
}
