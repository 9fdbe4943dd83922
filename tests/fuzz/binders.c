#include "fuzz/binders.h"

#include "fuzz/fuzzer.h"
#include "support/check.h"

void check_sums(const deform_weights *weights) {
    deform_weights_info info = {.size = sizeof info};
    REQUIRE_OK(deform_weights_get_info(weights, &info, &last_error));
    for (uint32_t v = 0; v < info.vertex_count; v++) {
        float sum = 0;
        for (uint32_t i = info.influences.offsets[v]; i < info.influences.offsets[v + 1]; i++) {
            sum += ((const float *)info.influences.weights.data)[i];
        }
        REQUIRE(fabsf(sum - 1) < 1e-4f, "");
    }
}

/* A binder may refuse a specimen as bad input, but in no other way. */
static bool is_taken(deform_status status) {
    REQUIRE(status == DEFORM_OK || status == DEFORM_ERROR_INVALID_ARGUMENT ||
                status == DEFORM_ERROR_UNSUPPORTED,
            last_error.message);
    return status == DEFORM_OK;
}

/* Two influences a vertex, of which any may be 0. */
static deform_influences take_influences(specimen *item) {
    const size_t count = 2 * (size_t)item->mesh.vertex_count;
    uint32_t *joints = ARRAY(uint32_t, count);
    float *weights = ARRAY(float, count);
    for (size_t i = 0; i < count; i++) {
        joints[i] = take_below(item, item->joint_count);
        weights[i] = (float)((take_below(item, 256) + 1) % 256);
    }
    return (deform_influences){.per_vertex = 2, .joints.data = joints, .weights.data = weights};
}

/* Quarter turns, scales and mirrors, each with a shift. */
static float *take_matrices(specimen *item, size_t count) {
    float *matrices = ARRAY(float, 16 * count);
    for (float *matrix = matrices; matrix < matrices + 16 * count; matrix += 16) {
        const uint32_t turn = take_below(item, 3);
        for (size_t axis = 0; axis < 3; axis++) {
            matrix[4 * axis + (axis + turn) % 3] = (float[]){1, 1, -1, 2}[take_below(item, 4)];
        }
        take_points(item, matrix + 12, 1);
        matrix[15] = 1;
    }
    return matrices;
}

static void play_figure(specimen *item, const deform_figure *figure) {
    deform_figure_info info = {.size = sizeof info};
    REQUIRE_OK(deform_figure_get_info(figure, &info, &last_error));
    deform_box box;
    float *frames = ARRAY(float, 16 * (size_t)deform_figure_frame_count(figure));
    const deform_figure_pose_job pose = {
        .size = sizeof pose, .palette = take_matrices(item, item->joint_count), .frames = frames};
    const deform_figure_bounds_job bounds = {
        .size = sizeof bounds, .frames = frames, .bounds = &box};
    if (!is_taken(deform_figure_pose(figure, &pose, &last_error)) ||
        !is_taken(deform_figure_bounds(figure, &bounds, &last_error))) {
        REQUIRE(!item->is_tame, last_error.message);
        return;
    }
    for (uint32_t part = 0; part < info.part_count; part++) {
        float *posed = ARRAY(float, 3 * (size_t)info.ranges[part].count);
        const deform_skin_job job = {
            .size = sizeof job, .frames = frames, .output.positions.data = posed};
        REQUIRE_OK(deform_figure_evaluate(figure, part, &job, &last_error));
        for (size_t i = 0; item->is_tame && i < 3 * (size_t)info.ranges[part].count; i++) {
            REQUIRE(posed[i] >= box.min[i % 3] && posed[i] <= box.max[i % 3], "");
        }
    }
}

static deform_figure *reloaded(const deform_figure *figure) {
    deform_save_job job = {.size = sizeof job, .byte_count = &job.capacity};
    REQUIRE_OK(deform_figure_save(figure, &job, &last_error));
    job.data = ARRAY(char, job.capacity);
    REQUIRE_OK(deform_figure_save(figure, &job, &last_error));
    const deform_load_desc desc = {.size = sizeof desc, .saved = {job.data, job.capacity}};
    deform_figure *loaded = NULL;
    REQUIRE_OK(deform_figure_load(&desc, &loaded, &last_error));
    return loaded;
}

void check_figure(specimen *item, const deform_surface *surface) {
    (void)surface;
    deform_figure_part parts[2] = {{.size = sizeof *parts, .mesh = item->mesh},
                                   {.size = sizeof *parts}};
    deform_figure_desc desc = {.size = sizeof desc,
                               .parts = parts,
                               .part_count = 2,
                               .joint_count = item->joint_count,
                               .parents = item->parents,
                               .world = item->world};
    desc.method = (deform_figure_method)take_below(item, 4);
    parts[0].weighting = (deform_weighting)take_below(item, 3);
    parts[1].weighting = (deform_weighting)take_below(item, 3);
    specimen other;
    take_second(item, &other);
    parts[1].mesh = other.mesh;
    parts[1].placement = take_matrices(item, 1);
    desc.max_influences = take_below(item, 5);
    parts[0].influences = take_influences(item);
    deform_figure *figure = NULL;
    if (is_taken(deform_figure_create(&desc, &figure, &last_error))) {
        deform_figure *loaded = reloaded(figure);
        play_figure(item, loaded);
        deform_figure_destroy(loaded);
    }
    deform_figure_destroy(figure);
}

