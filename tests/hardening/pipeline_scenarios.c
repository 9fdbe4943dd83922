#include "hardening/scenarios.h"

#define SETTINGS(type, ...) STRUCT("settings", type, __VA_ARGS__)
#define REGION(...) OPTIONAL_STRUCT("region", deform_region, __VA_ARGS__)

/* Only a module reads influences and targets, so they come from those that do. */
static const deform_part *part(const char *name, deform_influences influences,
                               const deform_morph_target *target, bool has_target) {
    return STRUCT(name, deform_part, .name = "body", .mesh = body_mesh(), .influences = influences,
                  FIELD(normals, optional_view, body.normals, 3, body.vertex_count),
                  FIELD(tangents, optional_view, body.tangents, 4, body.vertex_count),
                  FIELD(uvs, optional_view, body.positions, 2, body.vertex_count),
                  FIELD(target_count, count, has_target, DEFORM_MAX_JOINTS), .targets = target,
                  .channels = {optional_view("channels", body.shares, 1, body.vertex_count)});
}

const deform_part *bare_part(void) {
    return part("parts", (deform_influences){0}, NULL, false);
}

deform_status bind_node(deform_node only, const deform_part *parts, const deform_bytes *saved,
                        actor *made, deform_error *error) {
    only.size = sizeof only;
    const deform_rig_desc graph = {.size = sizeof graph,
                                   .nodes = &only,
                                   .node_count = 1,
                                   .channel_count = 1,
                                   .allocator = trial_allocator()};
    deform_character_desc desc = {.size = sizeof desc,
                                  .parts = parts,
                                  .part_count = 1,
                                  .has_normals = true,
                                  .allocator = graph.allocator,
                                  .saved = saved};
    *made = (actor){0};
    deform_status status = deform_rig_create(&graph, &made->rig, error);
    desc.rig = made->rig;
    status = status ? status : deform_character_create(&desc, &made->character, error);
    if (status != DEFORM_OK) {
        deform_rig_destroy(made->rig);
        made->rig = NULL;
    }
    return status;
}

static const deform_character_desc *character_desc(const deform_rig *rig) {
    return DESC(deform_character_desc, FIELD(rig, object, rig), .parts = bare_part(),
                FIELD(part_count, count, 1, DEFORM_MAX_JOINTS), .has_normals = true,
                FIELD(backend, choice, 0));
}

static const deform_character_job *frame_job(void) {
    const deform_part_output outputs = {optional_buffer("outputs", 3, body.vertex_count),
                                        optional_buffer("outputs", 3, body.vertex_count)};
    const deform_buffer tangents = optional_buffer("tangents", 4, body.vertex_count);
    return JOB(deform_character_job, FIELD(time_step, number, 0.1f),
               .tangents = scratch_copy(&tangents, sizeof tangents),
               FIELD(outputs, object, scratch_copy(&outputs, sizeof outputs)));
}

static void evaluate(deform_character *character) {
    CALL(deform_character_evaluate, NEEDED(character), frame_job());
}

void play_and_destroy(actor made) {
    const float *pose = NULL;
    size_t total = 0;
    evaluate(made.character);
    deform_character_get_pose(made.character, 0, &pose, &total, NULL);
    if (total > 0) {
        CALL(deform_character_set_pose, made.character, 0, floats("pose", pose, total), total);
    }
    evaluate(made.character);
    CALL(deform_character_rebind, made.character, 0);
    evaluate(made.character);
    deform_character_destroy(made.character);
    deform_rig_destroy(made.rig);
}

#define TRY_NODE(parts, ...)                                                                       \
    do {                                                                                           \
        actor made;                                                                                \
        CALL(bind_node, (deform_node){__VA_ARGS__}, parts, NULL, &made);                           \
        play_and_destroy(made);                                                                    \
    } while (0)

static void change_character(deform_character *character) {
    const float *pose = NULL;
    size_t total = 0;
    CALL(deform_character_get_pose, NEEDED(character), index_below("node", 0, 1),
         watched(&pose, sizeof pose), &total);
    CALL(deform_character_set_pose, NEEDED(character), index_below("node", 0, 1),
         floats("pose", body.shares, 16), is_null("count") ? SIZE_MAX : 16);
    CALL(deform_character_set_weight, NEEDED(character), index_below("node", 0, 1),
         number("weight", 0.5f));
    CALL(deform_character_set_enabled, NEEDED(character), index_below("node", 0, 1), true);
    CALL(deform_character_set_branch_weight, NEEDED(character), index_below("branch", 1, 2),
         number("weight", 2));
    CALL(deform_character_set_originals, NEEDED(character), index_below("part", 0, 1),
         view("positions", body.normals, 3, body.vertex_count));
    evaluate(character);
    if (body.vertex_count > 0) {
        CALL(deform_character_inspect, NEEDED(character), index_below("node", 0, 1),
             index_below("point", 0, body.vertex_count), INFO(deform_point_info));
    }
    CALL(deform_character_rebind, NEEDED(character), index_below("node", 0, 1));
    CALL(deform_character_set_model, NEEDED(character), bare_part(),
         count("part_count", 1, DEFORM_MAX_JOINTS));
}

