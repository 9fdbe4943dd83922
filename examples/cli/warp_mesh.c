#include "warp_mesh.h"

#include "gltf/write_pose.h"
#include "gltf/write_primitive.h"
#include "obj/write.h"
#include "scene/merged.h"

#include <string.h>

/* The rest pose's tangents no longer fit. */
static bool follow_positions(part *piece, failure *why) {
    deform_error error;
    piece->tangents = NULL;
    if (!piece->smoothing || !piece->shape->normals) {
        piece->normals = NULL;
        return true;
    }
    const deform_normals_job job = {
        .size = sizeof job, .positions.data = piece->positions, .normals.data = piece->normals};
    if (deform_normals_evaluate(piece->smoothing, &job, &error) != DEFORM_OK) {
        return FAIL(why, "%s", error.message);
    }
    face_normals_outward(piece);
    return true;
}

bool read_posed_mesh(const arguments *line, character *actor, failure *why) {
    uint32_t expected = 0;
    for (uint32_t p = 0; p < actor->part_count; p++) {
        expected += actor->parts[p].shape->file_vertex_count;
    }
    scene model;
    primitive posed;
    const scene_source source = input_source(line, option_text(line, "--posed"));
    bool is_read =
        scene_read(source, &model, why) && merge_scene(&model, &posed, why) &&
        (posed.vertex_count == expected || FAIL(why, "--posed has %u vertices, but %s has %u",
                                                posed.vertex_count, line->file, expected));
    for (size_t p = 0, first = 0; is_read && p < actor->part_count; p++) {
        part *piece = &actor->parts[p];
        for (uint32_t v = 0; v < piece->shape->vertex_count; v++) {
            memcpy(piece->positions + 3 * (size_t)v,
                   posed.positions + 3 * (first + file_vertex(piece->shape, v)), 3 * sizeof(float));
        }
        first += piece->shape->file_vertex_count;
        is_read = follow_positions(piece, why);
    }
    scene_release(&model);
    return is_read;
}

bool write_warped_mesh(const character *actor, const float *uvs, bool is_glb, const char *path,
                       failure *why) {
    arena memory = {0};
    byte_buffer file = {.memory = &memory};
    character warped = *actor;
    primitive *shapes = NEW(&memory, primitive, actor->part_count);
    warped.parts = NEW(&memory, part, actor->part_count);
    for (uint32_t p = 0; p < actor->part_count; p++) {
        shapes[p] = *actor->parts[p].shape;
        replace_uvs(actor->model, &shapes[p], shapes[p].uvs ? uvs : NULL, &memory);
        warped.parts[p] = actor->parts[p];
        warped.parts[p].shape = &shapes[p];
        uvs += 2 * (size_t)shapes[p].vertex_count;
    }
    if (!is_glb) {
        obj_write_pose(&warped, &file);
    }
    const bool written = (!is_glb || glb_write_pose(&warped, &file, why)) &&
                         write_file(path, file.data, file.size, why);
    for (uint32_t p = 0; p < actor->part_count; p++) {
        json_decref(shapes[p].source);
    }
    arena_release(&memory);
    return written;
}
