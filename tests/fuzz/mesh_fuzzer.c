/* The input is a byte that picks a way to bind, then a specimen, then that way's options. */
#include "fuzz/binders.h"
#include "fuzz/fuzzer.h"
#include "fuzz/warps.h"
#include "support/rigs.h"

static bool is_near(const specimen *item, const float *found, const float *expected, size_t count) {
    for (size_t i = 0; i < 3 * count && item->is_tame; i++) {
        if (!(fabsf(found[i] - expected[i]) <= 0.05f * item->unit)) {
            return false;
        }
    }
    return true;
}

static void search(specimen *item, const deform_surface *surface) {
    float points[3 * 4];
    deform_surface_hit hits[4];
    take_points(item, points, 4);
    const deform_surface_closest_job job = {sizeof job, 4, {points, 0}, .hits = hits};
    REQUIRE_OK(deform_surface_closest(surface, &job, &last_error));
    for (size_t i = 0; i < 12; i++) {
        REQUIRE(hits[i / 3].vertices[i % 3] < item->mesh.vertex_count, "");
        REQUIRE(hits[i / 3].distance >= 0 && isfinite(hits[i / 3].shares[i % 3]), "");
    }
    uint32_t found[MOST_VERTICES];
    uint32_t count = 0;
    deform_surface_select_job shape = {
        .size = sizeof shape,
        .shape = (deform_shape)take_below(item, 3),
        .radius = fabsf(points[0]),
        .half_size = {fabsf(points[1]), fabsf(points[2]), fabsf(points[3])},
        .rotation = {points[4], points[5], 0, points[6]},
        .capacity = MOST_VERTICES,
        .vertices = found,
        .found_count = &count};
    take_points(item, shape.center, 1);
    take_points(item, shape.end, 1);
    REQUIRE_OK(deform_surface_select(surface, &shape, &last_error));
    REQUIRE(count <= item->mesh.vertex_count, "");
}

static void measure(specimen *item, const deform_surface *surface) {
    uint32_t sources[MOST_VERTICES];
    float distances[MOST_VERTICES];
    deform_surface_distance_job job = {sizeof job, (deform_metric)take_below(item, 3), 0, sources,
                                       distances};
    job.source_count = take_vertices(item, sources);
    REQUIRE_OK(deform_surface_distance(surface, &job, &last_error));
    for (uint32_t v = 0; v < item->mesh.vertex_count; v++) {
        REQUIRE(distances[v] >= 0 && (v >= job.source_count || distances[sources[v]] == 0), "");
    }
}

static void fall_off(specimen *item, const deform_surface *surface) {
    uint32_t regions[2][MOST_VERTICES];
    float control[3];
    deform_falloff_desc desc = {.size = sizeof desc,
                                .surface = surface,
                                .focal = regions[0],
                                .falloff = regions[1],
                                .control = control};
    desc.metric = (deform_metric)take_below(item, 3);
    desc.shaping = (deform_shaping)take_below(item, 3);
    desc.focal_count = take_vertices(item, regions[0]);
    desc.falloff_count = take_vertices(item, regions[1]);
    take_points(item, control, 1);
    deform_falloff *falloff = NULL;
    deform_falloff_info info = {.size = sizeof info};
    REQUIRE_OK(deform_falloff_create(&desc, &falloff, &last_error));
    REQUIRE_OK(deform_falloff_get_info(falloff, &info, &last_error));
    for (uint32_t i = 0; i < info.count; i++) {
        REQUIRE(info.vertices[i] < item->mesh.vertex_count, "");
        REQUIRE(info.weights[i] >= 0 && info.weights[i] <= 1, "");
    }
    deform_falloff_destroy(falloff);
}

static deform_weights_from_skeleton_desc skeleton_of(specimen *item,
                                                     const deform_surface *surface) {
    deform_weights_from_skeleton_desc desc = {.size = sizeof desc,
                                              .surface = surface,
                                              .joint_count = item->joint_count,
                                              .parents = item->parents,
                                              .world = item->world};
    desc.method = (deform_auto_method)take_below(item, 3);
    desc.max_influences = take_below(item, 6);
    desc.softness = (float)take_below(item, 129) / 8;
    return desc;
}

