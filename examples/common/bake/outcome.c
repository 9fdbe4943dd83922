#include "bake/outcome.h"

#include <string.h>

uint32_t *take_baked_weights(const deform_bake_info *info, size_t first, primitive *shape,
                             arena *memory) {
    const size_t width = info->influences.per_vertex;
    uint32_t *joints = NEW(memory, uint32_t, width * shape->vertex_count);
    float *weights = NEW(memory, float, width * shape->vertex_count);
    for (uint32_t v = 0; v < shape->vertex_count; v++) {
        const size_t from = width * (first + file_vertex(shape, v));
        memcpy(joints + width * v, (const uint32_t *)info->influences.joints.data + from,
               width * sizeof *joints);
        memcpy(weights + width * v, (const float *)info->influences.weights.data + from,
               width * sizeof *weights);
    }
    shape->influence_count = (uint32_t)width;
    shape->joints = joints;
    shape->weights = weights;
    return joints;
}
