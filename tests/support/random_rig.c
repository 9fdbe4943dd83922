#include "support/random_rig.h"

static void make_unit(float *vector) {
    const float length =
        sqrtf(vector[0] * vector[0] + vector[1] * vector[1] + vector[2] * vector[2]);
    for (int k = 0; k < 3; k++) {
        vector[k] /= length;
    }
}

random_rig make_rig(uint64_t seed, rig_shape shape) {
    random_source source = {seed};
    const size_t count = shape.vertex_count;
    random_rig rig = {.shape = shape,
                      .joints = ARRAY(uint32_t, count * shape.per_vertex),
                      .weights = ARRAY(float, count *shape.per_vertex)};
    rig.rest.positions = random_floats(&source, 3 * count, -1, 1);
    rig.rest.normals = random_floats(&source, 3 * count, -1, 1);
    rig.rest.tangents = random_floats(&source, 4 * count, -1, 1);
    rig.palette = random_floats(&source, 16 * (size_t)shape.joint_count, -0.3f, 0.3f);
    for (size_t j = 0; j < shape.joint_count; j++) {
        /* A strong diagonal keeps every blend far from singular; odd seeds mirror. */
        rig.palette[16 * j] += seed % 2 ? -1.5f : 1.5f;
        rig.palette[16 * j + 5] += 1;
        rig.palette[16 * j + 10] += 2;
    }
    for (size_t v = 0; v < count; v++) {
        make_unit(rig.rest.normals + 3 * v);
        make_unit(rig.rest.tangents + 4 * v);
        rig.rest.tangents[4 * v + 3] = v % 3 ? 1 : -1;
        for (size_t i = v * shape.per_vertex; i < (v + 1) * shape.per_vertex; i++) {
            const uint32_t joint = (uint32_t)v / 40 + random_below(&source, shape.spread);
            rig.joints[i] =
                joint < shape.joint_count ? joint : random_below(&source, shape.joint_count);
            rig.weights[i] =
                v % 97 == 50 || (i % shape.per_vertex > 0 && random_below(&source, 4) == 0)
                    ? 0
                    : (float)(1 + random_below(&source, 255));
        }
    }
    return rig;
}

deform_skin_desc rig_desc(const random_rig *rig, deform_backend backend) {
    return (deform_skin_desc){.size = sizeof(deform_skin_desc),
                              .vertex_count = rig->shape.vertex_count,
                              .joint_count = rig->shape.joint_count,
                              .rest = views_of(rig->rest),
                              .influences = {.per_vertex = rig->shape.per_vertex,
                                             .joints.data = rig->joints,
                                             .weights.data = rig->weights},
                              .backend = backend};
}

vertex_arrays new_vertices(uint32_t count) {
    return (vertex_arrays){ARRAY(float, 3 * (size_t)count), ARRAY(float, 3 * (size_t)count),
                           ARRAY(float, 4 * (size_t)count)};
}

deform_vertex_buffers buffers_of(vertex_arrays arrays) {
    return (deform_vertex_buffers){
        {arrays.positions, 0}, {arrays.normals, 0}, {arrays.tangents, 0}};
}

deform_vertex_views views_of(vertex_arrays arrays) {
    return (deform_vertex_views){{arrays.positions, 0}, {arrays.normals, 0}, {arrays.tangents, 0}};
}

vertex_arrays skin_once(const deform_skin_desc *desc, const float *palette,
                        deform_normal_mode mode) {
    const vertex_arrays posed = new_vertices(desc->vertex_count);
    const deform_skin_job job = {
        .size = sizeof job, .palette = palette, .output = buffers_of(posed), .normal_mode = mode};
    deform_skin *skin = NULL;
    assert_ok(deform_skin_create(desc, &skin, &last_error));
    assert_ok(deform_skin_evaluate(skin, &job, &last_error));
    deform_skin_destroy(skin);
    return posed;
}

typedef struct matrix {
    double at[3][4]; /* Row, column. */
} matrix;

