#include "crowd/cook.h"

#include "demo/octopus.h"
#include "gltf/read.h"
#include "scene/character.h"

#include <string.h>

bool generate_character(scene *model, failure *why) {
    *model = (scene){0};
    byte_buffer file = {.memory = &model->memory};
    return octopus_write_glb(&file, why) &&
           gltf_read((scene_source){.path = "octopus.glb"}, (byte_span){file.data, file.size},
                     model, why);
}

static bool compute_normals(primitive *shape, arena *memory, failure *why) {
    float *computed = NEW(memory, float, 3 * (size_t)shape->vertex_count);
    const deform_normals_desc desc = {.size = sizeof desc,
                                      .mesh = primitive_mesh(shape, shape->positions),
                                      .rest_normals.data = shape->normals};
    const deform_normals_job job = {
        .size = sizeof job, .positions.data = shape->positions, .normals.data = computed};
    deform_normals *normals = NULL;
    deform_error error;
    const bool failed = deform_normals_create(&desc, &normals, &error) ||
                        deform_normals_evaluate(normals, &job, &error);
    deform_normals_destroy(normals);
    shape->normals = computed;
    return !failed || FAIL(why, "%s", error.message);
}

/* Recomputing normals for each pose would read the vertex buffer back, so it is done at rest. */
static bool repair_normals(scene *model, failure *why) {
    character judge;
    bool repaired = character_bind(model, (character_options){.repair_normals = true}, &judge, why);
    for (uint32_t i = 0; repaired && i < judge.part_count; i++) {
        const part *piece = &judge.parts[i];
        primitive *shapes = model->meshes[model->nodes[piece->node].mesh].primitives;
        if (piece->smoothing || !piece->shape->normals) {
            repaired = compute_normals(shapes + (piece->shape - shapes), &model->memory, why);
        }
    }
    repaired =
        repaired && (judge.part_count > 0 || FAIL(why, "the scene has no triangles to draw"));
    character_release(&judge);
    return repaired;
}

/* The reader has checked every index, so the remap calls cannot fail. */
typedef struct reordering {
    const uint32_t *remap;
    uint32_t vertex_count;
    arena *memory;
} reordering;

static const void *moved_vertices(reordering order, const void *values, size_t word_count) {
    if (!values) {
        return NULL;
    }
    const deform_remap_vertices_job job = {
        .size = sizeof job,
        .remap = order.remap,
        .vertex_count = order.vertex_count,
        .element_size = 4 * word_count,
        .input.data = values,
        .output.data = arena_array(order.memory, order.vertex_count, 4 * word_count)};
    deform_remap_vertices(&job, NULL);
    return job.output.data;
}

/* NULL stands for 0, 1, 2..., as in a dense morph target. */
static const uint32_t *moved_indices(reordering order, const uint32_t *indices, uint32_t count) {
    if (!indices) {
        return order.remap;
    }
    const deform_remap_indices_job job = {
        .size = sizeof job,
        .remap = order.remap,
        .vertex_count = order.vertex_count,
        .index_count = count,
        .indices = memcpy(NEW(order.memory, uint32_t, count), indices, count * sizeof *indices)};
    deform_remap_indices(&job, NULL);
    return job.indices;
}

static bool optimize_order(const mesh *owner, primitive *shape, arena *memory, failure *why) {
    deform_skin_desc desc = {.size = sizeof desc,
                             .vertex_count = shape->vertex_count,
                             .influences = {.per_vertex = shape->influence_count,
                                            .joints.data = shape->joints,
                                            .weights.data = shape->weights}};
    for (size_t i = 0; i < (size_t)shape->vertex_count * shape->influence_count; i++) {
        if (shape->weights[i] > 0 && shape->joints[i] >= desc.joint_count) {
            desc.joint_count = shape->joints[i] + 1;
        }
    }
    uint32_t *remap = NEW(memory, uint32_t, shape->vertex_count);
    deform_error error;
    if (deform_skin_optimize_order(&desc, remap, &error)) {
        return FAIL(why, "%s", error.message);
    }
    const reordering order = {remap, shape->vertex_count, memory};
    shape->positions = moved_vertices(order, shape->positions, 3);
    shape->normals = moved_vertices(order, shape->normals, 3);
    shape->uvs = moved_vertices(order, shape->uvs, 2);
    shape->colors = moved_vertices(order, shape->colors, 4);
    shape->joints = moved_vertices(order, shape->joints, shape->influence_count);
    shape->weights = moved_vertices(order, shape->weights, shape->influence_count);
    shape->triangles = moved_indices(order, shape->triangles, 3 * shape->triangle_count);
    shape->corners = shape->triangles;
    shape->face_count = shape->triangle_count;
    shape->face_sizes = NULL;
    deform_morph_target *targets = NEW(memory, deform_morph_target, owner->target_count);
    for (uint32_t t = 0; t < owner->target_count; t++) {
        targets[t] = shape->targets[t];
        targets[t].indices = moved_indices(order, targets[t].indices, targets[t].delta_count);
    }
    shape->targets = targets;
    return true;
}

bool cook_character(scene *model, bool reorders, failure *why) {
    for (uint32_t m = 0; m < model->mesh_count; m++) {
        for (uint32_t p = 0; p < model->meshes[m].primitive_count; p++) {
            primitive *shape = &model->meshes[m].primitives[p];
            shape->tangents = NULL; /* The renderer has no normal maps. */
            if (shape->triangle_count == 0) {
                shape->vertex_count = 0;
            } else if (reorders && shape->influence_count > 0 &&
                       !optimize_order(&model->meshes[m], shape, &model->memory, why)) {
                return FAIL(why, "meshes[%u].primitives[%u]: %s", m, p, why->message);
            }
        }
    }
    return repair_normals(model, why);
}
