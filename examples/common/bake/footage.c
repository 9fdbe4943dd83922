#include "bake/footage.h"

#include "bake/keys.h"
#include "scene/merged.h"

#include <string.h>

static void *copy_of(const void *values, size_t count, size_t size, arena *memory) {
    return values ? memcpy(arena_array(memory, count, size), values, count * size) : NULL;
}

float *gather_positions(const character *actor, const uint32_t *parts, uint32_t count,
                        arena *memory) {
    size_t total = 0;
    for (uint32_t i = 0; i < count; i++) {
        total += actor->parts[parts ? parts[i] : i].shape->file_vertex_count;
    }
    float *positions = NEW(memory, float, 3 * total);
    for (size_t i = 0, at = 0; i < count; i++) {
        const part *piece = &actor->parts[parts ? parts[i] : i];
        const size_t floats = 3 * (size_t)piece->shape->file_vertex_count;
        memcpy(positions + at, piece->positions, floats * sizeof *positions);
        at += floats;
    }
    return positions;
}

static primitive merge_parts(const character *actor, arena *memory) {
    placed_primitive *items = NEW(memory, placed_primitive, actor->part_count);
    for (uint32_t i = 0; i < actor->part_count; i++) {
        items[i] = (placed_primitive){actor->parts[i].shape, actor->parts[i].positions};
    }
    return merge_primitives(items, actor->part_count, memory);
}

static primitive frozen_part(const part *piece, arena *memory) {
    primitive shape = *piece->shape;
    shape.positions = copy_of(piece->positions, shape.vertex_count, sizeof(float[3]), memory);
    shape.normals = copy_of(piece->normals, shape.vertex_count, sizeof(float[3]), memory);
    shape.tangents = copy_of(piece->tangents, shape.vertex_count, sizeof(float[4]), memory);
    shape.is_quantized = false;
    shape.targets = NULL;
    if (piece->mirrored) {
        uint32_t *corners =
            copy_of(shape.triangles, shape.triangle_count, sizeof(uint32_t[3]), memory);
        for (size_t i = 0; i < 3 * (size_t)shape.triangle_count; i += 3) {
            corners[i + 1] = shape.triangles[i + 2];
            corners[i + 2] = shape.triangles[i + 1];
        }
        shape.triangles = corners;
    }
    return shape;
}

/* A posed file of a mirrored part has its faces turned round. */
static bool have_same_corners(const uint32_t *a, const uint32_t *b, uint32_t count) {
    bool is_same = true;
    bool is_turned = true;
    bool is_reversed = true;
    for (uint32_t k = 0; k < count; k++) {
        is_same &= a[k] == b[k];
        is_turned &= a[k] == b[(count - k) % count];
        is_reversed &= a[k] == b[count - 1 - k];
    }
    return is_same || is_turned || is_reversed;
}

static bool check_faces(const primitive *first, const primitive *other, failure *why) {
    if (first->face_count == 0 || other->face_count == 0) {
        return true;
    }
    if (other->face_count != first->face_count) {
        return FAIL(why, "has %u faces, but the first frame has %u", other->face_count,
                    first->face_count);
    }
    size_t corner = 0;
    for (uint32_t f = 0; f < first->face_count; corner += first->face_sizes[f++]) {
        if (first->face_sizes[f] != other->face_sizes[f] ||
            !have_same_corners(first->corners + corner, other->corners + corner,
                               first->face_sizes[f])) {
            return FAIL(why, "face %u has other vertices than in the first frame", f);
        }
    }
    return true;
}

bool add_frame(footage *film, const character *actor, failure *why) {
    if (!film->model) {
        film->model = actor->model;
        film->part_count = actor->part_count;
        film->parts = NEW(film->memory, primitive, actor->part_count);
        for (uint32_t i = 0; i < actor->part_count; i++) {
            film->parts[i] = frozen_part(&actor->parts[i], film->memory);
        }
        film->merged = merge_parts(actor, film->memory);
        film->frames.memory = film->memory;
    }
    if (actor->vertex_count != film->merged.vertex_count) {
        return FAIL(why, "has %u vertices, but the first frame has %u", actor->vertex_count,
                    film->merged.vertex_count);
    }
    arena scratch = {0};
    const primitive merged =
        actor->model == film->model ? film->merged : merge_parts(actor, &scratch);
    const bool matches = check_faces(&film->merged, &merged, why);
    arena_release(&scratch);
    const deform_view view = {gather_positions(actor, NULL, actor->part_count, film->memory), 0};
    buffer_append(&film->frames, &view, sizeof view);
    return matches && (actor->vertex_count > 0 || FAIL(why, "has no vertices"));
}

bool check_footage_size(uint64_t vertex_count, uint64_t frame_count, failure *why) {
    return (frame_count <= DEFORM_MAX_BAKED_FRAMES &&
            vertex_count * frame_count <= MAX_FOOTAGE_VERTICES) ||
           FAIL(why,
                "%llu frames of %llu vertices are past the limit of %u frames, or %u vertices in "
                "all",
                (unsigned long long)frame_count, (unsigned long long)vertex_count,
                DEFORM_MAX_BAKED_FRAMES, MAX_FOOTAGE_VERTICES);
}

