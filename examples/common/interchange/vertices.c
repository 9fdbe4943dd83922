/* One of Assimp's meshes as a primitive. Assimp gives each corner of a face a vertex of its own,
 * so those that are alike in everything are joined again. */
#include "base/color.h"
#include "interchange/importer.h"

#include <string.h>

typedef struct joined_vertices {
    const struct aiMesh *given;
    bool keeps_normals;
    uint32_t count;
    uint32_t *originals; /* By new vertex. */
    uint32_t *new_of;    /* By Assimp's. */
} joined_vertices;

/* NULL if the target has not all vertices. */
static const struct aiAnimMesh *target_of(const struct aiMesh *given, unsigned index) {
    const struct aiAnimMesh *target =
        index < given->mNumAnimMeshes ? given->mAnimMeshes[index] : NULL;
    return target && target->mVertices && target->mNumVertices == given->mNumVertices ? target
                                                                                      : NULL;
}

static void append_vector(byte_buffer *key, const struct aiVector3D *list, size_t v) {
    if (list) {
        const float values[] = {list[v].x + 0.0f, list[v].y + 0.0f, list[v].z + 0.0f}; /* No -0. */
        buffer_append(key, values, sizeof values);
    }
}

static void describe_vertex(const joined_vertices *joined, influence_rows rows, size_t v,
                            byte_buffer *key) {
    const struct aiMesh *given = joined->given;
    key->size = 0;
    append_vector(key, given->mVertices, v);
    append_vector(key, joined->keeps_normals ? given->mNormals : NULL, v);
    append_vector(key, given->mTextureCoords[0], v);
    if (given->mColors[0]) {
        buffer_append(key, &given->mColors[0][v], sizeof given->mColors[0][v]);
    }
    if (rows.width > 0) {
        buffer_append(key, rows.joints + v * rows.width, rows.width * sizeof *rows.joints);
        buffer_append(key, rows.weights + v * rows.width, rows.width * sizeof *rows.weights);
    }
    for (unsigned t = 0; t < given->mNumAnimMeshes; t++) {
        append_vector(key, target_of(given, t) ? target_of(given, t)->mVertices : NULL, v);
    }
}

/* A PLY has its own list of vertices, which keeps its order. An STL's normals are its faces'. */
static joined_vertices join_vertices(const importer *self, const struct aiMesh *given,
                                     influence_rows rows) {
    joined_vertices joined = {.given = given,
                              .keeps_normals = given->mNormals && self->format != INTERCHANGE_STL,
                              .originals = NEW(self->memory, uint32_t, given->mNumVertices),
                              .new_of = NEW(self->memory, uint32_t, given->mNumVertices)};
    arena scratch = {0};
    byte_buffer key = {.memory = &scratch};
    lookup seen = {0};
    for (uint32_t v = 0; v < given->mNumVertices; v++) {
        joined.new_of[v] = joined.count;
        if (self->format != INTERCHANGE_PLY) {
            describe_vertex(&joined, rows, v, &key);
            joined.new_of[v] =
                (uint32_t)lookup_add(&seen, key.data, key.size, joined.count, &scratch);
        }
        if (joined.new_of[v] == joined.count) {
            joined.originals[joined.count++] = v;
        }
    }
    arena_release(&scratch);
    return joined;
}

/* The first `size` bytes of each joined vertex's element; NULL for NULL. */
static void *gather(const joined_vertices *joined, const void *list, size_t stride, size_t size,
                    arena *memory) {
    uint8_t *values = list ? arena_array(memory, joined->count, size) : NULL;
    for (size_t v = 0; values && v < joined->count; v++) {
        memcpy(values + v * size, (const uint8_t *)list + joined->originals[v] * stride, size);
    }
    return values;
}

static float *gather_vectors(const joined_vertices *joined, const struct aiVector3D *list,
                             size_t width, arena *memory) {
    _Static_assert(sizeof *list == 3 * sizeof(float), "Assimp must have single precision");
    return gather(joined, list, sizeof *list, width * sizeof(float), memory);
}

