#include "scene/quads.h"

#include <cglm/struct.h>

#include <stdlib.h>

/* An edge is named by the corner that it starts at. */
typedef struct edge {
    uint32_t low, high, corner;
} edge;

typedef struct pairing {
    float cost;
    uint32_t corners[2];
} pairing;

static uint32_t turn(uint32_t corner, uint32_t steps) {
    return corner - corner % 3 + (corner + steps) % 3;
}

static int order(uint32_t a, uint32_t b) {
    return (a > b) - (a < b);
}

static int compare_vertices(const edge *a, const edge *b) {
    return a->low != b->low ? order(a->low, b->low) : order(a->high, b->high);
}

static int compare_edges(const void *a, const void *b) {
    const int by_vertices = compare_vertices(a, b);
    return by_vertices ? by_vertices : order(((const edge *)a)->corner, ((const edge *)b)->corner);
}

static int compare_pairings(const void *first, const void *second) {
    const pairing *a = first;
    const pairing *b = second;
    return a->cost != b->cost ? (a->cost > b->cost) - (a->cost < b->cost)
                              : order(a->corners[0], b->corners[0]);
}

/* The quad round the edges of two corners, from the first triangle's first corner. */
static void join(const uint32_t *triangles, const uint32_t corners[2], uint32_t quad[4]) {
    for (uint32_t k = 0, corner = turn(corners[0], 3 - corners[0] % 3); k < 4; corner++) {
        quad[k++] = triangles[corner];
        if (corner == corners[0]) {
            quad[k++] = triangles[turn(corners[1], 2)];
        }
    }
}

/* How far the corners are from right angles; infinite for a quad that is not convex. */
static float cost_of(const float *positions, const uint32_t quad[4]) {
    vec3s sides[4];
    for (int k = 0; k < 4; k++) {
        const float *from = positions + 3 * (size_t)quad[k];
        const float *to = positions + 3 * (size_t)quad[(k + 1) % 4];
        const double side[3] = {(double)to[0] - from[0], (double)to[1] - from[1],
                                (double)to[2] - from[2]};
        const double length = fmax(hypot(hypot(side[0], side[1]), side[2]), 1e-300);
        sides[k] = (vec3s){
            {(float)(side[0] / length), (float)(side[1] / length), (float)(side[2] / length)}};
    }
    float cost = 0;
    for (int k = 0; k < 4; k++) {
        const float flatness =
            glms_vec3_dot(glms_vec3_cross(sides[k], sides[(k + 1) % 4]),
                          glms_vec3_cross(sides[(k + 2) % 4], sides[(k + 3) % 4]));
        cost += flatness > 0 ? fabsf(glms_vec3_dot(sides[k], sides[(k + 1) % 4])) : INFINITY;
    }
    return cost;
}

static pairing weigh(const primitive *shape, uint32_t first, uint32_t second) {
    pairing pair = {INFINITY, {first, second}};
    uint32_t quad[4];
    if (first / 3 != second / 3 && shape->triangles[first] != shape->triangles[second] &&
        triangle_material(shape, first / 3) == triangle_material(shape, second / 3)) {
        join(shape->triangles, pair.corners, quad);
        pair.cost = cost_of(shape->positions, quad);
    }
    return pair;
}

static size_t list_pairings(const primitive *shape, pairing *pairs, arena *scratch) {
    const uint32_t count = 3 * shape->triangle_count;
    edge *edges = NEW(scratch, edge, count);
    size_t pair_count = 0;
    for (uint32_t c = 0; c < count; c++) {
        const uint32_t from = shape->triangles[c];
        const uint32_t to = shape->triangles[turn(c, 1)];
        edges[c] = (edge){from < to ? from : to, from < to ? to : from, c};
    }
    qsort(edges, count, sizeof *edges, compare_edges);
    for (uint32_t first = 0, end = 0; first < count; first = end) {
        while (end < count && compare_vertices(&edges[first], &edges[end]) == 0) {
            end++;
        }
        if (end - first == 2) {
            pairs[pair_count] = weigh(shape, edges[first].corner, edges[first + 1].corner);
            pair_count += isfinite(pairs[pair_count].cost) != 0;
        }
    }
    qsort(pairs, pair_count, sizeof *pairs, compare_pairings);
    return pair_count;
}

