#include "scene/mend.h"

#include <math.h>
#include <string.h>

bool are_finite(const float *values, size_t count) {
    for (size_t i = 0; values && i < count; i++) {
        if (!isfinite(values[i])) {
            return false;
        }
    }
    return true;
}

typedef struct mender {
    scene *model;
    primitive *shape;
    const char *place;
    arena scratch;
} mender;

/* Returns a copy whose bad elements are those of `fresh`. */
static const float *replace_bad(mender *self, flaw_kind kind, const float *values,
                                const float *fresh, size_t width) {
    float *copy = NEW(&self->model->memory, float, width * self->shape->vertex_count);
    for (size_t i = 0; i < width * self->shape->vertex_count; i += width) {
        const bool is_bad = !are_finite(values + i, width);
        memcpy(copy + i, (is_bad ? fresh : values) + i, width * sizeof *copy);
        note_flaws(&self->model->flaws, kind, is_bad, self->place);
    }
    return copy;
}

/* A vertex that has no sound neighbour gets `usual`. */
static const float *from_neighbours(mender *self, flaw_kind kind, const float *values, size_t width,
                                    float usual) {
    const primitive *shape = self->shape;
    if (are_finite(values, width * shape->vertex_count)) {
        return values;
    }
    double *sums = NEW(&self->scratch, double, width * shape->vertex_count);
    uint32_t *counts = NEW(&self->scratch, uint32_t, shape->vertex_count);
    for (size_t c = 0; c < 3 * (size_t)shape->triangle_count; c++) {
        const float *given = values + width * shape->triangles[c];
        for (size_t step = 1; step < 3 && are_finite(given, width); step++) {
            const size_t other = shape->triangles[c - c % 3 + (c + step) % 3];
            counts[other]++;
            for (size_t k = 0; k < width; k++) {
                sums[width * other + k] += given[k];
            }
        }
    }
    float *means = NEW(&self->scratch, float, width * shape->vertex_count);
    for (size_t i = 0; i < width * shape->vertex_count; i++) {
        const uint32_t count = counts[i / width];
        means[i] = count > 0 ? (float)(sums[i] / count) : usual;
    }
    return replace_bad(self, kind, values, means, width);
}

/* Makes the normals, or with `tangents` those, that the faces give. */
static bool make_directions(const primitive *shape, float *normals, float *tangents,
                            const float *blank_tangents, failure *why) {
    const deform_normals_desc desc = {.size = sizeof desc,
                                      .mesh = primitive_mesh(shape, shape->positions),
                                      .rest_normals.data = tangents ? shape->normals : NULL,
                                      .rest_tangents.data = blank_tangents,
                                      .uvs.data = tangents ? shape->uvs : NULL,
                                      .v_direction = DEFORM_V_DOWN};
    const deform_normals_job job = {.size = sizeof job,
                                    .positions.data = shape->positions,
                                    .normals.data = normals,
                                    .tangents.data = tangents};
    deform_normals *maker = NULL;
    deform_error error;
    const bool is_made = deform_normals_create(&desc, &maker, &error) == DEFORM_OK &&
                         deform_normals_evaluate(maker, &job, &error) == DEFORM_OK;
    deform_normals_destroy(maker);
    return is_made || FAIL(why, "%s", error.message);
}

/* Faces far from the origin can overflow. */
static void settle(float *values, size_t count, size_t width, const float *usual) {
    for (float *value = values; value < values + count * width; value += width) {
        if (!are_finite(value, width)) {
            memcpy(value, usual, width * sizeof *value);
        }
    }
}

static bool mend_directions(mender *self, failure *why) {
    primitive *shape = self->shape;
    const size_t count = shape->vertex_count;
    if (!are_finite(shape->normals, 3 * count)) {
        float *fresh = NEW(&self->scratch, float, 3 * count);
        if (!make_directions(shape, fresh, NULL, NULL, why)) {
            return false;
        }
        settle(fresh, count, 3, (const float[]){0, 0, 1});
        shape->normals = replace_bad(self, FLAW_NORMALS, shape->normals, fresh, 3);
    }
    if (!are_finite(shape->tangents, 4 * count)) {
        float *fresh = NEW(&self->scratch, float, 4 * count);
        const float *blank = shape->uvs ? NULL : NEW(&self->scratch, float, 4 * count);
        if (!make_directions(shape, NULL, fresh, blank, why)) {
            return false;
        }
        settle(fresh, count, 4, (const float[]){1, 0, 0, 1});
        shape->tangents = replace_bad(self, FLAW_TANGENTS, shape->tangents, fresh, 4);
    }
    return true;
}

bool mend_attributes(scene *model, primitive *shape, const char *place, failure *why) {
    mender self = {.model = model, .shape = shape, .place = place};
    shape->uvs = from_neighbours(&self, FLAW_UVS, shape->uvs, 2, 0);
    shape->colors = from_neighbours(&self, FLAW_COLORS, shape->colors, 4, 1);
    const bool is_mended = mend_directions(&self, why);
    arena_release(&self.scratch);
    return is_mended;
}
