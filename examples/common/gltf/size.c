/* A small file can show one mesh very many times, or give many primitives the same accessors. */
#include "gltf/reader.h"

/* What the library's objects take for a primitive, and for a morph target, however small. */
enum { PRIMITIVE_BYTES = 4096, TARGET_BYTES = 64 };

static uint64_t primitive_bytes(const primitive *shape, uint32_t target_count) {
    const uint64_t per_vertex = 3u + (shape->normals ? 3u : 0) + (shape->tangents ? 4u : 0) +
                                (shape->uvs ? 2u : 0) + 2 * (uint64_t)shape->influence_count;
    uint64_t numbers = per_vertex * shape->vertex_count + 3 * (uint64_t)shape->triangle_count +
                       2 * (uint64_t)shape->line_count + shape->point_count;
    for (size_t t = 0; shape->targets && t < target_count; t++) {
        const deform_vertex_views *deltas = &shape->targets[t].deltas;
        const uint64_t width = (deltas->positions.data ? 3u : 0) + (deltas->normals.data ? 3u : 0) +
                               (deltas->tangents.data ? 3u : 0);
        numbers += width * shape->targets[t].delta_count;
    }
    return 4 * numbers + PRIMITIVE_BYTES + TARGET_BYTES * (uint64_t)target_count;
}

void gltf_check_size(gltf_reader *reader) {
    const scene *model = reader->model;
    /* As doubles, which cannot overflow. A mesh that no node shows or skins still counts once. */
    double *copies = NEW(reader->memory, double, model->mesh_count);
    double total = 0;
    for (const node *item = model->nodes; item < model->nodes + model->node_count; item++) {
        if ((item->in_scene || item->skin != NO_INDEX) && item->mesh != NO_INDEX) {
            const double joints = item->skin == NO_INDEX ? 0 : model->skins[item->skin].joint_count;
            total += joints * sizeof(float[16]) * model->meshes[item->mesh].primitive_count;
            copies[item->mesh]++;
        }
    }
    for (uint32_t m = 0; m < model->mesh_count; m++) {
        const mesh *item = &model->meshes[m];
        for (uint32_t p = 0; p < item->primitive_count; p++) {
            total += (copies[m] > 0 ? copies[m] : 1) *
                     (double)primitive_bytes(&item->primitives[p], item->target_count);
        }
    }
    if (total > (double)scene_allowance(model, USE_FACTOR)) {
        reader->place[0] = 0;
        gltf_fail(reader,
                  "with every instance counted, the meshes take %.0f MiB, past the limit of 64 MiB "
                  "plus %d times the file's size",
                  total / (1 << 20), USE_FACTOR);
    }
}