static matrix blend(const random_rig *rig, size_t vertex, bool heaviest_only) {
    const uint32_t *joints = rig->joints + vertex * rig->shape.per_vertex;
    const float *weights = rig->weights + vertex * rig->shape.per_vertex;
    double total = 0;
    double heaviest_weight = 0;
    uint32_t heaviest = 0;
    for (uint32_t i = 0; i < rig->shape.per_vertex; i++) {
        double merged = 0;
        for (uint32_t k = 0; k < rig->shape.per_vertex; k++) {
            merged += joints[k] == joints[i] ? weights[k] : 0;
        }
        if (merged > heaviest_weight || (merged == heaviest_weight && joints[i] < heaviest)) {
            heaviest_weight = merged;
            heaviest = joints[i];
        }
        total += weights[i];
    }
    if (total == 0) {
        return (matrix){{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};
    }
    matrix sum = {{{0}}};
    for (uint32_t i = 0; i < rig->shape.per_vertex; i++) {
        const float *source = rig->palette + 16 * (size_t)(heaviest_only ? heaviest : joints[i]);
        for (int k = 0; k < 12; k++) {
            sum.at[k % 3][k / 3] += weights[i] / total * source[k / 3 * 4 + k % 3];
        }
    }
    return sum;
}

static matrix inverse_transpose(matrix m, double *determinant) {
    matrix result = {{{0}}};
    for (int k = 0; k < 9; k++) {
        const int r = k / 3;
        const int c = k % 3;
        result.at[r][c] = m.at[(r + 1) % 3][(c + 1) % 3] * m.at[(r + 2) % 3][(c + 2) % 3] -
                          m.at[(r + 1) % 3][(c + 2) % 3] * m.at[(r + 2) % 3][(c + 1) % 3];
    }
    *determinant =
        m.at[0][0] * result.at[0][0] + m.at[0][1] * result.at[0][1] + m.at[0][2] * result.at[0][2];
    for (int k = 0; k < 9; k++) {
        result.at[k / 3][k % 3] /= *determinant;
    }
    return result;
}

static void assert_image(const float *found, matrix m, const float *rest, bool is_point) {
    double image[3];
    for (int r = 0; r < 3; r++) {
        image[r] = m.at[r][0] * rest[0] + m.at[r][1] * rest[1] + m.at[r][2] * rest[2] +
                   (is_point ? m.at[r][3] : 0);
    }
    const double length =
        is_point ? 1 : sqrt(image[0] * image[0] + image[1] * image[1] + image[2] * image[2]);
    assert_vector(found, image[0] / length, image[1] / length, image[2] / length, 1.5e-6);
}

void assert_matches_reference(const random_rig *rig, vertex_arrays found, deform_normal_mode mode) {
    for (size_t v = 0; v < rig->shape.vertex_count; v++) {
        const matrix turning = blend(rig, v, mode == DEFORM_NORMALS_HEAVIEST_JOINT);
        double determinant = 0;
        const matrix for_normals = inverse_transpose(turning, &determinant);
        assert_image(found.positions + 3 * v, blend(rig, v, false), rig->rest.positions + 3 * v,
                     true);
        assert_image(found.normals + 3 * v, mode == DEFORM_NORMALS_BLENDED ? turning : for_normals,
                     rig->rest.normals + 3 * v, false);
        assert_image(found.tangents + 4 * v, turning, rig->rest.tangents + 4 * v, false);
        assert_near(found.tangents[4 * v + 3],
                    rig->rest.tangents[4 * v + 3] * copysign(1, determinant), 0);
    }
}

void assert_same_bits(vertex_arrays a, vertex_arrays b, uint32_t count) {
    assert_memory_equal(a.positions, b.positions, 3 * sizeof(float) * count);
    assert_memory_equal(a.normals, b.normals, 3 * sizeof(float) * count);
    assert_memory_equal(a.tangents, b.tangents, 4 * sizeof(float) * count);
}
