#include "scene/measures.h"

#include "base/vectors.h"

/* Each part is measured from its own middle, so that its openings count as closed by a cone. */
double skinned_volume(const character *actor) {
    double volume = 0;
    for (const part *piece = actor->parts; piece < actor->parts + actor->part_count; piece++) {
        const primitive *shape = piece->shape;
        vec3s middle = glms_vec3_zero();
        for (uint32_t v = 0; v < shape->vertex_count; v++) {
            middle = glms_vec3_muladds(vector_at(piece->positions, v),
                                       1 / (float)shape->vertex_count, middle);
        }
        for (size_t t = 0; piece->rig && t < shape->triangle_count; t++) {
            vec3s corners[3];
            for (size_t k = 0; k < 3; k++) {
                corners[k] =
                    glms_vec3_sub(vector_at(piece->positions, shape->triangles[3 * t + k]), middle);
            }
            volume += glms_vec3_dot(corners[0], glms_vec3_cross(corners[1], corners[2])) / 6.0;
        }
    }
    return volume;
}
