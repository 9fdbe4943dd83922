#include "support/surfaces.h"

static void *allocate_lasting(size_t size, size_t alignment, void *user) {
    (void)user;
    char *bytes = ARRAY(char, size + alignment);
    return bytes + alignment - (uintptr_t)bytes % alignment;
}

static void poison(void *block, size_t size, void *user) {
    (void)user;
    memset(block, 0xdd, size);
}

deform_allocator lasting_allocator(void) {
    return (deform_allocator){allocate_lasting, poison, NULL};
}

deform_surface *surface_of(const mesh_maker *maker) {
    const deform_surface_desc desc = {
        .size = sizeof desc, .mesh = made_mesh(maker), .allocator = lasting_allocator()};
    deform_surface *surface = NULL;
    assert_ok(deform_surface_create(&desc, &surface, &last_error));
    return surface;
}

deform_surface_info surface_info(const deform_surface *surface) {
    deform_surface_info info = {.size = sizeof info};
    assert_ok(deform_surface_get_info(surface, &info, &last_error));
    return info;
}

mesh_maker grid_mesh(uint32_t columns, uint32_t rows, double width, double height) {
    mesh_maker maker = new_mesh_maker(&test_memory);
    add_grid(&maker, columns, rows, width, height);
    return maker;
}

mesh_maker tube_mesh(tube shape) {
    mesh_maker maker = new_mesh_maker(&test_memory);
    add_tube(&maker, shape);
    return maker;
}

mesh_maker unwelded(const mesh_maker *maker) {
    const deform_mesh whole = made_mesh(maker);
    mesh_maker copy = new_mesh_maker(&test_memory);
    for (uint32_t f = 0; f < whole.face_count; f++) {
        uint32_t *corners = ARRAY(uint32_t, whole.face_sizes[f]);
        for (uint32_t k = 0; k < whole.face_sizes[f]; k++) {
            const float *p =
                made_position(maker, ((const uint32_t *)whole.indices)[copy.vertex_count]);
            corners[k] = add_vertex(&copy, p[0], p[1], p[2]);
        }
        add_face(&copy, corners, whole.face_sizes[f]);
    }
    return copy;
}

mesh_maker random_soup(uint64_t seed) {
    random_source source = {seed};
    mesh_maker maker = new_mesh_maker(&test_memory);
    const uint32_t vertex_count = 1 + random_below(&source, 24);
    for (uint32_t v = 0; v < vertex_count; v++) {
        const float *jitter = random_floats(&source, 3, 0, seed % 2 ? 0 : 1);
        const uint32_t cell = random_below(&source, 18);
        const uint32_t steps[3] = {cell % 3, cell / 3 % 3, cell / 9};
        add_vertex(&maker, (double)steps[0] + jitter[0], (double)steps[1] + jitter[1],
                   (double)steps[2] + jitter[2]);
    }
    for (uint32_t faces = random_below(&source, 30); faces > 0; faces--) {
        uint32_t corners[6];
        for (int k = 0; k < 6; k++) {
            corners[k] = random_below(&source, vertex_count);
        }
        add_face(&maker, corners, 3 + random_below(&source, 4));
    }
    return maker;
}

void add_dirt(mesh_maker *maker, uint32_t a, uint32_t b, uint32_t c) {
    const uint32_t far_vertex = maker->vertex_count - 1;
    const uint32_t *first_face =
        memcpy(ARRAY(uint32_t, 4), maker->corners.data, 4 * sizeof(uint32_t));
    const float *p = made_position(maker, a);
    const uint32_t tip = add_vertex(maker, p[0], p[1] + 0.1, p[2] + 0.1);
    add_vertex(maker, 1e9, 0, 0);
    add_face(maker, (uint32_t[]){a, a, far_vertex}, 3);
    add_face(maker, (uint32_t[]){a, b, c}, 3);
    add_face(maker, first_face, 4);
    add_face(maker, (uint32_t[]){a, b, tip}, 3);
}

float *dense_weights(const deform_weights *weights) {
    deform_weights_info info = {.size = sizeof info};
    assert_ok(deform_weights_get_info(weights, &info, &last_error));
    float *dense = ARRAY(float, (size_t)info.vertex_count *info.joint_count);
    for (size_t v = 0; v < info.vertex_count; v++) {
        for (uint32_t i = info.influences.offsets[v]; i < info.influences.offsets[v + 1]; i++) {
            dense[v * info.joint_count + ((const uint32_t *)info.influences.joints.data)[i]] =
                ((const float *)info.influences.weights.data)[i];
        }
    }
    return dense;
}

deform_weights *weights_of(const float *dense, uint32_t vertex_count, uint32_t joint_count,
                           deform_allocator allocator) {
    uint32_t *joints = ARRAY(uint32_t, (size_t)vertex_count * joint_count);
    for (uint32_t i = 0; i < vertex_count * joint_count; i++) {
        joints[i] = i % joint_count;
    }
    const deform_weights_desc desc = {
        .size = sizeof desc,
        .vertex_count = vertex_count,
        .joint_count = joint_count,
        .influences = {.per_vertex = joint_count, .joints.data = joints, .weights.data = dense},
        .allocator = allocator};
    deform_weights *weights = NULL;
    deform_weights_create(&desc, &weights, &last_error);
    return weights;
}
