#include "scene/shapes.h"

#include <math.h>

mesh_maker new_mesh_maker(arena *memory) {
    const byte_buffer empty = {.memory = memory};
    return (mesh_maker){empty, empty, empty, 0, 0};
}

uint32_t add_vertex(mesh_maker *maker, double x, double y, double z) {
    const float position[3] = {(float)x, (float)y, (float)z};
    buffer_append(&maker->positions, position, sizeof position);
    return maker->vertex_count++;
}

void add_face(mesh_maker *maker, const uint32_t *corners, uint32_t count) {
    buffer_append(&maker->corners, corners, count * sizeof *corners);
    buffer_append(&maker->face_sizes, &count, sizeof count);
    maker->face_count++;
}

deform_mesh made_mesh(const mesh_maker *maker) {
    return (deform_mesh){.vertex_count = maker->vertex_count,
                         .face_count = maker->face_count,
                         .positions.data = maker->positions.data,
                         .indices = maker->corners.data,
                         .face_sizes = (const uint32_t *)maker->face_sizes.data};
}

void add_grid(mesh_maker *maker, uint32_t columns, uint32_t rows, double width, double height) {
    for (uint32_t j = 0; j <= rows; j++) {
        for (uint32_t i = 0; i <= columns; i++) {
            const uint32_t v = add_vertex(maker, width * i / columns, height * j / rows, 0);
            if (i < columns && j < rows) {
                add_face(maker, (uint32_t[]){v, v + 1, v + columns + 2, v + columns + 1}, 4);
            }
        }
    }
}

void add_tube(mesh_maker *maker, tube shape) {
    const uint32_t first = maker->vertex_count;
    add_grid(maker, shape.sides, shape.segments, 1, 1);
    for (uint32_t v = first; v < maker->vertex_count; v++) {
        const uint32_t ring = (v - first) / (shape.sides + 1);
        const double angle =
            2 * M_PI * ((v - first) % (shape.sides + 1) % shape.sides) / shape.sides;
        float *position = made_position(maker, v);
        position[0] = (float)(shape.start[0] + shape.length * ring / shape.segments);
        position[1] = (float)(shape.start[1] + shape.radius * cos(angle));
        position[2] = (float)(shape.start[2] + shape.radius * sin(angle));
    }
    uint32_t *cap = NEW(maker->corners.memory, uint32_t, shape.sides);
    for (int end = 0; shape.capped && end < 2; end++) {
        for (uint32_t k = 0; k < shape.sides; k++) {
            cap[k] = end ? first + shape.segments * (shape.sides + 1) + k : first + shape.sides - k;
        }
        add_face(maker, cap, shape.sides);
    }
}

joint_chain make_chain(uint32_t joint_count, double spacing, arena *memory) {
    const joint_chain chain = {NEW(memory, int32_t, joint_count),
                               NEW(memory, float, 16 * (size_t)joint_count)};
    for (uint32_t j = 0; j < joint_count; j++) {
        float *matrix = chain.world + 16 * (size_t)j;
        matrix[0] = matrix[5] = matrix[10] = matrix[15] = 1;
        matrix[12] = (float)(spacing * j);
        chain.parents[j] = (int32_t)j - 1;
    }
    return chain;
}
