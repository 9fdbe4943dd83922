/* The weights that a strategy gives, seen through the literal form's read-out. */
#ifndef TEST_WEIGHTS_OF_H
#define TEST_WEIGHTS_OF_H

#include "posing.h"

typedef struct weighing {
    float *weights; /* A row for each place, over all controls. */
    const float *offsets;
} weighing;

static inline weighing weigh(deform_mos_strategy strategy, deform_mesh cage, bool closed,
                             const float *places, uint32_t count) {
    deform_mos_control *controls = ARRAY(deform_mos_control, cage.vertex_count);
    for (size_t c = 0; c < cage.vertex_count; c++) {
        memcpy(controls[c].position, (const float *)cage.positions.data + 3 * c, 3 * sizeof(float));
    }
    const deform_mos_desc desc = {.size = sizeof desc,
                                  .vertex_count = count,
                                  .joint_count = 1,
                                  .rest.positions.data = places,
                                  .control_count = cage.vertex_count,
                                  .closed = closed,
                                  .controls = controls,
                                  .cage = cage,
                                  .strategy = strategy,
                                  .form = DEFORM_MOS_LITERAL,
                                  .allocator = lasting_allocator()};
    deform_mos *mos = NULL;
    assert_ok(deform_mos_create(&desc, &mos, &last_error));
    const deform_influences table = info_of(mos).influences;
    const weighing found = {ARRAY(float, (size_t)count *cage.vertex_count), info_of(mos).offsets};
    for (size_t p = 0; p < count; p++) {
        for (uint32_t i = table.offsets[p]; i < table.offsets[p + 1]; i++) {
            found.weights[p * cage.vertex_count + ((const uint32_t *)table.joints.data)[i]] =
                ((const float *)table.weights.data)[i];
        }
    }
    return found;
}

#endif
