/* What the solver knows of a quad: lengths within it, whatever its place and turn. */
#ifndef DFM_SHAPE_H
#define DFM_SHAPE_H

#include "geometry/math/vec3.h"
#include "kernel/tables/warp_kernels.h"

typedef struct dfm_quad_shape {
    dfm_face_shape products;
    float noise; /* How far rounding of the corners may have moved any of them. */
} dfm_quad_shape;

/* The squared size of a quad at rest, which its shapes are shares of. 0 if it has no area. */
double dfm_quad_unit(const dfm_vec3 corners[4]);

dfm_quad_shape dfm_shape_of(const dfm_vec3 corners[4], double unit);

bool dfm_is_same_shape(const dfm_quad_shape *a, const dfm_quad_shape *b);

/* A pose as the constraints see it: a collapsed face counts as squashed to a quarter. */
typedef struct dfm_stretch {
    dfm_face_shape rest, posed;
    float carry[2][2]; /* Takes a segment of the domain to one that keeps its rest length. */
    float area;        /* What that makes of an area. */
    float strain;      /* The largest, either way. */
} dfm_stretch;

dfm_stretch dfm_find_stretch(const dfm_face_shape *rest, const dfm_face_shape *posed);

enum { DFM_CONSTRAINT_SETS = 4 };

void dfm_make_constraints(const dfm_stretch *stretch, const dfm_warp_level *level, float turn,
                          dfm_constraint_set sets[DFM_CONSTRAINT_SETS]);

#endif
