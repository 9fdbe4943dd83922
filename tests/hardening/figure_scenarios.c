#include "hardening/scenarios.h"

enum { PARTS = 3 };

static const float mirror[16] = {-2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 2, 0, 6, 4, 0, 1};

/* A painted part, a placed one that is weighted as asked, and a pinned point. */
static const deform_figure_part *figure_parts(deform_weighting weighting, bool binds,
                                              bool has_shares) {
    const bool reads_faces = weighting == DEFORM_WEIGHTING_AUTOMATIC && body.vertex_count > 0;
    const deform_mesh cloud = {.vertex_count = body.vertex_count, .positions.data = body.positions};
    const deform_vertex_views rest =
        binds ? body_rest() : (deform_vertex_views){.positions = cloud.positions};
    deform_figure_part parts[PARTS] = {
        {.size = sizeof *parts,
         .name = "painted",
         .mesh = {.vertex_count = body.vertex_count, .positions = rest.positions},
         .normals = rest.normals,
         .tangents = rest.tangents,
         .influences = body_influences(),
         FIELD(joint_map, indices, body.counting, body.joint_count, body.joint_count),
         FIELD(joint_map_count, count, body.joint_count, DEFORM_MAX_JOINTS),
         FIELD(reserved, reserved, 0)},
        {.size = is_faulty("part", "of size 0", DEFORM_ERROR_INVALID_ARGUMENT) ? 0 : sizeof *parts,
         .mesh = reads_faces ? body_mesh() : cloud,
         .normals.data = body.normals,
         .tangents.data = body.tangents,
         FIELD(placement, optional_floats, mirror, 16),
         FIELD(weighting, choice, weighting)},
        {.size = sizeof *parts,
         .mesh = {.vertex_count = body.vertex_count > 0, .positions = cloud.positions},
         .weighting = DEFORM_WEIGHTING_PINNED,
         FIELD(pinned_joint, index_below, 0, body.joint_count)}};
    if (has_shares) {
        parts[0].linear_shares = optional_view("linear_shares", body.shares, 1, body.vertex_count);
    }
    return object("parts", watched_copy(parts, sizeof parts));
}

static const deform_weights_from_skeleton_desc *automatic_options(bool is_used) {
    const size_t vertices = 2 * (size_t)body.vertex_count + 1;
    return OPTIONAL_STRUCT(
        "automatic", deform_weights_from_skeleton_desc,
        .softness = is_used ? number("softness", 1) : 0, .on_island = watched_copy(NULL, vertices),
        .island_count = watched_copy(NULL, sizeof(uint32_t)),
        .found_roles = watched_copy(NULL, body.joint_count * sizeof(deform_joint_role)),
        .on_rigid_piece = watched_copy(NULL, vertices),
        .rigid_piece_count = watched_copy(NULL, sizeof(uint32_t)));
}

static const deform_figure_desc *figure_desc(deform_figure_method method, bool is_weighed,
                                             bool binds) {
    const bool has_skeleton = is_weighed || method == DEFORM_FIGURE_LINKS;
    const bool is_mos = method == DEFORM_FIGURE_MOS;
    return DESC(
        deform_figure_desc,
        .parts = figure_parts(is_weighed ? DEFORM_WEIGHTING_AUTOMATIC : DEFORM_WEIGHTING_PINNED,
                              binds, method == DEFORM_FIGURE_DQS),
        FIELD(part_count, count, PARTS, DEFORM_MAX_JOINTS),
        FIELD(joint_count, count, body.joint_count, DEFORM_MAX_JOINTS),
        .parents = has_skeleton
                       ? indices("parents", body.parents, body.joint_count, body.joint_count)
                       : NULL,
        .world = has_skeleton ? matrices("world", body.world) : NULL,
        .method = binds ? choice("method", method) : 0, FIELD(weld_tolerance, number, 0),
        .automatic = automatic_options(is_weighed),
        .link_count = method == DEFORM_FIGURE_LINKS ? count("link_count", 2, 16) : 0,
        .spacing = is_mos ? number("spacing", 2) : 0, .form = is_mos ? choice("form", 0) : 0,
        .max_influences = 8, .reserved = binds ? reserved("reserved", 0) : 0,
        .backend = binds ? choice("backend", 0) : 0);
}

static void try_figure(deform_figure_method method, bool is_weighed) {
    deform_figure *figure = NULL;
    deform_bytes record;
    float *frames;
    CALL(deform_figure_create, figure_desc(method, is_weighed, true), RESULT(figure));
    CALL(deform_figure_get_info, NEEDED(figure), INFO(deform_figure_info));
    CALL(deform_figure_pose, NEEDED(figure),
         JOB(deform_figure_pose_job, FIELD(palette, matrices, body.palette),
             .frames = frames = output("frames", 16 * (size_t)deform_figure_frame_count(figure))));
    CALL(deform_figure_evaluate, NEEDED(figure), index_below("part", 1, PARTS),
         skin_job(NULL, object("frames", frames)));
    CALL(deform_figure_evaluate, figure, 0, listed_job(NULL, frames));
    CALL(deform_figure_bounds, NEEDED(figure),
         JOB(deform_figure_bounds_job, FIELD(frames, object, frames),
             FIELD(margins, optional_floats, body.shares, PARTS), FIELD(bounds, output, 6)));
    CALL(deform_figure_shader_vertices, NEEDED(figure), index_below("part", 1, PARTS),
         shader_vertices_job());
    CALL(deform_figure_shader_texels, NEEDED(figure),
         shader_texels_job(frames, deform_figure_texel_count(figure)));
    assert_non_null(deform_shader_source(method, DEFORM_SHADER_HLSL));
    assert_null(deform_shader_source(method, (deform_shader_language)2));
    CALL(deform_figure_save, NEEDED(figure), save_job(&record));
    deform_figure_destroy(figure);
    figure = NULL;
    CALL(deform_figure_load, load_desc(record), RESULT(figure));
    deform_figure_destroy(figure);
}

void try_linear_figures(void) {
    try_figure(DEFORM_FIGURE_LINEAR, true);
}

void try_turning_figures(void) {
    try_figure(DEFORM_FIGURE_DQS, false);
    try_figure(DEFORM_FIGURE_LINKS, false);
}

void try_figure_weights(void) {
    deform_weights *weights = NULL;
    CALL(deform_figure_weights, figure_desc(DEFORM_FIGURE_LINEAR, true, false), RESULT(weights));
    deform_weights_destroy(weights);
}

#if defined(DEFORM_WITH_MOS)
void try_mos_figures(void) {
    try_figure(DEFORM_FIGURE_MOS, true);
}
#endif
