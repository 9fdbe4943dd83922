#include "figure/placement.h"

#include "core/view.h"

#include <float.h>

static dfm_affine without_scale(dfm_vec3 x, dfm_vec3 y, dfm_vec3 z, double sign) {
    const double factor = sign / dfm_stretch_limit((dfm_affine){{x, y, z}, {0, 0, 0}});
    return (dfm_affine){{dfm_scale(x, factor), dfm_scale(y, factor), dfm_scale(z, factor)},
                        {0, 0, 0}};
}

bool dfm_placement_of(const float *matrix, dfm_placement *placement) {
    const dfm_affine m = matrix ? dfm_affine_at(matrix, 0) : dfm_scaling((dfm_vec3){1, 1, 1});
    const dfm_vec3 x = m.axes[0];
    const dfm_vec3 y = m.axes[1];
    const dfm_vec3 z = m.axes[2];
    const double volume = dfm_dot(x, dfm_cross(y, z));
    if (volume == 0) {
        return false;
    }
    const double sign = volume < 0 ? -1 : 1;
    dfm_affine_store(placement->matrices[DFM_POSITION], 0, m);
    dfm_affine_store(placement->matrices[DFM_NORMAL], 0,
                     without_scale(dfm_cross(y, z), dfm_cross(z, x), dfm_cross(x, y), sign));
    dfm_affine_store(placement->matrices[DFM_TANGENT], 0, without_scale(x, y, z, 1));
    placement->handedness = (float)sign;
    placement->stretch = (float)dfm_min(dfm_stretch_limit(m), (double)FLT_MAX);
    placement->is_identity = true;
    for (int i = 0; i < 16; i++) {
        const float identity = i % 5 == 0 ? 1.0f : 0.0f;
        if (placement->matrices[DFM_POSITION][i] != identity) {
            placement->is_identity = false;
        }
    }
    return true;
}

void dfm_place(const dfm_placement *placement, size_t attribute, deform_view from, size_t count,
               float *to) {
    const size_t width = dfm_attribute_width(attribute);
    float m[16];
    memcpy(m, placement->matrices[attribute], sizeof m);
    for (size_t i = 0; i < count; i++, to += width) {
        float v[3];
        memcpy(v, dfm_view_at(from, i), sizeof v);
        for (int k = 0; k < 3; k++) {
            to[k] = placement->is_identity
                        ? v[k]
                        : m[k] * v[0] + m[4 + k] * v[1] + m[8 + k] * v[2] + m[12 + k];
        }
        if (attribute == DFM_TANGENT) {
            memcpy(to + 3, (const char *)dfm_view_at(from, i) + sizeof v, sizeof *to);
            to[3] *= placement->handedness;
        }
    }
}
