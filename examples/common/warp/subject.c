#include "warp/subject.h"

#include "base/machine.h"

#include <string.h>

static void make_grey(image map) {
    for (size_t i = 0; i < (size_t)map.width * map.height; i++) {
        uint8_t *texel = map.pixels + 4 * i;
        const int brighter = texel[0] > texel[1] ? texel[0] : texel[1];
        memset(texel, ((brighter > texel[2] ? brighter : texel[2]) * texel[3] + 127) / 255, 3);
        texel[3] = 255;
    }
}

warp_subject make_warp_subject(quad_faces quads, image map, arena *memory) {
    const size_t floats = 3 * (size_t)quads.shape.vertex_count;
    uint32_t *first_corners = NEW(memory, uint32_t, quads.shape.face_count + 1);
    for (uint32_t f = 0; f < quads.shape.face_count; f++) {
        first_corners[f + 1] = first_corners[f] + quads.shape.face_sizes[f];
    }
    make_grey(map);
    return (warp_subject){
        .rest = quads.shape,
        .face_of_triangle = quads.face_of_triangle,
        .first_corners = first_corners,
        .posed = memcpy(NEW(memory, float, floats), quads.shape.positions, floats * sizeof(float)),
        .map = map};
}

void copy_posed_parts(const character *actor, float *positions) {
    for (const part *piece = actor->parts; piece < actor->parts + actor->part_count; piece++) {
        const size_t floats = 3 * (size_t)piece->shape->vertex_count;
        memcpy(positions, piece->positions, floats * sizeof *positions);
        positions += floats;
    }
}

static void append_indices(byte_buffer *list, const uint32_t *indices, size_t count,
                           uint32_t first) {
    for (size_t k = 0; k < count; k++) {
        buffer_append(list, &(uint32_t){first + indices[k]}, sizeof first);
    }
}

static quad_faces merge_parts(const character *actor, bool finds_quads, arena *memory) {
    /* The character's own count leaves out the copies that an OBJ's seams need. */
    size_t vertex_count = 0;
    for (uint32_t p = 0; p < actor->part_count; p++) {
        vertex_count += actor->parts[p].shape->vertex_count;
    }
    float *positions = NEW(memory, float, 3 * vertex_count);
    float *uvs = NEW(memory, float, 2 * vertex_count);
    primitive all = {.positions = positions, .uvs = uvs, .material = NO_INDEX};
    byte_buffer sizes = {.memory = memory};
    byte_buffer corners = sizes;
    byte_buffer triangles = sizes;
    byte_buffer faces = sizes;
    byte_buffer materials = sizes;
    copy_posed_parts(actor, positions);
    for (const part *piece = actor->parts; piece < actor->parts + actor->part_count; piece++) {
        const quad_faces quads =
            finds_quads ? recover_quads(piece->shape, memory) : keep_faces(piece->shape, memory);
        const primitive *shape = &quads.shape;
        if (shape->uvs) {
            memcpy(uvs + 2 * (size_t)all.vertex_count, shape->uvs,
                   2 * sizeof *uvs * shape->vertex_count);
        }
        for (uint32_t t = 0; t < shape->triangle_count; t++) {
            buffer_append(&materials, &(int32_t){triangle_material(shape, t)}, sizeof(int32_t));
        }
        append_indices(&sizes, shape->face_sizes, shape->face_count, 0);
        append_indices(&corners, shape->corners,
                       shape->triangle_count + 2 * (size_t)shape->face_count, all.vertex_count);
        append_indices(&triangles, shape->triangles, 3 * (size_t)shape->triangle_count,
                       all.vertex_count);
        append_indices(&faces, quads.face_of_triangle, shape->triangle_count, all.face_count);
        all.file_vertex_count = all.vertex_count += shape->vertex_count;
        all.face_count += shape->face_count;
        all.triangle_count += shape->triangle_count;
    }
    all.face_sizes = (const uint32_t *)sizes.data;
    all.corners = (const uint32_t *)corners.data;
    all.triangles = (const uint32_t *)triangles.data;
    all.triangle_materials = (const int32_t *)materials.data;
    return (quad_faces){all, (const uint32_t *)faces.data};
}

quad_faces merge_textured_parts(const character *actor, arena *memory) {
    return merge_parts(actor, true, memory);
}

quad_faces merge_drawn_parts(const character *actor, arena *memory) {
    return merge_parts(actor, false, memory);
}

deform_rigidity subject_rigidity(const warp_subject *subject) {
    return (deform_rigidity){.size = sizeof(deform_rigidity),
                             .width = subject->map.width,
                             .height = subject->map.height,
                             .format = DEFORM_FORMAT_U8,
                             .image = {subject->map.pixels, 4},
                             .uvs.data = subject->rest.uvs};
}