static void weigh(specimen *item, const deform_surface *surface) {
    const deform_weights_from_skeleton_desc desc = skeleton_of(item, surface);
    const deform_weights_smooth_job smooth = {sizeof smooth, .surface = surface};
    const deform_weights_remove_rogues_job rogues = {sizeof rogues, .surface = surface};
    float points[3 * 4];
    take_points(item, points, 4);
    deform_weights *weights = NULL;
    deform_weights *moved = NULL;
    REQUIRE_OK(deform_weights_from_skeleton(&desc, &weights, &last_error));
    check_sums(weights);
    REQUIRE_OK(deform_weights_remove_rogues(weights, &rogues, &last_error));
    REQUIRE_OK(deform_weights_smooth(weights, &smooth, &last_error));
    check_sums(weights);
    const deform_weights_transfer_desc transfer = {sizeof transfer, weights, surface, 4,
                                                   .positions.data = points};
    REQUIRE_OK(deform_weights_transfer(&transfer, &moved, &last_error));
    check_sums(moved);
    deform_weights_destroy(moved);
    deform_weights_destroy(weights);
}

static void subdivide(specimen *item, const deform_surface *surface) {
    (void)surface;
    deform_subdivision_desc desc = {.size = sizeof desc, .cage = item->mesh};
    desc.scheme = (deform_scheme)take_below(item, 2);
    desc.level = 1 + take_below(item, 2);
    deform_subdivision *fine = NULL;
    deform_subdivision_info info = {.size = sizeof info};
    if (deform_subdivision_create(&desc, &fine, &last_error) != DEFORM_OK) {
        REQUIRE(last_error.status == DEFORM_ERROR_INVALID_ARGUMENT, last_error.message);
        return;
    }
    REQUIRE_OK(deform_subdivision_get_info(fine, &info, &last_error));
    float *points = ARRAY(float, 3 * (size_t)info.point_count);
    const deform_subdivision_job job = {sizeof job, item->mesh.positions, .positions.data = points};
    REQUIRE_OK(deform_subdivision_evaluate(fine, &job, &last_error));
    /* A limit surface lies within its cage's hull. */
    for (size_t i = 0; item->is_tame && i < 3 * (size_t)info.point_count; i++) {
        REQUIRE(fabsf(points[i]) <= 128.1f * item->unit, "");
    }
    deform_subdivision_destroy(fine);
}

/* At rest a module leaves the specimen where it is. It may refuse one, but not for its memory. */
static void check_module(specimen *item, deform_module module) {
    const deform_node only = NODE(.module = module);
    const deform_part part = {.size = sizeof part, .mesh = item->mesh};
    const deform_character_desc desc = {
        .size = sizeof desc,
        .rig = rig_of((deform_rig_desc){.nodes = &only, .node_count = 1}),
        .parts = &part,
        .part_count = 1,
        .has_normals = true};
    deform_character *character = NULL;
    if (deform_character_create(&desc, &character, &last_error) != DEFORM_OK) {
        REQUIRE(last_error.status != DEFORM_ERROR_OUT_OF_MEMORY, last_error.message);
        return;
    }
    float posed[2][3 * MOST_VERTICES];
    const deform_part_output output = {{posed[0], 0}, {posed[1], 0}};
    const deform_character_job job = {.size = sizeof job, .outputs = &output};
    REQUIRE_OK(deform_character_evaluate(character, &job, &last_error));
    REQUIRE(is_near(item, posed[0], item->positions, item->mesh.vertex_count), "");
    const float *rest = NULL;
    size_t count = 0;
    REQUIRE_OK(deform_character_get_pose(character, 0, &rest, &count, &last_error));
    float *pose = ARRAY(float, count + 3);
    take_points(item, pose, count / 3);
    for (size_t i = 0; i < count; i++) {
        pose[i] = pose[i] == 0 ? rest[i] : pose[i];
    }
    if (deform_character_set_pose(character, 0, pose, count, &last_error) == DEFORM_OK) {
        REQUIRE_OK(deform_character_evaluate(character, &job, &last_error));
        deform_character_rebind(character, 0, &last_error);
        REQUIRE_OK(deform_character_evaluate(character, &job, &last_error));
    }
    deform_character_destroy(character);
}

