#include "hardening/scenarios.h"

enum { GRID = 5 };

static const deform_rigidity *rigidity(const char *name) {
    return STRUCT(name, deform_rigidity, FIELD(width, count, 4, DEFORM_MAX_RIGIDITY_SIZE),
                  FIELD(height, count, 3, DEFORM_MAX_RIGIDITY_SIZE),
                  FIELD(format, choice, DEFORM_FORMAT_F32), FIELD(image, view, body.shares, 1, 12),
                  FIELD(uvs, view, body.shares, 2, body.vertex_count));
}

static const deform_rigidity *rigidity_by_face(void) {
    const void **grids = scratch_copy(NULL, (body.mesh.face_count + (size_t)1) * sizeof *grids);
    const float *shared = optional_floats("face_grids", body.shares, 4);
    for (size_t f = 0; f < body.mesh.face_count; f++) {
        grids[f] = f % 3 == 1 ? NULL : shared;
    }
    return STRUCT("rigidity", deform_rigidity, .width = 2, .height = 2,
                  FIELD(face_grids, object, grids));
}

/* A module takes its mesh, backend and allocator from the character. */
static const deform_warp_desc *warp_desc(const char *name, bool is_for_module) {
    const uint32_t faces = is_for_module ? 0 : body.mesh.face_count;
    return STRUCT(
        name, deform_warp_desc, .mesh = is_for_module ? (deform_mesh){0} : body_mesh(),
        .rigidity = rigidity("rigidity"),
        .faces = is_for_module ? NULL : indices("faces", body.counting, faces, faces),
        FIELD(face_count, count, faces, DEFORM_MAX_VERTICES), FIELD(threshold, number, 0.2f),
        .grid = {count("grid", GRID, DEFORM_MAX_WARP_GRID),
                 count("grid", GRID, DEFORM_MAX_WARP_GRID)},
        FIELD(turn, number, 0.5f), FIELD(damping, number, 0.5f), FIELD(max_tasks, count, 2, 1024),
        .backend = is_for_module ? 0u : choice("backend", 0),
        .allocator = is_for_module ? (deform_allocator){0} : allocator(), .warps_triangles = true);
}

static void play_clip(const deform_warp_clip *clip) {
    CALL(deform_warp_clip_get_info, NEEDED(clip), INFO(deform_warp_clip_info));
    for (int is_inverse = 0; body.mesh.face_count > 0 && is_inverse < 2; is_inverse++) {
        CALL(deform_warp_clip_evaluate, NEEDED(clip),
             JOB(deform_warp_clip_job, FIELD(face, index_below, 1, body.mesh.face_count),
                 FIELD(count, count, 19, DEFORM_MAX_VERTICES), FIELD(frame, number, 0.5f),
                 .is_inverse = is_inverse, FIELD(input, unchecked_view, true, body.shares, 2, 19),
                 FIELD(output, buffer, 2, 19)));
    }
}

static void try_clip(const deform_warp *warp, bool finds_grid) {
    deform_warp_clip *clip = NULL;
    deform_bytes record;
    CALL(deform_warp_clip_create,
         DESC(deform_warp_clip_desc, FIELD(warp, object, warp),
              FIELD(frame_count, count, 2, DEFORM_MAX_WARP_FRAMES),
              .grid = {finds_grid ? 0 : index_below("grid", 2, GRID + 1), finds_grid ? 0 : 2},
              FIELD(max_error, number, finds_grid ? 0.01f : 0)),
         RESULT(clip));
    CALL(deform_warp_clip_fit, NEEDED(clip),
         JOB(deform_warp_clip_fit_job, FIELD(warp, object, warp), FIELD(frame, index_below, 1, 2),
             .mean_squared_error = watched_copy(NULL, sizeof(float))));
    play_clip(clip);
    CALL(deform_warp_clip_save, NEEDED(clip), save_job(&record));
    deform_warp_clip_destroy(clip);
    clip = NULL;
    CALL(deform_warp_clip_load, load_desc(record), RESULT(clip));
    deform_warp_clip_destroy(clip);
}

void try_warps(void) {
    deform_warp *warp = NULL;
    CALL(deform_warp_create, warp_desc("desc", false), RESULT(warp));
    for (int by_face = 0; by_face < 2; by_face++) {
        CALL(deform_warp_set_rigidity, NEEDED(warp),
             by_face ? rigidity_by_face() : rigidity("rigidity"));
        CALL(deform_warp_solve, NEEDED(warp),
             JOB(deform_warp_solve_job, FIELD(positions, view, body.normals, 3, body.vertex_count),
                 FIELD(tolerance, number, 0.1f),
                 FIELD(max_iterations, count, 3, DEFORM_MAX_WARP_ITERATIONS)));
    }
    CALL(deform_warp_follow_uvs, NEEDED(warp), rigidity("rigidity"));
    CALL(deform_warp_get_info, NEEDED(warp), INFO(deform_warp_info));
    deform_warp_info info = {.size = sizeof info};
    deform_warp_get_info(warp, &info, NULL);
    if (body.mesh.face_count > 0) {
        CALL(deform_warp_get_points, NEEDED(warp), index_below("face", 0, body.mesh.face_count),
             buffer("points", 2, (size_t)info.grid[0] * info.grid[1]));
    }
    try_clip(warp, false);
    try_clip(warp, true);
    deform_warp_destroy(warp);
    assert_non_null(deform_warp_glsl());
}

