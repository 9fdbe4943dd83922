/* A refined level's points on the limit surface. */
#ifndef DFM_LIMIT_H
#define DFM_LIMIT_H

#include "geometry/subdivision/level.h"

/* As in deform_subdivision_info. */
typedef struct dfm_limit_stencils {
    uint32_t point_count;
    uint32_t *offsets;
    uint32_t *vertices;
    float *weights;
} dfm_limit_stencils;

/* `level` must have been refined at least once. Returns false when memory runs out. */
bool dfm_limit_stencils_build(const dfm_level *level, deform_scheme scheme, dfm_builder *builder,
                              dfm_limit_stencils *stencils);

/* The position and the two tangents of a point. */
static inline void dfm_limit_evaluate(const dfm_limit_stencils *stencils, size_t point,
                                      deform_view cage, dfm_vec3 result[3]) {
    DFM_ASSERT(point < stencils->point_count);
    DFM_ASSERT(stencils->offsets[point] < stencils->offsets[point + 1]);
    for (size_t k = 0; k < 3; k++) {
        result[k] = (dfm_vec3){0, 0, 0};
    }
    /* Measured from one of the vertices, so that the weights' rounding does not grow with the
     * distance from the origin. */
    const dfm_vec3 base = dfm_vec3_at(cage, stencils->vertices[stencils->offsets[point]]);
    for (size_t i = stencils->offsets[point] + 1; i < stencils->offsets[point + 1]; i++) {
        const dfm_vec3 offset = dfm_sub(dfm_vec3_at(cage, stencils->vertices[i]), base);
        for (size_t k = 0; k < 3; k++) {
            result[k] = dfm_add(result[k], dfm_scale(offset, (double)stencils->weights[3 * i + k]));
        }
    }
    result[0] = dfm_add(result[0], base);
}

#endif
