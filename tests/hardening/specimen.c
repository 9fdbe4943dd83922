#include "hardening/scenarios.h"
#include "scene/shapes.h"

specimen body;

specimen make_specimen(const mesh_maker *maker, uint32_t joint_count) {
    const size_t vertex_count = maker->vertex_count;
    const size_t plenty = 2 * vertex_count + 16 * (size_t)joint_count + 64;
    const uint32_t spans = joint_count > 0 ? joint_count : 1;
    const joint_chain chain = make_chain(joint_count, 6.0 / spans, &test_memory);
    random_source source = {1};
    uint32_t *counting = ARRAY(uint32_t, plenty);
    uint32_t *joints = ARRAY(uint32_t, 2 * vertex_count);
    float *palette = ARRAY(float, 16 * (size_t)joint_count);
    for (uint32_t i = 0; i < plenty; i++) {
        counting[i] = i;
    }
    for (size_t i = 0; i < 2 * vertex_count; i++) {
        joints[i] = (uint32_t)((i / 2 * joint_count / vertex_count + i % 2) % spans);
    }
    for (size_t i = 0; i < 16 * (size_t)joint_count; i++) {
        palette[i] = (i % 16 % 5 == 0 ? 1.0f : 0.0f) + random_between(&source, -0.1f, 0.1f);
    }
    return (specimen){.mesh = made_mesh(maker),
                      .vertex_count = maker->vertex_count,
                      .corner_count = (uint32_t)(maker->corners.size / sizeof(uint32_t)),
                      .joint_count = joint_count,
                      .positions = made_mesh(maker).positions.data,
                      .normals = random_floats(&source, 3 * vertex_count, -1, 1),
                      .tangents = random_floats(&source, 4 * vertex_count, -1, 1),
                      .shares = random_floats(&source, plenty, 0.1f, 0.9f),
                      .counting = counting,
                      .joints = joints,
                      .parents = chain.parents,
                      .world = chain.world,
                      .palette = palette};
}

static const uint32_t *face_sizes(void) {
    const size_t size = body.mesh.face_count * sizeof(uint32_t);
    uint32_t *sizes = scratch_copy(body.mesh.face_sizes, size);
    if (sizes) {
        sizes[0] = is_faulty("face_sizes", "too small", DEFORM_ERROR_INVALID_ARGUMENT) ? 2
                   : is_faulty("indices", "too many", DEFORM_ERROR_LIMIT)              ? UINT32_MAX
                                                                                       : sizes[0];
    }
    return sizes;
}

deform_mesh body_mesh(void) {
    return (deform_mesh){
        FIELD(vertex_count, count, body.vertex_count, DEFORM_MAX_VERTICES),
        FIELD(face_count, count, body.mesh.face_count, DEFORM_MAX_VERTICES),
        FIELD(positions, view, body.positions, 3, body.vertex_count),
        FIELD(indices, indices, body.mesh.indices, body.corner_count, body.vertex_count),
        .face_sizes = face_sizes(),
        FIELD(index_format, choice, DEFORM_FORMAT_U32)};
}

deform_vertex_views body_rest(void) {
    return (deform_vertex_views){
        FIELD(positions, view, body.positions, 3, body.vertex_count),
        FIELD(normals, optional_view, body.normals, 3, body.vertex_count),
        FIELD(tangents, optional_view, body.tangents, 4, body.vertex_count)};
}

deform_influences body_influences(void) {
    return (deform_influences){
        .per_vertex = count("influences", 2, DEFORM_MAX_ENTRIES),
        FIELD(joints.data, indices, body.joints, 2 * (size_t)body.vertex_count, body.joint_count),
        FIELD(weights, view, body.shares, 2, body.vertex_count),
        FIELD(joint_format, choice, DEFORM_FORMAT_U32),
        FIELD(weight_format, choice, DEFORM_FORMAT_F32)};
}

deform_vertex_buffers body_output(void) {
    return (deform_vertex_buffers){FIELD(positions, optional_buffer, 3, body.vertex_count),
                                   FIELD(normals, optional_buffer, 3, body.vertex_count),
                                   FIELD(tangents, optional_buffer, 4, body.vertex_count)};
}

float *matrices(const char *name, const float *values) {
    return floats(name, values, 16 * (size_t)body.joint_count);
}

static deform_influences first_vertex_kept(void) {
    uint32_t *offsets = scratch_copy(NULL, ((size_t)body.vertex_count + 1) * sizeof *offsets);
    for (uint32_t v = 0; v <= body.vertex_count; v++) {
        offsets[v] = v > 0;
    }
    return (deform_influences){.offsets = offsets,
                               .joints.data = indices("kept", body.counting, 1, body.joint_count),
                               .weights = view("kept", body.shares, 1, 1),
                               .weight_format = choice("kept", DEFORM_FORMAT_F32)};
}

