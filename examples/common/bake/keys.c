#include "bake/keys.h"

#include <cglm/cglm.h>
#include <math.h>

static double dot_of_axes(const affine *m, int a, int b) {
    const double *x = m->columns[a];
    const double *y = m->columns[b];
    return x[0] * y[0] + x[1] * y[1] + x[2] * y[2];
}

bool is_similarity(affine m) {
    const double square = affine_scale(m) * affine_scale(m);
    bool is_even = true;
    for (int a = 0; a < 3; a++) {
        is_even &= fabs(dot_of_axes(&m, a, a) - square) <= 5e-4 * square &&
                   fabs(dot_of_axes(&m, a, (a + 1) % 3)) <= 5e-4 * square;
    }
    return is_even;
}

deform_transform transform_of_similarity(affine m) {
    const double size = affine_scale(m);
    deform_transform parts = DEFORM_TRANSFORM_IDENTITY;
    mat3 axes;
    for (int k = 0; k < 9; k++) {
        axes[k / 3][k % 3] =
            size > 0 ? (float)(m.columns[k / 3][k % 3] / size) : (float)(k / 3 == k % 3);
    }
    const float hand = glm_mat3_det(axes) < 0 ? -1.0f : 1.0f;
    versor rotation;
    glm_mat3_scale(axes, hand);
    glm_mat3_quat(axes, rotation);
    glm_quat_normalize(rotation);
    for (int k = 0; k < 3; k++) {
        parts.translation[k] = (float)m.columns[3][k];
        parts.scale[k] = fabs(size - 1) < 1e-5 ? hand : hand * (float)size;
    }
    for (int k = 0; k < 4; k++) {
        parts.rotation[k] = rotation[k];
    }
    return parts;
}

affine translation_by(const float offset[3], double factor) {
    affine m = affine_of(NULL);
    for (int k = 0; k < 3; k++) {
        m.columns[3][k] = factor * offset[k];
    }
    return m;
}

/* Players that blend keys as they stand need each on the side of the one before. */
static void align_rotations(float *rotations, size_t count) {
    for (float *q = rotations + 4; q < rotations + 4 * count; q += 4) {
        const bool opposes = q[0] * q[-4] + q[1] * q[-3] + q[2] * q[-2] + q[3] * q[-1] < 0;
        for (int k = 0; opposes && k < 4; k++) {
            q[k] = -q[k];
        }
    }
}

void add_channels(uint32_t node_index, const deform_transform *keys, const float *times,
                  uint32_t key_count, float usual_scale, byte_buffer *channels) {
    bool scales = false;
    for (uint32_t i = 0; i < key_count; i++) {
        scales |= fabsf(keys[i].scale[0] - usual_scale) > 1e-5f * fabsf(usual_scale);
    }
    for (int path = PATH_TRANSLATION; path <= (scales ? PATH_SCALE : PATH_ROTATION); path++) {
        const uint32_t width = path == PATH_ROTATION ? 4 : 3;
        float *values = NEW(channels->memory, float, (size_t)width *key_count);
        for (size_t i = 0; i < (size_t)width * key_count; i++) {
            const deform_transform *key = &keys[i / width];
            const float *const fields[] = {key->translation, key->rotation, key->scale};
            values[i] = fields[path][i % width];
        }
        if (path == PATH_ROTATION) {
            align_rotations(values, key_count);
        }
        const channel keyed = {
            node_index, (channel_path)path, INTERPOLATE_LINEAR, key_count, width, times, values};
        buffer_append(channels, &keyed, sizeof keyed);
    }
}