/* Most exporters write a quad's halves one after the other. That order is believed where it pairs
 * most of the triangles. */
static void pair_in_order(const pairing *pairs, size_t pair_count, uint32_t triangle_count,
                          const pairing **chosen) {
    for (const pairing *pair = pairs; pair < pairs + pair_count; pair++) {
        if (pair->corners[1] / 3 == pair->corners[0] / 3 + 1) {
            chosen[pair->corners[0] / 3] = pair;
        }
    }
    size_t paired = 0;
    for (uint32_t t = 0; t < triangle_count; t++) {
        if (chosen[t]) {
            chosen[t + 1] = chosen[t];
            paired += 2;
            t++;
        }
    }
    for (uint32_t t = 0; (double)paired < 0.9 * triangle_count && t < triangle_count; t++) {
        chosen[t] = NULL;
    }
}

static void pair_triangles(primitive *shape, uint32_t *face_of_triangle, arena *memory) {
    arena scratch = {0};
    pairing *pairs = NEW(&scratch, pairing, 3 * (size_t)shape->triangle_count / 2 + 1);
    const pairing **chosen = NEW(&scratch, const pairing *, shape->triangle_count);
    const size_t pair_count = list_pairings(shape, pairs, &scratch);
    pair_in_order(pairs, pair_count, shape->triangle_count, chosen);
    for (const pairing *pair = pairs; pair < pairs + pair_count; pair++) {
        if (!chosen[pair->corners[0] / 3] && !chosen[pair->corners[1] / 3]) {
            chosen[pair->corners[0] / 3] = chosen[pair->corners[1] / 3] = pair;
        }
    }
    uint32_t *sizes = NEW(memory, uint32_t, shape->triangle_count);
    uint32_t *corners = NEW(memory, uint32_t, 3 * (size_t)shape->triangle_count);
    shape->face_sizes = sizes;
    shape->corners = corners;
    shape->face_count = 0;
    for (uint32_t t = 0; t < shape->triangle_count; t++) {
        const pairing *pair = chosen[t];
        if (pair && pair->corners[1] / 3 == t) {
            face_of_triangle[t] = face_of_triangle[pair->corners[0] / 3];
            continue;
        }
        for (size_t k = 0; k < 3; k++) {
            corners[k] = shape->triangles[3 * (size_t)t + k];
        }
        if (pair) {
            join(shape->triangles, pair->corners, corners);
        }
        face_of_triangle[t] = shape->face_count;
        corners += sizes[shape->face_count++] = pair ? 4 : 3;
    }
    arena_release(&scratch);
}

quad_faces keep_faces(const primitive *shape, arena *memory) {
    uint32_t *face_of_triangle = NEW(memory, uint32_t, shape->triangle_count);
    uint32_t *sizes = NEW(memory, uint32_t, shape->face_count);
    quad_faces result = {*shape, face_of_triangle};
    for (uint32_t f = 0; f < shape->face_count; f++) {
        sizes[f] = shape->face_sizes ? shape->face_sizes[f] : 3;
        for (uint32_t k = 2; k < sizes[f]; k++) {
            *face_of_triangle++ = f;
        }
    }
    result.shape.face_sizes = sizes;
    return result;
}

quad_faces recover_quads(const primitive *shape, arena *memory) {
    if (shape->face_sizes && shape->face_count != shape->triangle_count) {
        return keep_faces(shape, memory);
    }
    uint32_t *face_of_triangle = NEW(memory, uint32_t, shape->triangle_count);
    quad_faces result = {*shape, face_of_triangle};
    pair_triangles(&result.shape, face_of_triangle, memory);
    return result;
}
