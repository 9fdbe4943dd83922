/* The test limb as one part, and cut through its elbow into two that are held differently. */
#ifndef TEST_HALVES_H
#define TEST_HALVES_H

#include "support/rigs.h"

#if defined(DEFORM_WITH_MOS)
enum { METHOD_COUNT = 4 };
#else
enum { METHOD_COUNT = 3 };
#endif

#define EACH_METHOD(name)                                                                          \
    deform_figure_method name = 0;                                                                 \
    (int)(name) < METHOD_COUNT;                                                                    \
    (name)++

/* Both halves have the middle ring. */
enum { HALF_VERTICES = LIMB_MIDDLE + LIMB_RING };

/* From the second half's space: (x, y, z) goes to (5 - 3 y, 1 - 3 x, 3 z), which mirrors. */
static const float second_placement[16] = {0, -3, 0, 0, -3, 0, 0, 0, 0, 0, 3, 0, 5, 1, 0, 1};

static inline vertex_arrays from_vertex(vertex_arrays all, size_t first) {
    return (vertex_arrays){all.positions + 3 * first, all.normals + 3 * first,
                           all.tangents + 4 * first};
}

static inline vertex_arrays in_second_space(vertex_arrays placed) {
    const vertex_arrays own = new_vertices(HALF_VERTICES);
    for (size_t v = 0; v < HALF_VERTICES; v++) {
        const float *p = placed.positions + 3 * v;
        const float *n = placed.normals + 3 * v;
        const float *t = placed.tangents + 4 * v;
        memcpy(own.positions + 3 * v, (float[]){(1 - p[1]) / 3, (5 - p[0]) / 3, p[2] / 3},
               sizeof(float[3]));
        memcpy(own.normals + 3 * v, (float[]){-n[1], -n[0], n[2]}, sizeof(float[3]));
        memcpy(own.tangents + 4 * v, (float[]){-t[1], -t[0], t[2], -t[3]}, sizeof(float[4]));
    }
    return own;
}

/* The faces among HALF_VERTICES from `first`, with 16-bit indices. The second half's are turned
 * round, so that they face outward in its own space. */
static inline deform_mesh half_mesh(const limb *shape, uint32_t first, const float *positions) {
    const deform_mesh whole = made_mesh(&shape->maker);
    const uint32_t *corners = whole.indices;
    uint16_t *indices = ARRAY(uint16_t, shape->maker.corners.size);
    uint32_t *sizes = ARRAY(uint32_t, whole.face_count);
    deform_mesh half = {HALF_VERTICES, 0, {positions, 0}, indices, sizes, DEFORM_FORMAT_U16};
    for (uint32_t f = 0; f < whole.face_count; corners += whole.face_sizes[f++]) {
        const uint32_t size = whole.face_sizes[f];
        bool is_inside = true;
        for (uint32_t c = 0; c < size; c++) {
            is_inside &= corners[c] - first < HALF_VERTICES;
            indices[first > 0 ? (size - c) % size : c] = (uint16_t)(corners[c] - first);
        }
        sizes[half.face_count] = size;
        half.face_count += is_inside;
        indices += is_inside ? size : 0;
    }
    return half;
}

static inline deform_figure_part *whole_part(const limb *shape, deform_weighting weighting) {
    deform_figure_part *part = ARRAY(deform_figure_part, 1);
    *part = (deform_figure_part){.size = sizeof *part,
                                 .mesh = made_mesh(&shape->maker),
                                 .normals.data = shape->rest.normals,
                                 .tangents.data = shape->rest.tangents,
                                 .weighting = weighting,
                                 .influences = shape->skin.influences};
    return part;
}

/* The second half lists its joints backward. */
static inline deform_figure_part *half_parts(const limb *shape, deform_weighting weighting) {
    static const uint32_t backward[] = {1, 0};
    const vertex_arrays own = in_second_space(from_vertex(shape->rest, LIMB_MIDDLE));
    uint8_t *joints = ARRAY(uint8_t, 2 * (size_t)HALF_VERTICES);
    for (size_t v = 0; v < HALF_VERTICES; v++) {
        joints[2 * v] = 1;
    }
    deform_figure_part *parts = ARRAY(deform_figure_part, 2);
    parts[0] = *whole_part(shape, weighting);
    parts[0].mesh = half_mesh(shape, 0, shape->rest.positions);
    parts[1] = (deform_figure_part){
        .size = sizeof *parts,
        .name = "forearm",
        .mesh = half_mesh(shape, LIMB_MIDDLE, own.positions),
        .normals.data = own.normals,
        .tangents.data = own.tangents,
        .placement = second_placement,
        .weighting = weighting,
        .influences = {.per_vertex = 2,
                       .joints.data = joints,
                       .weights.data = (const float *)shape->skin.influences.weights.data +
                                       2 * (size_t)LIMB_MIDDLE,
                       .joint_format = DEFORM_FORMAT_U8},
        .joint_map = backward,
        .joint_map_count = 2};
    return parts;
}

static inline deform_figure_desc limb_desc(const limb *shape, const deform_figure_part *parts,
                                           uint32_t part_count, deform_figure_method method) {
    return (deform_figure_desc){.size = sizeof(deform_figure_desc),
                                .parts = parts,
                                .part_count = part_count,
                                .joint_count = 2,
                                .parents = shape->joints.parents,
                                .world = shape->joints.world,
                                .method = method,
                                .allocator = lasting_allocator()};
}

typedef struct posed_figure {
    deform_figure *figure;
    const float *palette;
    float *frames;
} posed_figure;

static inline posed_figure pose_figure(deform_figure *figure, const float *palette) {
    const deform_figure_pose_job job = {
        .size = sizeof job,
        .palette = palette,
        .frames = ARRAY(float, 16 * (size_t)deform_figure_frame_count(figure))};
    assert_ok(deform_figure_pose(figure, &job, &last_error));
    return (posed_figure){figure, palette, job.frames};
}

static inline posed_figure bind_and_pose(deform_figure_desc desc, const float *palette) {
    deform_figure *figure = NULL;
    assert_ok(deform_figure_create(&desc, &figure, &last_error));
    return pose_figure(figure, palette);
}

static inline deform_figure_info figure_info(const deform_figure *figure) {
    deform_figure_info info = {.size = sizeof info};
    assert_ok(deform_figure_get_info(figure, &info, &last_error));
    return info;
}

static inline vertex_arrays skin_part(posed_figure posed, uint32_t part, deform_skin_job job) {
    const vertex_arrays result = new_vertices(figure_info(posed.figure).ranges[part].count);
    job.size = sizeof job;
    job.frames = posed.frames;
    job.output = buffers_of(result);
    assert_ok(deform_figure_evaluate(posed.figure, part, &job, &last_error));
    return result;
}

static inline vertex_arrays posed_part(posed_figure posed, uint32_t part) {
    return skin_part(posed, part, (deform_skin_job){0});
}

static inline void assert_alike(vertex_arrays a, vertex_arrays b, size_t count, double tolerance) {
    assert_same_points(a.positions, b.positions, count, tolerance);
    assert_same_points(a.normals, b.normals, count, tolerance);
    for (size_t i = 0; i < 4 * count; i++) {
        assert_near(a.tangents[i], b.tangents[i], tolerance);
    }
}

#endif
