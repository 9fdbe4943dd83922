#include "skin/bounds.h"

#include "core/status.h"

#include <float.h>
#include <math.h>

static const deform_box empty_box = {{FLT_MAX, FLT_MAX, FLT_MAX}, {-FLT_MAX, -FLT_MAX, -FLT_MAX}};

static void extend(deform_box *box, size_t axis, float low, float high) {
    box->min[axis] = low < box->min[axis] ? low : box->min[axis];
    box->max[axis] = high > box->max[axis] ? high : box->max[axis];
}

deform_status dfm_joint_boxes_build(const dfm_influence_table *table, const dfm_rest_blocks *rest,
                                    dfm_pool *pool, dfm_joint_boxes *result, deform_error *error) {
    deform_box *boxes = DFM_NEW(pool, deform_box, (size_t)table->joint_count + 1);
    if (!boxes) {
        return DFM_NO_MEMORY(error);
    }
    *result = (dfm_joint_boxes){table->joint_count, 0, boxes};
    for (uint32_t j = 0; j <= table->joint_count; j++) {
        boxes[j] = empty_box;
    }
    for (uint32_t v = 0; v < table->vertex_count; v++) {
        const uint32_t count = dfm_influence_count(table, v);
        for (uint32_t axis = 0; axis < 3; axis++) {
            const float value =
                rest->attributes[DFM_POSITION][dfm_lane_index(v, axis, 3, rest->lanes)];
            for (uint32_t i = table->offsets[v]; i < table->offsets[v + 1]; i++) {
                extend(&boxes[table->joints[i]], axis, value, value);
            }
            if (count == 0) {
                extend(&boxes[table->joint_count], axis, value, value);
            }
        }
    }
    return DEFORM_OK;
}

/* `rounding` is the kernel's worst error as a share of the terms that it adds up. */
static void include_moved_box(deform_box *bounds, const deform_box *box, const float *matrix,
                              float margin, float rounding) {
    for (size_t row = 0; row < 3; row++) {
        float low = matrix[12 + row];
        float high = low;
        float magnitude = fabsf(low);
        for (size_t axis = 0; axis < 3; axis++) {
            const float a = matrix[4 * axis + row] * (box->min[axis] - margin);
            const float b = matrix[4 * axis + row] * (box->max[axis] + margin);
            low += a < b ? a : b;
            high += a < b ? b : a;
            magnitude += fabsf(a) + fabsf(b);
        }
        extend(bounds, row, low - rounding * magnitude, high + rounding * magnitude);
    }
}

deform_box dfm_joint_boxes_pose(const dfm_joint_boxes *boxes, const float *palette, float margin) {
    static const float identity[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    const float rounding = (float)(boxes->max_influences + 8) * FLT_EPSILON;
    deform_box bounds = empty_box;
    for (size_t j = 0; j <= boxes->joint_count; j++) {
        const deform_box *box = &boxes->boxes[j];
        if (box->min[0] <= box->max[0]) {
            include_moved_box(&bounds, box, j < boxes->joint_count ? palette + 16 * j : identity,
                              margin, rounding);
        }
    }
    return bounds;
}
