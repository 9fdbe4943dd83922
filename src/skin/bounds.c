#include "skin/bounds.h"

#include "core/status.h"

#include <math.h>

static void extend(deform_box *box, size_t axis, float low, float high) {
    box->min[axis] = low < box->min[axis] ? low : box->min[axis];
    box->max[axis] = high > box->max[axis] ? high : box->max[axis];
}

static bool is_empty(const deform_box *box) {
    return box->min[0] > box->max[0];
}

void dfm_box_include(deform_box *box, const dfm_rest_blocks *rest, uint32_t vertex) {
    DFM_ASSERT(vertex < rest->vertex_count);
    const float *position =
        rest->attributes[DFM_POSITION] + dfm_lane_index(vertex, 0, 3, rest->lanes);
    for (size_t axis = 0; axis < 3; axis++) {
        extend(box, axis, position[axis * rest->lanes], position[axis * rest->lanes]);
    }
}

bool dfm_joint_boxes_begin(dfm_joint_boxes *boxes, const dfm_influence_table *table,
                           deform_box *saved, dfm_pool *pool) {
    *boxes = (dfm_joint_boxes){
        .joint_count = table->joint_count,
        .boxes = saved ? saved : DFM_NEW(pool, deform_box, (size_t)table->joint_count + 1)};
    for (uint32_t j = 0; !saved && boxes->boxes && j <= table->joint_count; j++) {
        boxes->boxes[j] = DFM_EMPTY_BOX;
    }
    for (uint32_t v = 0; v < table->vertex_count; v++) {
        const uint32_t count = dfm_influence_count(table, v);
        boxes->max_influences = count > boxes->max_influences ? count : boxes->max_influences;
    }
    return boxes->boxes != NULL;
}

static void put_box(dfm_box_blocks *blocks, uint32_t slot, uint32_t lanes, const deform_box *box) {
    for (uint32_t axis = 0; axis < 3; axis++) {
        const float center = box->min[axis] / 2 + box->max[axis] / 2;
        const float extent = box->max[axis] / 2 - box->min[axis] / 2;
        blocks->boxes[dfm_lane_index(slot, DFM_BOX_CENTER + axis, DFM_BOX_VECTORS, lanes)] = center;
        blocks->boxes[dfm_lane_index(slot, DFM_BOX_EXTENT + axis, DFM_BOX_VECTORS, lanes)] =
            extent + blocks->rounding * (fabsf(center) + extent);
    }
}

bool dfm_joint_boxes_end(dfm_joint_boxes *boxes, const uint32_t *order, float rounding,
                         uint32_t lanes, dfm_pool *pool) {
    dfm_box_blocks *blocks = &boxes->blocks;
    uint32_t used_count = 0;
    for (uint32_t j = 0; j < boxes->joint_count; j++) {
        used_count += !is_empty(&boxes->boxes[j]);
    }
    blocks->block_count = dfm_block_count(used_count, lanes);
    const size_t slot_count = (size_t)blocks->block_count * lanes;
    blocks->rounding = rounding;
    blocks->joints = DFM_NEW(pool, uint32_t, slot_count);
    blocks->boxes = dfm_pool_array(pool, slot_count, DFM_BOX_VECTORS * sizeof(float));
    if (!blocks->joints || !blocks->boxes) {
        return false;
    }
    uint32_t count = 0;
    for (uint32_t i = 0; i < boxes->joint_count; i++) {
        const uint32_t joint = order ? order[i] : i;
        if (!is_empty(&boxes->boxes[joint])) {
            blocks->joints[count++] = joint;
        }
    }
    DFM_ASSERT(count == used_count);
    /* Spare lanes repeat the last box. */
    for (uint32_t slot = 0; slot < slot_count; slot++) {
        blocks->joints[slot] = blocks->joints[slot < count ? slot : count - 1];
        put_box(blocks, slot, lanes, &boxes->boxes[blocks->joints[slot]]);
    }
    return true;
}

deform_status dfm_joint_boxes_build(const dfm_influence_table *table, const dfm_rest_blocks *rest,
                                    deform_box *saved, dfm_builder *builder,
                                    dfm_joint_boxes *result, deform_error *error) {
    if (!dfm_joint_boxes_begin(result, table, saved, &builder->kept)) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t v = 0; !saved && v < table->vertex_count; v++) {
        for (uint32_t i = table->offsets[v]; i < table->offsets[v + 1]; i++) {
            dfm_box_include(&result->boxes[table->joints[i]], rest, v);
        }
        if (dfm_influence_count(table, v) == 0) {
            dfm_box_include(&result->boxes[table->joint_count], rest, v);
        }
    }
    const float rounding = (float)(result->max_influences + 12) * FLT_EPSILON;
    return dfm_joint_boxes_end(result, NULL, rounding, rest->lanes, &builder->kept)
               ? DEFORM_OK
               : DFM_NO_MEMORY(error);
}

deform_box dfm_joint_boxes_pose(const dfm_joint_boxes *boxes, const dfm_kernels *kernels,
                                dfm_box_arguments arguments) {
    arguments.blocks = &boxes->blocks;
    deform_box bounds = kernels->joints->bound(&arguments);
    const deform_box *unmoved = &boxes->boxes[boxes->joint_count];
    for (size_t axis = 0; !is_empty(unmoved) && axis < 3; axis++) {
        const float low = unmoved->min[axis] - arguments.margin;
        const float high = unmoved->max[axis] + arguments.margin;
        const float rounding = boxes->blocks.rounding * (fabsf(low) + fabsf(high));
        extend(&bounds, axis, fmaxf(low - rounding, -FLT_MAX), fminf(high + rounding, FLT_MAX));
    }
    return bounds;
}

deform_status dfm_read_bounds_job(const deform_skin_bounds_job *job, dfm_stamp stamp,
                                  deform_skin_bounds_job *own, deform_error *error) {
    DFM_TRY(dfm_read_struct(own, sizeof *own, job, "job", error));
    DFM_TRY(dfm_require(own->bounds, "bounds", error));
    DFM_TRY(dfm_check_between(own->margin, 0, FLT_MAX, "margin", error));
    return dfm_choose_frames(&own->palette, own->frames, stamp, error);
}
