#include "scene/affine.h"

#include <float.h>
#include <math.h>
#include <stddef.h>

affine affine_of(const float *matrix) {
    affine m;
    for (size_t i = 0; i < 12; i++) {
        m.columns[i / 3][i % 3] = matrix ? matrix[i / 3 * 4 + i % 3] : i / 3 == i % 3 ? 1.0 : 0.0;
    }
    return m;
}

void affine_store(affine m, float *matrix) {
    for (size_t i = 0; i < 16; i++) {
        matrix[i] = i % 4 < 3 ? (float)m.columns[i / 4][i % 4] : i == 15 ? 1.0f : 0.0f;
    }
}

bool affine_fits_floats(affine m) {
    bool fits = true;
    for (size_t i = 0; i < 12; i++) {
        fits &= fabs(m.columns[i / 3][i % 3]) <= FLT_MAX;
    }
    return fits;
}

affine affine_product(affine a, affine b) {
    affine product;
    for (size_t c = 0; c < 4; c++) {
        for (size_t r = 0; r < 3; r++) {
            product.columns[c][r] =
                a.columns[0][r] * b.columns[c][0] + a.columns[1][r] * b.columns[c][1] +
                a.columns[2][r] * b.columns[c][2] + (c == 3 ? a.columns[3][r] : 0);
        }
    }
    return product;
}

void affine_move(affine m, const float from[3], double last, float to[3]) {
    const double x = from[0];
    const double y = from[1];
    const double z = from[2];
    for (size_t r = 0; r < 3; r++) {
        to[r] = (float)(m.columns[0][r] * x + m.columns[1][r] * y + m.columns[2][r] * z +
                        m.columns[3][r] * last);
    }
}

static double dot(const double *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static bool invert(affine m, affine *inverse) {
    double rows[3][3];
    for (size_t r = 0; r < 3; r++) {
        const double *a = m.columns[(r + 1) % 3];
        const double *b = m.columns[(r + 2) % 3];
        for (size_t k = 0; k < 3; k++) {
            rows[r][k] = a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3];
        }
    }
    const double determinant = dot(m.columns[0], rows[0]);
    for (size_t i = 0; i < 12 && determinant != 0; i++) {
        const double *row = rows[i % 3];
        inverse->columns[i / 3][i % 3] =
            (i < 9 ? row[i / 3] : -dot(row, m.columns[3])) / determinant;
    }
    return determinant != 0 && affine_fits_floats(*inverse);
}

bool affine_is_flat(affine m) {
    affine unused;
    return !invert(m, &unused);
}

affine affine_inverse(affine m) {
    affine inverse;
    return invert(m, &inverse) ? inverse : affine_of(NULL);
}

double affine_scale(affine m) {
    return sqrt((dot(m.columns[0], m.columns[0]) + dot(m.columns[1], m.columns[1]) +
                 dot(m.columns[2], m.columns[2])) /
                3);
}

double affine_shift(affine m) {
    return sqrt(dot(m.columns[3], m.columns[3]));
}

static affine difference(affine a, affine b) {
    for (size_t i = 0; i < 12; i++) {
        a.columns[i / 3][i % 3] -= b.columns[i / 3][i % 3];
    }
    return a;
}

double affine_gap(affine a, affine b, const double point[3]) {
    const affine at_point = {.columns[3] = {point[0], point[1], point[2]}};
    return affine_shift(affine_product(difference(a, b), at_point));
}

bool affines_agree(affine a, affine b, double reach, double tolerance) {
    const affine error = difference(a, b);
    return affine_scale(error) * reach + affine_shift(error) <= tolerance * affine_scale(a) * reach;
}