enum { MESH_NODE, ROOT_NODE, FIRST_JOINT_NODE };

static node plain_node(const char *name, int32_t parent) {
    return (node){.name = name,
                  .parent = parent,
                  .mesh = NO_INDEX,
                  .skin = NO_INDEX,
                  .in_scene = true,
                  .transform = DEFORM_TRANSFORM_IDENTITY};
}

/* Each joint stands at the middle of its vertices, below one root. */
static void make_skeleton(const deform_bake_info *info, scene *model, arena *memory) {
    uint32_t *joints = NEW(memory, uint32_t, info->joint_count);
    float *inverse_binds = NEW(memory, float, 16 * (size_t)info->joint_count);
    model->node_count = FIRST_JOINT_NODE + info->joint_count;
    model->nodes = NEW(memory, node, model->node_count);
    model->nodes[MESH_NODE] = plain_node("baked", NO_INDEX);
    model->nodes[MESH_NODE].mesh = model->nodes[MESH_NODE].skin = 0;
    model->nodes[ROOT_NODE] = plain_node("root", NO_INDEX);
    for (size_t j = 0; j < info->joint_count; j++) {
        joints[j] = FIRST_JOINT_NODE + (uint32_t)j;
        node *joint = &model->nodes[joints[j]];
        *joint = plain_node(arena_format(memory, "joint_%zu", j), ROOT_NODE);
        memcpy(joint->transform.translation, info->centers + 3 * j, sizeof(float[3]));
        affine_store(translation_by(info->centers + 3 * j, -1), inverse_binds + 16 * j);
    }
    model->skin_count = 1;
    model->skins = NEW(memory, skin, 1);
    *model->skins = (skin){.name = "baked",
                           .joint_count = info->joint_count,
                           .joints = joints,
                           .inverse_binds = inverse_binds};
}

static clip make_clip(const deform_bake_info *info, double fps, const char *name, arena *memory) {
    byte_buffer channels = {.memory = memory};
    float *times = NEW(memory, float, info->frame_count);
    deform_transform *keys = NEW(memory, deform_transform, info->frame_count);
    for (uint32_t f = 0; f < info->frame_count; f++) {
        times[f] = (float)(f / fps);
    }
    for (size_t j = 0; j < info->joint_count; j++) {
        for (size_t f = 0; f < info->frame_count; f++) {
            const affine matrix = affine_of(info->palettes + 16 * (f * info->joint_count + j));
            keys[f] = transform_of_similarity(
                affine_product(matrix, translation_by(info->centers + 3 * j, 1)));
        }
        add_channels(FIRST_JOINT_NODE + (uint32_t)j, keys, times, info->frame_count, 1, &channels);
    }
    return (clip){.name = name,
                  .duration = times[info->frame_count - 1],
                  .channel_count = (uint32_t)(channels.size / sizeof(channel)),
                  .channels = (channel *)channels.data};
}

bool bake_footage(const footage *film, deform_bake_desc desc, double fps, const char *clip_name,
                  bake_outcome *outcome, failure *why) {
    arena *memory = film->memory;
    desc.mesh = primitive_mesh(&film->merged, film->merged.positions);
    desc.frames = (const deform_view *)film->frames.data;
    desc.frame_count = (uint32_t)(film->frames.size / sizeof(deform_view));
    deform_bake *bake = NULL;
    deform_bake_info info = {.size = sizeof info};
    deform_error error;
    if (deform_bake_create(&desc, &bake, &error) || deform_bake_get_info(bake, &info, &error)) {
        return FAIL(why, "%s", error.message);
    }
    *outcome = (bake_outcome){
        .model = *film->model,
        .found_joint_count = info.joint_count,
        .fitted_rms = info.rms_error,
        .fitted_worst = info.worst_error,
        .error_count = 1,
        .errors = {{"frames", info.frame_count, info.mean_error, info.rms_error, info.worst_error}},
        .shape = film->merged,
        .worst = copy_of(info.vertex_errors, info.vertex_count, sizeof(float), memory)};
    scene *model = &outcome->model;
    for (size_t i = 0, first = 0; i < film->part_count;
         first += film->parts[i++].file_vertex_count) {
        take_baked_weights(&info, first, &film->parts[i], memory);
    }
    model->mesh_count = model->clip_count = 1;
    model->meshes = NEW(memory, mesh, 1);
    *model->meshes =
        (mesh){.name = "baked", .primitive_count = film->part_count, .primitives = film->parts};
    make_skeleton(&info, model, memory);
    model->clips = NEW(memory, clip, 1);
    *model->clips = make_clip(&info, fps, clip_name, memory);
    deform_bake_destroy(bake);
    return true;
}