static const deform_warp_settings *warp_settings(void) {
    return STRUCT("settings", deform_warp_settings, FIELD(warp, warp_desc, true),
                  FIELD(tolerance, number, 0.1f),
                  FIELD(max_iterations, count, 3, DEFORM_MAX_WARP_ITERATIONS));
}

void try_warp_modules(void) {
    actor made;
    deform_warp *warp = NULL;
    CALL(bind_node, (deform_node){.module = deform_warp_module(warp_settings())}, bare_part(), NULL,
         &made);
    deform_character *character = made.character;
    CALL(deform_character_get_warp, NEEDED(character), index_below("node", 0, 1), RESULT(warp));
    CALL(deform_character_set_originals, character, 0,
         view("positions", body.normals, 3, body.vertex_count));
    play_and_destroy(made);
}

static const deform_uv_warp_desc *uv_warp_desc(const char *name, bool is_for_module) {
    return STRUCT(name, deform_uv_warp_desc, .mesh = is_for_module ? (deform_mesh){0} : body_mesh(),
                  .rigidity = rigidity("rigidity"), FIELD(threshold, number, 0.2f),
                  .backend = is_for_module ? 0u : choice("backend", 0),
                  .allocator = is_for_module ? (deform_allocator){0} : allocator());
}

static void try_uv_clip(const deform_uv_warp *warp) {
    deform_uv_clip *clip = NULL;
    deform_bytes record;
    CALL(deform_uv_clip_create,
         DESC(deform_uv_clip_desc, FIELD(warp, object, warp),
              FIELD(frame_count, count, 2, DEFORM_MAX_WARP_FRAMES)),
         RESULT(clip));
    CALL(deform_uv_clip_fit, NEEDED(clip),
         JOB(deform_uv_clip_fit_job, FIELD(warp, object, warp), FIELD(frame, index_below, 1, 2),
             .max_error = watched_copy(NULL, sizeof(float))));
    CALL(deform_uv_clip_get_info, NEEDED(clip), INFO(deform_uv_clip_info));
    CALL(deform_uv_clip_evaluate, NEEDED(clip),
         JOB(deform_uv_clip_job, FIELD(frame, number, 0.5f),
             FIELD(uvs, buffer, 2, body.vertex_count)));
    CALL(deform_uv_clip_save, NEEDED(clip), save_job(&record));
    deform_uv_clip_destroy(clip);
    clip = NULL;
    CALL(deform_uv_clip_load, load_desc(record), RESULT(clip));
    deform_uv_clip_destroy(clip);
}

void try_uv_warps(void) {
    deform_uv_warp *warp = NULL;
    CALL(deform_uv_warp_create, uv_warp_desc("desc", false), RESULT(warp));
    CALL(deform_uv_warp_solve, NEEDED(warp),
         JOB(deform_warp_solve_job, FIELD(positions, view, body.normals, 3, body.vertex_count),
             FIELD(tolerance, number, 0.1f),
             FIELD(max_iterations, count, 3, DEFORM_MAX_WARP_ITERATIONS)));
    CALL(deform_uv_warp_get_info, NEEDED(warp), INFO(deform_uv_warp_info));
    CALL(deform_uv_warp_get_uvs, NEEDED(warp), buffer("uvs", 2, body.vertex_count));
    try_uv_clip(warp);
    deform_uv_warp_destroy(warp);
}

static const deform_warp_settings *uv_warp_settings(void) {
    return STRUCT("settings", deform_warp_settings, .uv_warp = uv_warp_desc("warp", true),
                  FIELD(max_iterations, count, 3, DEFORM_MAX_WARP_ITERATIONS));
}

static void try_warped_instance(const deform_rig *rig) {
    const deform_part part = {.size = sizeof part, .mesh = body.mesh};
    const deform_character_desc desc = {
        .size = sizeof desc, .rig = rig, .parts = &part, .part_count = 1};
    deform_prototype *prototype = NULL;
    deform_instance *instance = NULL;
    if (deform_prototype_create(&desc, &prototype, NULL) == DEFORM_OK) {
        const deform_instance_desc one = {.size = sizeof one, .prototype = prototype};
        assert_ok(deform_instance_create(&one, &instance, &last_error));
        CALL(deform_instance_get_warped_uvs, NEEDED(instance), index_below("node", 0, 1),
             buffer("uvs", 2, body.vertex_count));
    }
    deform_instance_destroy(instance);
    deform_prototype_destroy(prototype);
}

void try_uv_warp_modules(void) {
    actor made;
    CALL(bind_node, (deform_node){.module = deform_warp_module(uv_warp_settings())}, bare_part(),
         NULL, &made);
    const deform_character *character = made.character;
    CALL(deform_character_get_warped_uvs, NEEDED(character), index_below("node", 0, 1),
         buffer("uvs", 2, body.vertex_count));
    try_warped_instance(made.rig);
    play_and_destroy(made);
}