static void gather_attributes(const joined_vertices *joined, influence_rows rows, arena *memory,
                              primitive *shape) {
    const struct aiMesh *given = joined->given;
    const size_t row_size = rows.width * sizeof(float);
    float *uvs = gather_vectors(joined, given->mTextureCoords[0], 2, memory);
    float *colors = gather(joined, given->mColors[0], sizeof(float[4]), sizeof(float[4]), memory);
    for (size_t v = 0; uvs && v < joined->count; v++) {
        uvs[2 * v + 1] = 1 - uvs[2 * v + 1];
    }
    for (size_t i = 0; colors && i < 4 * (size_t)joined->count; i++) {
        const float value = colors[i] < 0 ? 0 : colors[i] > 1 ? 1 : colors[i];
        colors[i] = i % 4 < 3 ? srgb_to_linear(value) : value;
    }
    shape->vertex_count = shape->file_vertex_count = joined->count;
    shape->positions = gather_vectors(joined, given->mVertices, 3, memory);
    shape->normals =
        gather_vectors(joined, joined->keeps_normals ? given->mNormals : NULL, 3, memory);
    shape->uvs = uvs;
    shape->colors = colors;
    shape->influence_count = rows.width;
    shape->joints = gather(joined, rows.joints, row_size, row_size, memory);
    shape->weights = gather(joined, rows.weights, row_size, row_size, memory);
}

/* Assimp has a target's whole shape, unless Collada calls it relative. NULL without `rest`. */
static const float *deltas_from(const joined_vertices *joined, const struct aiVector3D *list,
                                const float *rest, arena *memory) {
    float *deltas = gather_vectors(joined, rest ? list : NULL, 3, memory);
    const bool is_relative = joined->given->mMethod == aiMorphingMethod_MORPH_RELATIVE;
    for (size_t i = 0; deltas && rest && !is_relative && i < 3 * (size_t)joined->count; i++) {
        deltas[i] -= rest[i];
    }
    return deltas;
}

static void gather_targets(const joined_vertices *joined, uint32_t count, arena *memory,
                           primitive *shape) {
    deform_morph_target *targets = NEW(memory, deform_morph_target, count);
    for (uint32_t t = 0; t < count; t++) {
        const struct aiAnimMesh *given = target_of(joined->given, t);
        if (given) {
            targets[t].delta_count = joined->count;
            targets[t].deltas.positions.data =
                deltas_from(joined, given->mVertices, shape->positions, memory);
            targets[t].deltas.normals.data =
                deltas_from(joined, given->mNormals, shape->normals, memory);
        }
    }
    shape->targets = targets;
}

static bool gather_faces(importer *self, const joined_vertices *joined, primitive *shape) {
    const struct aiMesh *given = joined->given;
    byte_buffer sizes = {.memory = self->memory};
    byte_buffer lists[] = {sizes, sizes, sizes}; /* The corners of points, lines and polygons. */
    for (unsigned f = 0; f < given->mNumFaces; f++) {
        const struct aiFace *face = &given->mFaces[f];
        const uint32_t size = face->mNumIndices;
        for (uint32_t c = 0; c < size; c++) {
            if (face->mIndices[c] >= given->mNumVertices) {
                return FAIL(self->why, "index %u is out of range; there are %u vertices",
                            face->mIndices[c], given->mNumVertices);
            }
            buffer_append(&lists[size < 3 ? size - 1 : 2], &joined->new_of[face->mIndices[c]],
                          sizeof(uint32_t));
        }
        if (size >= 3) {
            buffer_append(&sizes, &size, sizeof size);
            shape->face_count++;
            shape->triangle_count += size - 2;
        }
    }
    shape->point_count = (uint32_t)(lists[0].size / sizeof(uint32_t));
    shape->points = (const uint32_t *)(void *)lists[0].data;
    shape->line_count = (uint32_t)(lists[1].size / sizeof(uint32_t[2]));
    shape->lines = (const uint32_t *)(void *)lists[1].data;
    shape->face_sizes = (const uint32_t *)(void *)sizes.data;
    shape->corners = (const uint32_t *)(void *)lists[2].data;
    const deform_triangulate_job job = {
        .size = sizeof job,
        .mesh = primitive_mesh(shape, shape->positions),
        .triangles = NEW(self->memory, uint32_t, 3 * (size_t)shape->triangle_count)};
    shape->triangles = job.triangles;
    deform_error error;
    return deform_triangulate(&job, &error) == DEFORM_OK || FAIL(self->why, "%s", error.message);
}

bool import_primitive(importer *self, const struct aiMesh *given, influence_rows rows,
                      uint32_t target_count, primitive *shape) {
    const joined_vertices joined = join_vertices(self, given, rows);
    shape->material = given->mMaterialIndex < self->model->material_count
                          ? (int32_t)given->mMaterialIndex
                          : NO_INDEX;
    gather_attributes(&joined, rows, self->memory, shape);
    gather_targets(&joined, target_count, self->memory, shape);
    return gather_faces(self, &joined, shape);
}
