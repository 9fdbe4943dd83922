#include "support/limbs.h"

#include <cglm/cglm.h>

void turn_about(float *matrix, const float pivot[3], const float axis[3], double degrees) {
    mat4 turn;
    glm_rotate_atm(turn, (vec3){pivot[0], pivot[1], pivot[2]}, (float)(degrees * PI / 180),
                   (vec3){axis[0], axis[1], axis[2]});
    memcpy(matrix, turn, sizeof turn);
}

float *random_motions(random_source *source, uint32_t count, float most_degrees) {
    float *matrices = ARRAY(float, 16 * (size_t)count);
    for (size_t j = 0; j < count; j++) {
        const float *numbers = random_floats(source, 7, -1, 1);
        turn_about(matrices + 16 * j, numbers, numbers + 3, numbers[6] * most_degrees);
    }
    return matrices;
}

void multiply(const float *left, const float *right, float *product) {
    mat4 factors[3];
    memcpy(factors[0], left, sizeof(mat4));
    memcpy(factors[1], right, sizeof(mat4));
    glm_mat4_mul(factors[0], factors[1], factors[2]);
    memcpy(product, factors[2], sizeof(mat4));
}

static void assert_carried(const float *motion, const float *rest, const float *found,
                           bool is_point, double tolerance) {
    const double length = is_point ? 1 : length_of(rest[0], rest[1], rest[2]);
    for (int k = 0; k < 3; k++) {
        const double turned = (double)motion[k] * rest[0] + (double)motion[4 + k] * rest[1] +
                              (double)motion[8 + k] * rest[2];
        assert_near(found[k], turned / length + (is_point ? motion[12 + k] : 0), tolerance);
    }
}

void assert_moved(vertex_arrays rest, vertex_arrays found, uint32_t count, const float *motion,
                  double size) {
    for (size_t v = 0; v < count; v++) {
        assert_carried(motion, rest.positions + 3 * v, found.positions + 3 * v, true, 1e-5 * size);
        assert_carried(motion, rest.normals + 3 * v, found.normals + 3 * v, false, 1e-5);
        if (found.tangents) {
            assert_carried(motion, rest.tangents + 4 * v, found.tangents + 4 * v, false, 1e-5);
            assert_near(found.tangents[4 * v + 3], rest.tangents[4 * v + 3], 0);
        }
    }
}

limb make_limb(void) {
    limb made = {.maker = tube_mesh((tube){.length = 8,
                                           .radius = 1,
                                           .segments = LIMB_SEGMENTS,
                                           .sides = LIMB_SIDES,
                                           .capped = true}),
                 .joints = make_chain(2, 4, &test_memory)};
    const uint32_t count = made.maker.vertex_count;
    uint32_t *joints = ARRAY(uint32_t, 2 * (size_t)count);
    float *weights = ARRAY(float, 2 * (size_t)count);
    made.rest = new_vertices(count);
    for (size_t v = 0; v < count; v++) {
        const float *position =
            memcpy(made.rest.positions + 3 * v, made_position(&made.maker, v), 3 * sizeof(float));
        memcpy(made.rest.normals + 3 * v, (float[]){0, position[1], position[2]},
               3 * sizeof(float));
        memcpy(made.rest.tangents + 4 * v, (float[]){1, 0, 0, -1}, 4 * sizeof(float));
        joints[2 * v + 1] = 1;
        weights[2 * v + 1] = glm_clamp_zo((position[0] - 3) / 2);
        weights[2 * v] = 1 - weights[2 * v + 1];
    }
    made.skin = (deform_skin_desc){
        .size = sizeof made.skin,
        .vertex_count = count,
        .joint_count = 2,
        .rest = views_of(made.rest),
        .influences = {.per_vertex = 2, .joints.data = joints, .weights.data = weights}};
    return made;
}

float *limb_pose(double bend_degrees, double twist_degrees) {
    float *palette = ARRAY(float, 32);
    float bend[16];
    turn_about(palette, (float[]){0, 0, 0}, (float[]){1, 0, 0}, 0);
    turn_about(palette + 16, (float[]){4, 0, 0}, (float[]){1, 0, 0}, twist_degrees);
    turn_about(bend, (float[]){4, 0, 0}, (float[]){0, 0, 1}, bend_degrees);
    multiply(bend, palette + 16, palette + 16);
    return palette;
}

double smallest_section(const float *positions) {
    double smallest = INFINITY;
    for (size_t ring = 0; ring <= LIMB_SEGMENTS; ring++) {
        double area[3] = {0};
        for (size_t k = 0; k < 3 * (size_t)LIMB_SIDES; k++) {
            const float *a = positions + 3 * (ring * LIMB_RING + k / 3);
            area[k % 3] += (double)a[(k + 1) % 3] * a[3 + (k + 2) % 3] -
                           (double)a[(k + 2) % 3] * a[3 + (k + 1) % 3];
        }
        const double size = length_of(area[0], area[1], area[2]);
        smallest = size >= smallest ? smallest : size;
    }
    return smallest / (LIMB_SIDES * sin(2 * PI / LIMB_SIDES));
}

double limb_volume(const limb *shape, const float *positions) {
    const deform_mesh faces = made_mesh(&shape->maker);
    const uint32_t *corners = faces.indices;
    double sum = 0;
    for (uint32_t f = 0; f < faces.face_count; corners += faces.face_sizes[f++]) {
        for (uint32_t k = 2; k < faces.face_sizes[f]; k++) {
            mat3 triangle;
            memcpy(triangle[0], positions + 3 * (size_t)corners[0], sizeof(vec3));
            memcpy(triangle[1], positions + 3 * (size_t)corners[k - 1], sizeof(vec3));
            memcpy(triangle[2], positions + 3 * (size_t)corners[k], sizeof(vec3));
            sum += glm_mat3_det(triangle) / 6.0;
        }
    }
    return sum / (4 * LIMB_SIDES * sin(2 * PI / LIMB_SIDES));
}
