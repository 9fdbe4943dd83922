#include "fuzz/specimen.h"

#include <float.h>
#include <math.h>
#include <string.h>

uint32_t take_below(specimen *item, uint32_t limit) {
    if (item->rest.size == 0) {
        return 0;
    }
    item->rest.size--;
    return *item->rest.data++ % limit;
}

static float take_coordinate(specimen *item) {
    if (item->unit != 0) {
        return item->unit * (float)((int)(take_below(item, 256) ^ 128) - 128);
    }
    uint8_t bytes[sizeof(float)];
    for (size_t k = 0; k < sizeof bytes; k++) {
        bytes[k] = (uint8_t)take_below(item, 256);
    }
    float value;
    memcpy(&value, bytes, sizeof value);
    return isfinite(value) ? value : copysignf(FLT_MAX, value);
}

void take_points(specimen *item, float *points, size_t count) {
    for (size_t i = 0; i < 3 * count; i++) {
        points[i] = take_coordinate(item);
    }
}

void take_pose(specimen *item, float *posed) {
    take_points(item, posed, item->mesh.vertex_count);
    for (size_t i = 0; i < 3 * (size_t)item->mesh.vertex_count; i++) {
        posed[i] = posed[i] == 0 ? item->positions[i] : posed[i];
    }
}

uint32_t take_vertices(specimen *item, uint32_t *vertices) {
    const uint32_t count = take_below(item, MOST_VERTICES + 1);
    for (uint32_t i = 0; i < count; i++) {
        vertices[i] = take_below(item, item->mesh.vertex_count);
    }
    return count;
}

static void take_skeleton(specimen *item) {
    item->joint_count = 1 + take_below(item, MOST_JOINTS);
    for (uint32_t j = 0; j < item->joint_count; j++) {
        static const float scales[] = {1, 1, -1, 0};
        float *matrix = item->world + 16 * (size_t)j;
        item->parents[j] = (int32_t)take_below(item, j + 1) - 1;
        matrix[0] = scales[take_below(item, 4)];
        matrix[5] = matrix[10] = matrix[15] = 1;
        take_points(item, matrix + 12, 1);
    }
}

void read_specimen(specimen *item, byte_span bytes) {
    static const float units[] = {1, 1e-4f, 1e3f, 0, 1e-20f, 1e-43f, 1e18f, 2e36f};
    *item = (specimen){.rest = bytes};
    const uint32_t unit = take_below(item, sizeof units / sizeof *units);
    item->unit = units[unit];
    item->is_tame = unit < 3;
    item->mesh = (deform_mesh){.positions.data = item->positions,
                               .indices = item->corners,
                               .face_sizes = item->face_sizes};
    item->mesh.vertex_count = 1 + take_below(item, MOST_VERTICES);
    take_points(item, item->positions, item->mesh.vertex_count);
    item->mesh.face_count = take_below(item, MOST_FACES + 1);
    for (uint32_t f = 0, *corner = item->corners; f < item->mesh.face_count; f++) {
        item->face_sizes[f] = 3 + take_below(item, MOST_CORNERS - 2);
        for (uint32_t k = 0; k < item->face_sizes[f]; k++) {
            *corner++ = take_below(item, item->mesh.vertex_count);
        }
    }
    take_skeleton(item);
}

void take_second(specimen *item, specimen *other) {
    read_specimen(other, item->rest);
    item->rest = other->rest;
    item->is_tame &= other->unit == item->unit;
}
