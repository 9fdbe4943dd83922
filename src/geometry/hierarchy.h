/* Checking a tree of joints. */
#ifndef DFM_HIERARCHY_H
#define DFM_HIERARCHY_H

#include "core/containers/lists.h"

/* Refuses bad parents and cycles. `*order` lists the joints with every parent before its children.
 */
deform_status dfm_order_joints(const int32_t *parents, uint32_t joint_count, dfm_pool *pool,
                               uint32_t **order, deform_error *error);

/* For checked parents. Returns false when memory runs out. */
bool dfm_list_children(const int32_t *parents, uint32_t joint_count, dfm_pool *pool,
                       dfm_lists *children);

#endif
