#include "obj/write.h"

#include <string.h>

/* The number that the current part's first `v`, `vt` and `vn` have. */
typedef struct first_indices {
    size_t position, uv, normal;
} first_indices;

static void write_name(const character *actor, const part *piece, byte_buffer *text) {
    const char *name = actor->model->nodes[piece->node].name;
    buffer_print(text, "o ");
    if (!*name) {
        buffer_print(text, "node%u", piece->node);
    }
    /* A backslash would continue the line, and a hash start a comment. */
    for (; *name; name++) {
        buffer_append(text, strchr(" \\#", *name) ? "_" : name, 1);
    }
    buffer_print(text, "\n");
}

static void write_vertices(const part *piece, byte_buffer *text) {
    const primitive *shape = piece->shape;
    for (size_t v = 0; v < shape->file_vertex_count; v++) {
        const float *p = piece->positions + 3 * v;
        buffer_print(text, "v %.9g %.9g %.9g\n", p[0], p[1], p[2]);
    }
    for (size_t v = 0; shape->uvs && v < shape->vertex_count; v++) {
        buffer_print(text, "vt %.9g %.9g\n", shape->uvs[2 * v], 1 - shape->uvs[2 * v + 1]);
    }
    for (size_t v = 0; piece->normals && v < shape->vertex_count; v++) {
        const float *n = piece->normals + 3 * v;
        buffer_print(text, "vn %.9g %.9g %.9g\n", n[0], n[1], n[2]);
    }
}

static void write_corner(const part *piece, first_indices first, uint32_t vertex,
                         byte_buffer *text) {
    buffer_print(text, " %zu", first.position + file_vertex(piece->shape, vertex));
    if (piece->shape->uvs) {
        buffer_print(text, "/%zu", first.uv + vertex);
    }
    if (piece->normals) {
        buffer_print(text, "%s%zu", piece->shape->uvs ? "/" : "//", first.normal + vertex);
    }
}

static void write_elements(const part *piece, first_indices first, byte_buffer *text) {
    const primitive *shape = piece->shape;
    const uint32_t *corners = shape->corners;
    for (uint32_t f = 0; f < shape->face_count; f++) {
        const uint32_t size = shape->face_sizes ? shape->face_sizes[f] : 3;
        buffer_append(text, "f", 1);
        for (uint32_t k = 0; k < size; k++) {
            write_corner(piece, first, corners[piece->mirrored ? (size - k) % size : k], text);
        }
        buffer_append(text, "\n", 1);
        corners += size;
    }
    for (size_t i = 0; i < shape->line_count; i++) {
        buffer_print(text, "l %zu %zu\n", first.position + shape->lines[2 * i],
                     first.position + shape->lines[2 * i + 1]);
    }
    for (size_t i = 0; i < shape->point_count; i++) {
        buffer_print(text, "p %zu\n", first.position + shape->points[i]);
    }
}

void obj_write_pose(const character *actor, byte_buffer *text) {
    first_indices first = {1, 1, 1};
    buffer_print(text, "# Written by libdeform\n");
    for (uint32_t i = 0; i < actor->part_count; i++) {
        const part *piece = &actor->parts[i];
        write_name(actor, piece, text);
        write_vertices(piece, text);
        write_elements(piece, first, text);
        first.position += piece->shape->file_vertex_count;
        first.uv += piece->shape->uvs ? piece->shape->vertex_count : 0;
        first.normal += piece->normals ? piece->shape->vertex_count : 0;
    }
}