static void carry_over(specimen *item, const deform_surface *body, const deform_garment *garment,
                       uint32_t cloth_vertex_count) {
    const deform_weights_from_skeleton_desc skeleton = {.size = sizeof skeleton,
                                                        .surface = body,
                                                        .joint_count = item->joint_count,
                                                        .parents = item->parents,
                                                        .world = item->world};
    deform_weights *source = NULL;
    deform_weights *carried = NULL;
    REQUIRE_OK(deform_weights_from_skeleton(&skeleton, &source, &last_error));
    const deform_weights_from_garment_desc desc = {sizeof desc, garment, source,
                                                   .max_influences = take_below(item, 4)};
    REQUIRE_OK(deform_weights_from_garment(&desc, &carried, &last_error));
    check_sums(carried);
    deform_weights_destroy(carried);
    deform_weights_destroy(source);

    float *deltas = ARRAY(float, 3 * (size_t)cloth_vertex_count);
    const deform_morph_target target = {item->mesh.vertex_count,
                                        .deltas.positions.data = item->positions};
    const deform_garment_morph_job job = {sizeof job, &target, {deltas, 0}};
    REQUIRE_OK(deform_garment_morph(garment, &job, &last_error));
    for (size_t i = 0; i < 3 * (size_t)cloth_vertex_count; i++) {
        REQUIRE(isfinite(deltas[i]), "");
    }
}

void check_garment(specimen *item, const deform_surface *surface) {
    deform_garment_desc desc = {.size = sizeof desc, .body = surface};
    desc.max_distance = (float)take_below(item, 64) * item->unit;
    desc.max_angle = (float)take_below(item, 4) / 2;
    const float shrinking = 1 - (float)take_below(item, 8) / 32;
    specimen other;
    take_second(item, &other);
    for (size_t i = 0; i < 3 * (size_t)other.mesh.vertex_count; i++) {
        other.positions[i] *= shrinking;
    }
    const deform_surface_desc shape = {.size = sizeof shape, .mesh = other.mesh};
    deform_surface *cloth = NULL;
    deform_garment *garment = NULL;
    if (is_taken(deform_surface_create(&shape, &cloth, &last_error))) {
        desc.cloth = cloth;
        if (is_taken(deform_garment_create(&desc, &garment, &last_error))) {
            carry_over(item, surface, garment, other.mesh.vertex_count);
        }
    }
    deform_garment_destroy(garment);
    deform_surface_destroy(cloth);
}

static void check_baked(const specimen *item, const deform_bake_desc *desc,
                        const deform_bake *bake) {
    deform_bake_info info = {.size = sizeof info};
    REQUIRE_OK(deform_bake_get_info(bake, &info, &last_error));
    REQUIRE(info.joint_count <= desc->given_joint_count + desc->joint_count, "");
    const uint32_t *joints = info.influences.joints.data;
    const float *weights = info.influences.weights.data;
    for (size_t v = 0; v < info.vertex_count; v++) {
        float sum = 0;
        for (size_t k = 0; k < info.influences.per_vertex; k++) {
            REQUIRE(*joints++ < info.joint_count && *weights >= 0, "");
            sum += *weights++;
        }
        REQUIRE(fabsf(sum - 1) < 1e-4f, "");
    }
    const size_t count = 16 * (size_t)info.joint_count * info.frame_count;
    const deform_bake_follow_job job = {.size = sizeof job,
                                        .frame_count = desc->frame_count,
                                        .frames = desc->frames,
                                        .given_palettes = desc->given_palettes,
                                        .palettes = ARRAY(float, count)};
    REQUIRE_OK(deform_bake_follow(bake, &job, &last_error));
    for (size_t i = 0; item->is_tame && i < count; i++) {
        REQUIRE(isfinite(info.palettes[i]) && isfinite(job.palettes[i]), "");
    }
}

void check_bake(specimen *item, const deform_surface *surface) {
    (void)surface;
    deform_view frames[3];
    deform_bake_desc desc = {.size = sizeof desc, .mesh = item->mesh, .frames = frames};
    desc.given_joint_count = take_below(item, 2) * item->joint_count;
    desc.frame_count = 1 + take_below(item, COUNT_OF(frames));
    desc.joint_count = 1 + take_below(item, 4);
    desc.max_influences = take_below(item, DEFORM_MAX_BAKED_INFLUENCES + 1);
    desc.max_error = (float)take_below(item, 4) * item->unit;
    for (uint32_t f = 0; f < desc.frame_count; f++) {
        float *posed = ARRAY(float, 3 * (size_t)item->mesh.vertex_count);
        take_pose(item, posed);
        frames[f] = (deform_view){posed, 0};
    }
    if (desc.given_joint_count > 0) {
        desc.given_palettes = take_matrices(item, (size_t)desc.frame_count * item->joint_count);
        desc.start = take_below(item, 2) ? (deform_influences){0} : take_influences(item);
    }
    deform_bake *bake = NULL;
    if (is_taken(deform_bake_create(&desc, &bake, &last_error))) {
        check_baked(item, &desc, bake);
    }
    deform_bake_destroy(bake);
}