static void change_instance(const deform_prototype *prototype, deform_instance *instance) {
    const float *pose = NULL;
    size_t total = 0;
    deform_prototype_info info = {.size = sizeof info};
    CALL(deform_prototype_get_info, NEEDED(prototype), INFO(deform_prototype_info));
    deform_prototype_get_info(prototype, &info, NULL);
    CALL(deform_instance_get_pose, NEEDED(instance), index_below("node", 0, 1),
         watched(&pose, sizeof pose), &total);
    CALL(deform_instance_set_pose, NEEDED(instance), index_below("node", 0, 1),
         floats("pose", body.shares, 16), is_null("count") ? SIZE_MAX : 16);
    CALL(deform_instance_set_weight, NEEDED(instance), index_below("node", 0, 1),
         number("weight", 0.5f));
    CALL(deform_instance_set_enabled, NEEDED(instance), index_below("node", 0, 1), true);
    CALL(deform_instance_set_branch_weight, NEEDED(instance), index_below("branch", 1, 2),
         number("weight", 2));
    CALL(deform_instance_evaluate, NEEDED(instance), frame_job(),
         (deform_workspace){output("workspace", info.workspace_size / sizeof(float)),
                            is_null("size") ? 1 : info.workspace_size});
}

static void try_crowd(const deform_rig *rig) {
    deform_prototype *prototype = NULL;
    deform_instance *instance = NULL;
    CALL(deform_prototype_create, character_desc(rig), RESULT(prototype));
    CALL(deform_instance_create, DESC(deform_instance_desc, FIELD(prototype, object, prototype)),
         RESULT(instance));
    change_instance(prototype, instance);
    deform_instance_destroy(instance);
    deform_prototype_destroy(prototype);
}

void try_characters(void) {
    deform_rig *rig = NULL;
    deform_character *character = NULL;
    CALL(deform_rig_create,
         DESC(deform_rig_desc,
              .nodes =
                  STRUCT("nodes", deform_node, .name = "hand",
                         .input = is_null("input") ? "nobody" : "head",
                         FIELD(module.type, object, deform_cluster_module().type),
                         FIELD(mode, choice, DEFORM_MODE_HIERARCHICAL), FIELD(mask_tag, choice, 0)),
              FIELD(node_count, count, 1, DEFORM_MAX_NODES),
              FIELD(branch_count, count, 2, DEFORM_MAX_NODES),
              FIELD(branches, object, ((const char *[]){"hand", object("branches", "head")})),
              FIELD(channel_count, count, 1, DEFORM_MAX_CHANNELS), .has_budget = true,
              .keeps_frames = true),
         RESULT(rig));
    CALL(deform_character_create, character_desc(rig), RESULT(character));
    change_character(character);
    deform_character_destroy(character);
    try_crowd(rig);
    deform_rig_destroy(rig);
}

static const deform_skinning_settings *skinning(bool reads_skeleton, bool is_mos) {
    const uint32_t joints = body.joint_count;
    return SETTINGS(
        deform_skinning_settings, FIELD(joint_count, count, joints, DEFORM_MAX_JOINTS),
        .is_adjustable = true, .has_joint_twists = true,
        .reserved_bytes = {(uint8_t)(reserved("reserved", 0) != 0)},
        .parents = reads_skeleton ? indices("parents", body.parents, joints, joints) : NULL,
        .world = reads_skeleton ? matrices("world", body.world) : NULL,
        .tips = reads_skeleton ? optional_floats("tips", body.shares, 3 * (size_t)joints) : NULL,
        .rigid_pieces = reads_skeleton ? choice("rigid_pieces", 0) : 0,
        .spacing = is_mos ? number("spacing", 2) : 0, .form = is_mos ? choice("form", 0) : 0,
        FIELD(reserved, reserved, 0));
}

