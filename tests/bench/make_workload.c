#include "make_workload.h"

#include "scene/character.h"

#include <cglm/cglm.h>
#include <string.h>

void *aligned_words(size_t count, arena *memory) {
    char *bytes = NEW(memory, char, 4 * count + 64);
    return bytes + (64 - (uintptr_t)bytes % 64) % 64;
}

skinned_output new_output(const workload *work, arena *memory) {
    return (skinned_output){aligned_words(3 * (size_t)work->vertex_count, memory),
                            aligned_words(3 * (size_t)work->vertex_count, memory)};
}

static void allocate_vertices(workload *work, size_t count, arena *memory) {
    work->positions = aligned_words(3 * count, memory);
    work->normals = aligned_words(3 * count, memory);
    work->joints = aligned_words(WORKLOAD_INFLUENCES * count, memory);
    work->weights = aligned_words(WORKLOAD_INFLUENCES * count, memory);
}

static void keep_heaviest(const primitive *shape, size_t vertex, uint32_t first_joint,
                          uint32_t *joints, float *weights) {
    for (size_t i = vertex * shape->influence_count; i < (vertex + 1) * shape->influence_count;
         i++) {
        for (int slot = WORKLOAD_INFLUENCES - 1; slot >= 0 && shape->weights[i] > weights[slot];
             slot--) {
            if (slot + 1 < WORKLOAD_INFLUENCES) {
                joints[slot + 1] = joints[slot];
                weights[slot + 1] = weights[slot];
            }
            joints[slot] = shape->joints[i];
            weights[slot] = shape->weights[i];
        }
    }
    weights[0] = weights[0] > 0 ? weights[0] : 1;
    const float sum = weights[0] + weights[1] + weights[2] + weights[3];
    for (int slot = WORKLOAD_INFLUENCES - 1; slot >= 0; slot--) {
        joints[slot] = first_joint + joints[weights[slot] > 0 ? slot : 0];
        weights[slot] /= sum;
    }
}

void cut_influences(scene *model) {
    for (const mesh *owner = model->meshes; owner < model->meshes + model->mesh_count; owner++) {
        for (uint32_t p = 0; p < owner->primitive_count; p++) {
            primitive *shape = &owner->primitives[p];
            if (shape->influence_count == 0) {
                continue;
            }
            const size_t count = (size_t)WORKLOAD_INFLUENCES * shape->vertex_count;
            uint32_t *joints = NEW(&model->memory, uint32_t, count);
            float *weights = NEW(&model->memory, float, count);
            for (size_t v = 0; v < shape->vertex_count; v++) {
                keep_heaviest(shape, v, 0, joints + WORKLOAD_INFLUENCES * v,
                              weights + WORKLOAD_INFLUENCES * v);
            }
            shape->influence_count = WORKLOAD_INFLUENCES;
            shape->joints = joints;
            shape->weights = weights;
        }
    }
}

static void start_batch(const character *actor, const skin *rig, workload *work) {
    work->batches[work->batch_count++] =
        (workload_batch){work->vertex_count, 0, work->joint_count, rig->joint_count};
    for (size_t j = 0; j < rig->joint_count; j++) {
        const size_t slot = 16 * (size_t)work->joint_count++;
        memcpy(work->world + slot, actor->world + 16 * (size_t)rig->joints[j], sizeof(mat4));
        memcpy(work->inverse_binds + slot,
               rig->inverse_binds ? rig->inverse_binds + 16 * j : GLM_MAT4_IDENTITY[0],
               sizeof(mat4));
    }
}

/* A part without normals borrows its recomputed ones; their values do not affect the time. */
static void add_vertices(const part *piece, workload *work) {
    const primitive *shape = piece->shape;
    workload_batch *batch = &work->batches[work->batch_count - 1];
    const float *normals = shape->normals ? shape->normals : piece->normals;
    for (size_t v = 0; v < shape->vertex_count; v++) {
        const size_t to = work->vertex_count++;
        memcpy(work->positions + 3 * to, shape->positions + 3 * v, sizeof(vec3));
        memcpy(work->normals + 3 * to, normals ? normals + 3 * v : GLM_ZUP, sizeof(vec3));
        keep_heaviest(shape, v, batch->first_joint, work->joints + WORKLOAD_INFLUENCES * to,
                      work->weights + WORKLOAD_INFLUENCES * to);
    }
    batch->vertex_count += shape->vertex_count;
}

