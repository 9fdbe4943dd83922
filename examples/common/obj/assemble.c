/* Gives each different pairing of position, UV and normal a vertex of its own. */
#include "base/color.h"
#include "obj/contents.h"

#include <string.h>

typedef struct splitter {
    obj_corner *vertices; /* A position of 0 marks a file vertex that no face has used yet. */
    uint32_t vertex_count;
    uint32_t *copies; /* A hash table of the added vertices; 0 is an empty slot. */
    size_t slot_mask;
} splitter;

static uint32_t vertex_for(splitter *split, obj_corner corner) {
    const uint32_t original = corner.index[OBJ_POSITION] - 1;
    if (split->vertices[original].index[OBJ_POSITION] == 0) {
        split->vertices[original] = corner;
    }
    if (memcmp(&split->vertices[original], &corner, sizeof corner) == 0) {
        return original;
    }
    const uint64_t hash = corner.index[0] * 0x9e3779b97f4a7c15u +
                          corner.index[1] * 0xc2b2ae3d27d4eb4fu +
                          corner.index[2] * 0x165667b19e3779f9u;
    size_t slot = (size_t)(hash >> 32) & split->slot_mask;
    while (split->copies[slot] &&
           memcmp(&split->vertices[split->copies[slot]], &corner, sizeof corner) != 0) {
        slot = (slot + 1) & split->slot_mask;
    }
    if (!split->copies[slot]) {
        split->copies[slot] = split->vertex_count;
        split->vertices[split->vertex_count++] = corner;
    }
    return split->copies[slot];
}

static float *gather(const obj_contents *contents, const splitter *split, size_t list, size_t width,
                     arena *memory) {
    const float *source = (const float *)contents->lists[list].data;
    float *values = NEW(memory, float, width * split->vertex_count);
    for (size_t v = 0; v < split->vertex_count; v++) {
        const size_t index = split->vertices[v].index[list];
        if (index > 0) {
            memcpy(values + width * v, source + 3 * (index - 1), width * sizeof *values);
        }
    }
    return values;
}

/* Scanners write colours from 0 to 255, other programs from 0 to 1. */
static float *gather_colors(const obj_contents *contents, const primitive *shape, arena *memory) {
    const float *source = (const float *)contents->colors.data;
    float range = 1;
    for (size_t i = 0; i < 3 * (size_t)shape->file_vertex_count; i++) {
        range = source[i] > 2 ? 255 : range;
    }
    float *colors = NEW(memory, float, 4 * (size_t)shape->vertex_count);
    for (uint32_t v = 0; v < shape->vertex_count; v++) {
        for (size_t k = 0; k < 4; k++) {
            const float value = k < 3 ? source[3 * (size_t)file_vertex(shape, v) + k] : -1;
            colors[4 * (size_t)v + k] =
                value < 0 ? 1 : srgb_to_linear(value > range ? 1 : value / range);
        }
    }
    return colors;
}

static void make_vertices(const obj_contents *contents, arena *memory, primitive *shape) {
    const obj_corner *corners = (const obj_corner *)contents->corners.data;
    const size_t corner_count = contents->corners.size / sizeof *corners;
    const uint32_t file_count = contents->counts[OBJ_POSITION];
    arena scratch = {0};
    size_t slot_count = 2;
    while (slot_count < 2 * corner_count) {
        slot_count *= 2;
    }
    splitter split = {NEW(&scratch, obj_corner, file_count + corner_count), file_count,
                      NEW(&scratch, uint32_t, slot_count), slot_count - 1};
    uint32_t *indices = NEW(memory, uint32_t, corner_count);
    bool any_uv = false;
    bool all_normals = corner_count > 0;
    for (size_t c = 0; c < corner_count; c++) {
        indices[c] = vertex_for(&split, corners[c]);
        any_uv |= corners[c].index[OBJ_UV] > 0;
        all_normals &= corners[c].index[OBJ_NORMAL] > 0;
    }
    uint32_t *copied_from = NEW(memory, uint32_t, split.vertex_count - file_count);
    for (uint32_t v = 0; v < split.vertex_count; v++) {
        if (v < file_count) {
            split.vertices[v].index[OBJ_POSITION] = v + 1;
        } else {
            copied_from[v - file_count] = split.vertices[v].index[OBJ_POSITION] - 1;
        }
    }
    shape->vertex_count = split.vertex_count;
    shape->file_vertex_count = file_count;
    shape->copied_from = copied_from;
    shape->corners = indices;
    shape->positions = gather(contents, &split, OBJ_POSITION, 3, memory);
    shape->uvs = any_uv ? gather(contents, &split, OBJ_UV, 2, memory) : NULL;
    shape->normals = all_normals ? gather(contents, &split, OBJ_NORMAL, 3, memory) : NULL;
    shape->colors = contents->has_colors ? gather_colors(contents, shape, memory) : NULL;
    arena_release(&scratch);
}

static bool make_triangles(const obj_contents *contents, arena *memory, primitive *shape,
                           failure *why) {
    shape->face_count = (uint32_t)(contents->face_sizes.size / sizeof(uint32_t));
    shape->face_sizes = (const uint32_t *)contents->face_sizes.data;
    shape->triangle_count =
        (uint32_t)(contents->corners.size / sizeof(obj_corner)) - 2 * shape->face_count;
    int32_t *materials = NEW(memory, int32_t, shape->triangle_count);
    for (size_t f = 0, triangle = 0; f < shape->face_count; f++) {
        for (uint32_t k = 2; k < shape->face_sizes[f]; k++) {
            materials[triangle++] = ((const int32_t *)contents->face_materials.data)[f];
        }
    }
    const deform_triangulate_job job = {
        .size = sizeof job,
        .mesh = primitive_mesh(shape, shape->positions),
        .triangles = NEW(memory, uint32_t, 3 * (size_t)shape->triangle_count)};
    shape->triangles = job.triangles;
    shape->triangle_materials = materials;
    deform_error error;
    return deform_triangulate(&job, &error) == DEFORM_OK || FAIL(why, "%s", error.message);
}

bool obj_assemble(const obj_contents *contents, arena *memory, primitive *shape, failure *why) {
    *shape = (primitive){
        .line_count = (uint32_t)(contents->lines.size / (2 * sizeof(uint32_t))),
        .lines = (const uint32_t *)contents->lines.data,
        .point_count = (uint32_t)(contents->points.size / sizeof(uint32_t)),
        .points = (const uint32_t *)contents->points.data,
        .material = NO_INDEX,
    };
    make_vertices(contents, memory, shape);
    return make_triangles(contents, memory, shape, why);
}