const deform_weights_from_skeleton_desc *
body_skeleton(const char *name, const deform_surface *surface, deform_auto_method method) {
    const size_t roles_size = body.joint_count * sizeof(deform_joint_role);
    return STRUCT(name, deform_weights_from_skeleton_desc, FIELD(surface, object, surface),
                  FIELD(joint_count, count, body.joint_count, DEFORM_MAX_JOINTS),
                  FIELD(method, choice, method),
                  FIELD(parents, indices, body.parents, body.joint_count, body.joint_count),
                  FIELD(world, matrices, body.world),
                  FIELD(radii, optional_floats, body.shares, body.joint_count),
                  FIELD(softness, number, 1), .on_island = watched_copy(NULL, body.vertex_count),
                  .island_count = watched_copy(NULL, sizeof(uint32_t)), .allocator = allocator(),
                  FIELD(roles, optional_indices,
                        memset(scratch_copy(NULL, roles_size + 1), 0, roles_size), body.joint_count,
                        DEFORM_JOINT_HANDLE + 1),
                  FIELD(tips, optional_floats, body.shares, 3 * (size_t)body.joint_count),
                  .kept = first_vertex_kept(), FIELD(rigid_pieces, choice, DEFORM_RIGID_JUDGED),
                  FIELD(reserved, reserved, 0), .found_roles = watched_copy(NULL, roles_size),
                  .on_rigid_piece = watched_copy(NULL, body.vertex_count),
                  .rigid_piece_count = watched_copy(NULL, sizeof(uint32_t)));
}

const deform_shader_vertices_job *shader_vertices_job(void) {
    const uint32_t total = body.vertex_count;
    return JOB(deform_shader_vertices_job, FIELD(per_vertex, index_below, 8, 9),
               FIELD(joint_format, choice, DEFORM_FORMAT_U32), FIELD(joints, buffer, 8, total),
               FIELD(weights, buffer, 8, total), FIELD(linear_shares, optional_buffer, 1, total),
               FIELD(rest.positions, optional_buffer, 3, total),
               FIELD(rest.normals, optional_buffer, 3, total),
               FIELD(rest.tangents, optional_buffer, 4, total));
}

const deform_shader_texels_job *shader_texels_job(const float *frames, uint32_t texel_count) {
    return JOB(deform_shader_texels_job, FIELD(frames, object, frames),
               FIELD(texels, output, 4 * (size_t)texel_count));
}

const deform_skin_bounds_job *bounds_job(const float *frames) {
    return JOB(deform_skin_bounds_job, FIELD(frames, object, frames), FIELD(margin, number, 1),
               FIELD(bounds, output, 6));
}

const deform_skin_job *skin_job(const float *palette, const float *frames) {
    return JOB(deform_skin_job, .palette = palette, .frames = frames, .output = body_output(),
               FIELD(input.positions, unchecked_view, false, body.positions, 3, body.vertex_count),
               FIELD(normal_mode, choice, DEFORM_NORMALS_SCALE_CORRECT),
               FIELD(range, range_within, body.vertex_count),
               FIELD(base_vertex, index_below, 0, body.vertex_count + 1));
}

/* A list of vertices, encoded. */
const deform_skin_job *listed_job(const float *palette, const float *frames) {
    return JOB(deform_skin_job, .palette = palette, .frames = frames, .output = body_output(),
               .list = body_list(), .encodings = body_encodings());
}

deform_vertex_encodings body_encodings(void) {
    return (deform_vertex_encodings){choice("encodings.positions", DEFORM_ENCODING_HALF),
                                     choice("encodings.normals", DEFORM_ENCODING_SNORM16),
                                     choice("encodings.tangents", DEFORM_ENCODING_SNORM8)};
}

/* The first vertices, as many as there are joints. */
const deform_vertex_list *body_list(void) {
    const uint32_t total =
        body.joint_count < body.vertex_count ? body.joint_count : body.vertex_count;
    const deform_vertex_list list = {
        total > 0 ? indices("list.indices", body.counting, total, body.vertex_count) : NULL,
        count("list.count", total, DEFORM_MAX_VERTICES)};
    return watched_copy(&list, sizeof list);
}

deform_surface *body_surface(void) {
    deform_surface *surface = NULL;
    CALL(deform_surface_create,
         DESC(deform_surface_desc, .mesh = body_mesh(), FIELD(weld_tolerance, number, 0)),
         RESULT(surface));
    return surface;
}

const deform_save_job *save_job(deform_bytes *record) {
    const size_t room = 4096 + 512 * ((size_t)body.vertex_count + 8 * (size_t)body.joint_count);
    char name[DEFORM_MAX_NAME + 2] = "name";
    if (is_faulty("name", "too long", DEFORM_ERROR_LIMIT)) {
        memset(name, 'n', DEFORM_MAX_NAME + 1);
    }
    void *data = watched_copy(NULL, room);
    *record = (deform_bytes){data, 0};
    return JOB(
        deform_save_job, .data = data,
        .capacity = is_faulty("capacity", "too small", DEFORM_ERROR_INVALID_ARGUMENT) ? 8 : room,
        .byte_count = is_null("byte_count") ? NULL : watched(&record->size, sizeof record->size),
        .name = watched_copy(name, strlen(name) + 1));
}

deform_bytes saved_bytes(deform_bytes record) {
    const size_t size = is_faulty("saved", "cut short", DEFORM_ERROR_BAD_DATA) ? 7 : record.size;
    return (deform_bytes){is_null("saved") ? NULL : watched_copy(record.data, size), size};
}

const deform_load_desc *load_desc(deform_bytes record) {
    return DESC(deform_load_desc, .saved = saved_bytes(record), FIELD(backend, choice, 0));
}

const deform_morph_target *body_target(void) {
    const deform_morph_target target = {
        .delta_count = count("deltas", body.vertex_count, DEFORM_MAX_ENTRIES),
        .indices = optional_indices("targets", body.counting, body.vertex_count, body.vertex_count),
        FIELD(deltas.positions, optional_view, body.normals, 3, body.vertex_count)};
    return object("targets", watched_copy(&target, sizeof target));
}