void try_skinning_modules(void) {
    TRY_NODE(part("parts", body_influences(), NULL, false),
             .module = deform_skin_module(skinning(false, false)));
    TRY_NODE(bare_part(), .module = deform_dqs_module(skinning(true, false)));
#if defined(DEFORM_WITH_MOS)
    TRY_NODE(bare_part(), .module = deform_mos_module(skinning(true, true)));
#endif
    TRY_NODE(part("parts", (deform_influences){0}, body_target(), true),
             .module = deform_morph_module());
}

static const deform_axis_settings *axis(void) {
    return SETTINGS(deform_axis_settings, VECTOR(start, 0, 0, 0), VECTOR(end, 6, 0, 0),
                    VECTOR(toward, 0, 1, 0), FIELD(reserved, reserved, 0));
}

static deform_box box(const char *name) {
    return (deform_box){{number(name, 0), -1, -1}, {6, 1, number(name, 1)}};
}

void try_shaping_modules(void) {
    TRY_NODE(bare_part(), .module = deform_bend_module(axis()), .mode = DEFORM_MODE_HIERARCHICAL);
    TRY_NODE(bare_part(), .module = deform_twist_module(axis()));
    TRY_NODE(bare_part(),
             .module = deform_lattice_module(SETTINGS(deform_lattice_settings, .box = box("box"),
                                                      .counts = {2, 3, count("counts", 4, 128)},
                                                      FIELD(reserved, reserved, 0))));
    TRY_NODE(bare_part(), .module = deform_relaxer_module());
    TRY_NODE(bare_part(), .module = deform_jiggle_module());
    TRY_NODE(bare_part(), .module = deform_smoothing_module(OPTIONAL_STRUCT(
                              "settings", deform_smoothing_settings,
                              FIELD(iterations, count, 2, 1000), FIELD(reserved, reserved, 0))));
}

static deform_module proxy(bool is_wrap, bool searches) {
    return is_wrap
               ? deform_wrap_module(SETTINGS(
                     deform_wrap_settings, .cage = STRUCT("cage", deform_part, .mesh = body_mesh()),
                     FIELD(scheme, choice, searches), FIELD(level, count, 1, DEFORM_MAX_LEVELS),
                     .has_reference = searches, .searches_each_frame = searches,
                     FIELD(site_weights, optional_floats, body.shares, body.vertex_count),
                     FIELD(site_count, count, searches ? 1 : 2, DEFORM_MAX_WRAP_SITES),
                     .scales_offsets = true))
               : deform_curve_module(
                     SETTINGS(deform_curve_settings, FIELD(controls, floats, body.shares, 12),
                              FIELD(control_count, count, 4, 65536), .has_reference = searches,
                              .searches_each_frame = searches,
                              FIELD(site_weights, optional_floats, body.shares, 4),
                              .has_root = true, .carries_frames = true));
}

void try_proxy_modules(void) {
    for (int is_wrap = 0; is_wrap <= (body.mesh.face_count > 0); is_wrap++) {
        actor first;
        actor second;
        deform_bytes record;
        TRY_NODE(bare_part(), .module = proxy(is_wrap, true));
        CALL(bind_node, (deform_node){.module = proxy(is_wrap, false)}, bare_part(), NULL, &first);
        deform_character *character = first.character;
        CALL(deform_character_save, NEEDED(character), index_below("node", 0, 1),
             save_job(&record));
        play_and_destroy(first);
        CALL(bind_node, (deform_node){.module = proxy(is_wrap, false)}, bare_part(),
             (deform_bytes[]){saved_bytes(record)}, &second);
        play_and_destroy(second);
    }
}

static deform_module box_cage(void) {
    static const float corners[] = {-1, -2, -2, 7, -2, -2, -1, 2, -2, 7, 2, -2,
                                    -1, -2, 2,  7, -2, 2,  -1, 2, 2,  7, 2, 2};
    static const uint32_t faces[] = {0, 2, 3, 1, 4, 5, 7, 6, 0, 1, 5, 4,
                                     2, 6, 7, 3, 0, 4, 6, 2, 1, 3, 7, 5};
    static const uint32_t sizes[] = {4, 4, 4, 4, 4, 4};
    const deform_mesh box = {.vertex_count = 8,
                             .face_count = 6,
                             .positions.data = floats("cage.positions", corners, 24),
                             .indices = faces,
                             .face_sizes = sizes};
    return deform_cage_module(
        SETTINGS(deform_cage_settings, .cage = STRUCT("cage", deform_part, .mesh = box)));
}