static void offset_skin(specimen *item, const deform_surface *surface) {
    (void)surface;
    deform_skinning_settings settings = {.size = sizeof settings,
                                         .joint_count = item->joint_count,
                                         .parents = item->parents,
                                         .world = item->world};
#if defined(DEFORM_WITH_MOS)
    settings.strategy = (deform_mos_strategy[]){deform_mos_bspline(), deform_mos_catmull_clark(),
                                                deform_mos_inverse_distance(NULL),
                                                deform_mos_radial_basis(NULL)}[take_below(item, 4)];
#endif
    check_module(item, deform_mos_module(&settings));
}

/* The cage is a second specimen, which is kept in `other`, or else the mesh itself. */
static deform_part take_cage(specimen *item, specimen *other) {
    if (!take_below(item, 2)) {
        return (deform_part){.size = sizeof(deform_part), .mesh = item->mesh};
    }
    take_second(item, other);
    return (deform_part){.size = sizeof(deform_part), .mesh = other->mesh};
}

static void wrap(specimen *item, const deform_surface *surface) {
    (void)surface;
    specimen other;
    deform_part cage;
    deform_wrap_settings settings = {.size = sizeof settings, .cage = &cage, .level = 1};
    settings.scheme = (deform_scheme)take_below(item, 2);
    settings.searches_each_frame = take_below(item, 2);
    cage = take_cage(item, &other);
    settings.site_count = settings.searches_each_frame ? 0 : take_below(item, 5);
    settings.scales_offsets = take_below(item, 2);
    check_module(item, deform_wrap_module(&settings));
}

static void enclose(specimen *item, const deform_surface *surface) {
    (void)surface;
    specimen other;
    const bool omits_slopes = take_below(item, 2);
    const deform_part cage = take_cage(item, &other);
    const deform_cage_settings settings = {sizeof settings, &cage, .omits_slopes = omits_slopes};
    const deform_cage_measure_job job = {
        .size = sizeof job, .model = item->mesh, .cage = cage.mesh};
    deform_cage_fit fit = {.size = sizeof fit};
    deform_cage_measure(&job, &fit, &last_error);
    REQUIRE(fit.deep_share >= 0 && fit.deep_share <= 1, "");
    check_module(item, deform_cage_module(&settings));
}

static void smooth_surface(specimen *item, const deform_surface *surface) {
    (void)surface;
    const deform_smoothing_settings settings = {.size = sizeof settings,
                                                .iterations = take_below(item, 5)};
    check_module(item, deform_smoothing_module(&settings));
}

static void follow_curve(specimen *item, const deform_surface *surface) {
    (void)surface;
    float controls[3 * 6];
    deform_curve_settings settings = {.size = sizeof settings, .controls = controls};
    settings.control_count = 2 + take_below(item, 5);
    settings.searches_each_frame = take_below(item, 2);
    take_points(item, controls, settings.control_count);
    settings.has_root = take_below(item, 2);
    settings.carries_frames = take_below(item, 2);
    check_module(item, deform_curve_module(&settings));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static void (*const ways[])(specimen *, const deform_surface *) = {
        search,        measure,    fall_off,     weigh,         subdivide,
        offset_skin,   wrap,       follow_curve, check_warp,    check_figure,
        check_garment, check_bake, enclose,      smooth_surface};
    if (size == 0) {
        return 0;
    }
    specimen item;
    read_specimen(&item, (byte_span){data + 1, size - 1});
    const deform_surface_desc desc = {.size = sizeof desc,
                                      .mesh = item.mesh,
                                      .weld_tolerance =
                                          (float[]){0, -1, 0.1f}[take_below(&item, 3)]};
    deform_surface *surface = NULL;
    if (deform_surface_create(&desc, &surface, &last_error) == DEFORM_OK) {
        ways[data[0] % COUNT_OF(ways)](&item, surface);
    } else {
        REQUIRE(!item.is_tame, last_error.message);
    }
    deform_surface_destroy(surface);
    arena_release(&test_memory);
    return 0;
}