static bool gather(const character *actor, uint32_t copies, arena *memory, workload *work,
                   failure *why) {
    size_t vertex_count = 0;
    size_t joint_count = 0;
    for (const part *piece = actor->parts; piece < actor->parts + actor->part_count; piece++) {
        vertex_count += piece->rig ? (size_t)piece->shape->vertex_count * copies : 0;
        joint_count += piece->rig ? piece->rig->joint_count : 0;
    }
    if (vertex_count == 0 || vertex_count > MAX_SCENE_VERTICES) {
        return FAIL(why, "%zu skinned vertices; the benchmark takes 1 to %d", vertex_count,
                    MAX_SCENE_VERTICES);
    }
    *work = (workload){.batches = NEW(memory, workload_batch, actor->part_count),
                       .world = aligned_words(16 * joint_count, memory),
                       .inverse_binds = aligned_words(16 * joint_count, memory)};
    allocate_vertices(work, vertex_count, memory);
    const skin *rig = NULL;
    for (const part *piece = actor->parts; piece < actor->parts + actor->part_count; piece++) {
        if (piece->rig && piece->rig != rig) {
            rig = piece->rig;
            start_batch(actor, rig, work);
        }
        for (uint32_t copy = 0; piece->rig && copy < copies; copy++) {
            add_vertices(piece, work);
        }
    }
    return true;
}

bool make_workload(scene *model, uint32_t copies, workload *work, failure *why) {
    const clip *motion = model->clip_count > 0 ? &model->clips[0] : NULL;
    character actor;
    const bool made =
        character_bind(model, (character_options){.recompute_normals = true}, &actor, why) &&
        character_pose(&actor, motion, motion ? 0.3 * motion->duration : 0, why) &&
        gather(&actor, copies, &model->memory, work, why);
    character_release(&actor);
    return made;
}

workload remap_workload(const workload *work, const uint32_t *remap, arena *memory) {
    workload moved = *work;
    allocate_vertices(&moved, work->vertex_count, memory);
    const void *from[] = {work->positions, work->normals, work->joints, work->weights};
    void *to[] = {moved.positions, moved.normals, moved.joints, moved.weights};
    for (size_t a = 0; a < 4; a++) {
        const deform_remap_vertices_job job = {.size = sizeof job,
                                               .remap = remap,
                                               .vertex_count = work->vertex_count,
                                               .element_size = sizeof(float) *
                                                               (a < 2 ? 3 : WORKLOAD_INFLUENCES),
                                               .input.data = from[a],
                                               .output.data = to[a]};
        deform_remap_vertices(&job, NULL);
    }
    return moved;
}

workload shuffle_workload(const workload *work, arena *memory) {
    uint32_t *remap = NEW(memory, uint32_t, work->vertex_count);
    uint64_t state = 1;
    for (const workload_batch *batch = work->batches; batch < work->batches + work->batch_count;
         batch++) {
        uint32_t *order = remap + batch->first_vertex;
        for (uint32_t i = 0; i < batch->vertex_count; i++) {
            state = state * 6364136223846793005u + 1442695040888963407u;
            const uint32_t other = (uint32_t)(state >> 33) % (i + 1);
            order[i] = order[other];
            order[other] = batch->first_vertex + i;
        }
    }
    return remap_workload(work, remap, memory);
}

deform_skin_desc workload_skin_desc(const workload *work, deform_backend backend) {
    return (deform_skin_desc){
        .size = sizeof(deform_skin_desc),
        .vertex_count = work->vertex_count,
        .joint_count = work->joint_count,
        .rest = {.positions.data = work->positions, .normals.data = work->normals},
        .influences = {.per_vertex = WORKLOAD_INFLUENCES,
                       .joints.data = work->joints,
                       .weights.data = work->weights},
        .backend = backend,
    };
}