void try_cages(void) {
    actor first;
    actor second;
    deform_bytes record;
    CALL(bind_node, (deform_node){.module = box_cage()}, bare_part(), NULL, &first);
    deform_character *character = first.character;
    CALL(deform_character_save, NEEDED(character), index_below("node", 0, 1), save_job(&record));
    play_and_destroy(first);
    CALL(bind_node, (deform_node){.module = box_cage()}, bare_part(),
         (deform_bytes[]){saved_bytes(record)}, &second);
    play_and_destroy(second);
    if (body.mesh.face_count > 0) {
        CALL(deform_cage_measure,
             JOB(deform_cage_measure_job, .model = body.mesh, .cage = body_mesh(),
                 .allocator = allocator()),
             sized("fit", true, &(deform_cage_fit){.size = sizeof(deform_cage_fit)}));
    }
}

static const deform_falloff_desc *falloff_options(void) {
    const uint32_t one = body.vertex_count > 0;
    return OPTIONAL_STRUCT(
        "falloff_options", deform_falloff_desc, FIELD(control, optional_floats, body.shares, 3),
        FIELD(metric, choice, DEFORM_METRIC_SPACE), FIELD(shaping, choice, DEFORM_SHAPING_CUBIC),
        FIELD(min_weight, number, 0.1f), FIELD(max_weight, number, 0.9f),
        .offset_count = count("offsets", one, DEFORM_MAX_VERTICES),
        .override_count = count("overrides", one, DEFORM_MAX_VERTICES),
        FIELD(offsets, vertex_edit, one), FIELD(overrides, vertex_edit, one));
}

static const deform_region *region(void) {
    const uint32_t half = body.vertex_count / 2;
    return REGION(FIELD(kind, choice, DEFORM_REGION_FALLOFF),
                  FIELD(shaping, choice, DEFORM_SHAPING_CUBIC),
                  FIELD(focal, object,
                        REGION(VECTOR(center, 0, 0, 0), FIELD(radius, number, 1.5f),
                               FIELD(feather, number, 1))),
                  FIELD(falloff, object,
                        REGION(.kind = DEFORM_REGION_POINTS,
                               FIELD(point_count, count, half, DEFORM_MAX_VERTICES),
                               FIELD(points, indices, body.counting, half, body.vertex_count),
                               FIELD(values, optional_floats, body.shares, half))),
                  .times = REGION(.kind = DEFORM_REGION_BOX, .box = box("box"),
                                  .times = REGION(.kind = DEFORM_REGION_CHANNEL,
                                                  FIELD(channel, index_below, 0, 1),
                                                  .times = REGION(.kind = DEFORM_REGION_PART,
                                                                  FIELD(name, object, "body")))));
}

void try_regions(void) {
    TRY_NODE(bare_part(), .module = deform_cluster_module(),
             .weights =
                 REGION(.kind = DEFORM_REGION_FALLOFF, .focal = REGION(.radius = 1.5f),
                        .falloff = REGION(.radius = 100), .falloff_options = falloff_options()));
    TRY_NODE(bare_part(), .module = deform_cluster_module(), .weights = region(),
             .mask = REGION(FIELD(radius, number, 2)));
    TRY_NODE(bare_part(),
             .module = deform_filter_module(SETTINGS(deform_filter_settings, FIELD(tag, choice, 0),
                                                     .region = REGION(FIELD(radius, number, 2)))));
}

static deform_status try_binder(const deform_module_bind_job *job, deform_binding *binding,
                                deform_error *error) {
    (void)binding;
    (void)error;
    deform_binder *binder = job->binder;
    const deform_surface *surface = NULL;
    assert_null(deform_binder_allocate(NULL, 1, 1));
    assert_null(deform_binder_allocate(binder, SIZE_MAX, 1));
    assert_null(deform_binder_allocate(binder, SIZE_MAX / 8 + 2, 8));
    assert_non_null(deform_binder_allocate(binder, 0, 4));
    CALL(deform_binder_surface, NEEDED(binder), RESULT(surface));
    CALL(deform_binder_region, NEEDED(binder), object("region", region()),
         output("values", body.vertex_count));
    return DEFORM_OK;
}

static void never_runs(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)state;
    (void)pose;
    assert_null(chunk);
}

void try_own_modules(void) {
    const deform_module_type type = {
        sizeof type, DEFORM_MODULE_SPACE, try_binder, NULL, never_runs, 0, NULL};
    const deform_part plain = {.size = sizeof plain, .mesh = body.mesh};
    actor made;
    assert_ok(bind_node((deform_node){.module.type = &type}, &plain, NULL, &made, &last_error));
    deform_character_destroy(made.character);
    deform_rig_destroy(made.rig);
}