const uint32_t *subject_face_groups(const warp_subject *subject, arena *memory) {
    uint32_t *groups = NEW(memory, uint32_t, subject->rest.face_count);
    for (uint32_t t = 0; t < subject->rest.triangle_count; t++) {
        groups[subject->face_of_triangle[t]] = (uint32_t)triangle_material(&subject->rest, t);
    }
    return groups;
}

bool create_subject_uv_warp(warp_subject *subject, deform_uv_warp_desc desc, arena *memory,
                            failure *why) {
    const deform_rigidity rigidity = subject_rigidity(subject);
    const size_t floats = 2 * (size_t)subject->rest.vertex_count;
    deform_error error;
    desc.size = sizeof desc;
    desc.mesh = primitive_mesh(&subject->rest, subject->rest.positions);
    desc.rigidity = &rigidity;
    desc.face_groups = subject_face_groups(subject, memory);
    subject->slid_uvs =
        memcpy(NEW(memory, float, floats), subject->rest.uvs, floats * sizeof(float));
    return deform_uv_warp_create(&desc, &subject->uv_warp, &error) == DEFORM_OK ||
           FAIL(why, "%s", error.message);
}

bool create_subject_warp(warp_subject *subject, deform_warp_desc desc, failure *why) {
    const deform_rigidity rigidity = subject_rigidity(subject);
    deform_error error;
    desc.size = sizeof desc;
    desc.mesh = primitive_mesh(&subject->rest, subject->rest.positions);
    desc.rigidity = &rigidity;
    desc.uv_warp = subject->uv_warp;
    return deform_warp_create(&desc, &subject->warp, &error) == DEFORM_OK ||
           FAIL(why, "%s", error.message);
}

bool solve_subject(const warp_subject *subject, deform_warp_solve_job job, failure *why) {
    deform_error error;
    job.size = sizeof job;
    job.positions.data = subject->posed;
    job.scheduler.parallel_for = parallel_for;
    deform_rigidity slid = subject_rigidity(subject);
    slid.uvs.data = subject->slid_uvs;
    if (subject->uv_warp &&
        (deform_uv_warp_solve(subject->uv_warp, &job, &error) ||
         deform_uv_warp_get_uvs(subject->uv_warp, (deform_buffer){subject->slid_uvs, 0}, &error) ||
         (subject->warp && deform_warp_follow_uvs(subject->warp, &slid, &error)))) {
        return FAIL(why, "%s", error.message);
    }
    return !subject->warp || deform_warp_solve(subject->warp, &job, &error) == DEFORM_OK ||
           FAIL(why, "%s", error.message);
}

deform_warp_info subject_info(const warp_subject *subject) {
    deform_warp_info info = {.size = sizeof info};
    deform_warp_get_info(subject->warp, &info, NULL);
    return info;
}

deform_uv_warp_info subject_uv_info(const warp_subject *subject) {
    deform_uv_warp_info info = {.size = sizeof info};
    deform_uv_warp_get_info(subject->uv_warp, &info, NULL);
    return info;
}

vec2s triangle_uv(const warp_subject *subject, const float *uvs, uint32_t triangle, vec3s shares) {
    vec2s uv = {{0, 0}};
    for (size_t k = 0; k < 3; k++) {
        const float *corner = uvs + 2 * (size_t)subject->rest.triangles[3 * (size_t)triangle + k];
        uv = glms_vec2_muladds((vec2s){{corner[0], corner[1]}}, shares.raw[k], uv);
    }
    return uv;
}

vec2s quad_uv(const warp_subject *subject, const float *uvs, uint32_t face, vec2s place) {
    vec2s corners[4];
    for (uint32_t k = 0; k < 4; k++) {
        memcpy(&corners[k], uvs + 2 * quad_corner(subject, face, k), sizeof *corners);
    }
    return glms_vec2_lerp(glms_vec2_lerp(corners[0], corners[1], place.x),
                          glms_vec2_lerp(corners[3], corners[2], place.x), place.y);
}

quad_point find_quad_point(const warp_subject *subject, const float *positions, uint32_t face,
                           vec2s place) {
    const size_t corners[4] = {quad_corner(subject, face, 0), quad_corner(subject, face, 1),
                               quad_corner(subject, face, 2), quad_corner(subject, face, 3)};
    quad_point found;
    for (size_t k = 0; k < 3; k++) {
        const double origin = positions[3 * corners[0] + k];
        const double along_u = positions[3 * corners[1] + k] - origin;
        const double along_v = positions[3 * corners[3] + k] - origin;
        const double twist = positions[3 * corners[2] + k] - origin - along_u - along_v;
        found.by[0][k] = along_u + twist * place.y;
        found.by[1][k] = along_v + twist * place.x;
        found.point[k] = found.by[0][k] * place.x + along_v * place.y;
    }
    return found;
}
