/* Affine matrices in double precision, so that a rig of any size inverts. */
#ifndef AFFINE_H
#define AFFINE_H

#include <stdbool.h>

typedef struct affine {
    double columns[4][3];
} affine;

/* NULL gives the identity. */
affine affine_of(const float *matrix);

/* What does not fit a float becomes infinite. */
void affine_store(affine m, float *matrix);
bool affine_fits_floats(affine m);

affine affine_product(affine a, affine b);

/* Moves a point, with a `last` of 1, or a vector, with 0. `to` may be `from`. */
void affine_move(affine m, const float from[3], double last, float to[3]);

/* A matrix is flat if it has no inverse that fits floats. Its inverse is then the identity. */
bool affine_is_flat(affine m);
affine affine_inverse(affine m);

/* The root mean square of its axes' lengths. */
double affine_scale(affine m);

/* The length of its translation. */
double affine_shift(affine m);

/* How far apart `a` and `b` put a point. */
double affine_gap(affine a, affine b, const double point[3]);

/* Whether they move points up to `reach` from the origin alike, to a share of that distance. */
bool affines_agree(affine a, affine b, double reach, double tolerance);

#endif
