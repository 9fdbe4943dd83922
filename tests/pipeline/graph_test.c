/* Branches, caching, parts, threads and refusals. */
#include "support/rigs.h"

static const deform_axis_settings along_x = {
    .size = sizeof along_x, .end = {4, 0, 0}, .toward = {0, 0, 1}};

/* Adds its pose to x and its first channel to y, and counts the points that it has seen. */
static void count_and_shift(const void *state, const float *pose, const deform_chunk *chunk) {
    **(size_t *const *)state += chunk->count;
    for (size_t i = 0; i < 3 * (size_t)chunk->count; i++) {
        chunk->output[i] =
            chunk->input[i] + (i % 3 == 0                         ? pose[0]
                               : i % 3 == 1 && chunk->channels[0] ? chunk->channels[0][i / 3]
                                                                  : 0);
    }
}

static void double_channel(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)state;
    (void)pose;
    for (size_t i = 0; i < chunk->count; i++) {
        chunk->channels[0][i] *= 2;
    }
}

static const deform_module_type counter = {
    .size = sizeof counter, .deform = count_and_shift, .pose_count = 1};
static const deform_module_type doubler = {
    .size = sizeof doubler, .kind = DEFORM_MODULE_ATTRIBUTES, .deform = double_channel};

TEST(branches_merge_by_weight_and_only_what_changed_runs_again) {
    size_t seen[4] = {0};
    size_t *const counts[] = {seen, seen + 1, seen + 2, seen + 3};
    const deform_node nodes[] = {
        NODE(.name = "left", .input = "trunk", .module = {&counter, counts}),
        NODE(.name = "tip", .module = {&counter, counts + 1}),
        NODE(.name = "trunk", .input = "head", .module = {&counter, counts + 2}),
        NODE(.name = "right", .module = {&counter, counts + 3})};
    const deform_rig *rig =
        rig_of((deform_rig_desc){.nodes = nodes,
                                 .node_count = 4,
                                 .branch_count = 3,
                                 .branches = (const char *[]){"tip", "right", "head"}});
    const rigged actor = bind_rig(rig, cloud_of((float[3]){0}, 1), DEFORM_BACKEND_AUTO);
    const rigged other = bind_rig(rig, cloud_of((float[3]){0}, 1), DEFORM_BACKEND_AUTO);
    pose_node(actor, 2, (float[]){8});
    pose_node(actor, 3, (float[]){4});
    assert_ok(deform_character_set_branch_weight(actor.character, 1, 2, &last_error));
    assert_near(evaluated(actor)[0], (8 + 2 * 12) / 4.0, 1e-6);
    for (int frame = 1; frame <= 5; frame++) {
        pose_node(actor, 1, (float[]){(float)frame});
        pose_node(actor, 2, (float[]){8});
        assert_near(evaluated(actor)[0], 8 + frame / 4.0, 1e-6);
    }
    assert_memory_equal(seen, ((size_t[]){2, 6, 1, 1}), sizeof seen);
    assert_near(evaluated(other)[0], 0, 0);
}

static void edit_at_random(rigged actor, random_source source, uint32_t node_count,
                           const float *rest) {
    const uint32_t index = random_below(&source, node_count);
    const float value = random_between(&source, 0, 1);
    switch (random_below(&source, 6)) {
    case 0:
        weigh_node(actor, index, value < 0.3f ? 0 : value > 0.7f ? 1 : value);
        break;
    case 1:
        assert_ok(deform_character_set_enabled(actor.character, index, value < 0.7f, &last_error));
        break;
    case 2:
        assert_ok(deform_character_set_branch_weight(actor.character, 0, value < 0.3f ? 0 : value,
                                                     &last_error));
        break;
    case 3:
        assert_ok(deform_character_set_originals(
            actor.character, 0,
            (deform_view){transformed(shift_by(value, 0, 0), rest, actor.point_count), 0},
            &last_error));
        break;
    default:
        pose_node(actor, index, &value);
    }
}

TEST(cached_and_threaded_results_are_the_bits_of_a_fresh_evaluation) {
    static const char *const names[] = {"head", "a", "b", "c", "d", "e"};
    for (uint32_t seed = 0; seed < 24; seed++) {
        random_source source = {seed};
        const mesh_maker sheet =
            seed == 0 ? grid_mesh(90, 50, 4, 1) : grid_mesh(1 + seed, 12, 4, 1);
        const deform_module modules[] = {deform_bend_module(&along_x),
                                         deform_twist_module(&along_x),
                                         deform_smoothing_module(NULL)};
        deform_node nodes[5];
        for (uint32_t n = 0; n < 5; n++) {
            nodes[n] =
                (deform_node)NODE(.name = names[n + 1],
                                  .input = names[seed % 2 ? random_below(&source, n + 1) : n],
                                  .module = modules[random_below(&source, 5) / 2],
                                  .mode = (deform_mode)random_below(&source, 4));
        }
        const deform_rig *rig = rig_of((deform_rig_desc){.nodes = nodes,
                                                         .node_count = 5,
                                                         .branch_count = seed % 4 < 2 ? 0 : 2,
                                                         .branches = (const char *[]){"e", "c"},
                                                         .has_budget = seed % 5 == 4});
        const rigged actor = bind_rig(rig, part_of(&sheet), DEFORM_BACKEND_AUTO);
        uint32_t task_count = 0;
        for (uint64_t edits = 1; edits <= 18; edits++) {
            edit_at_random(actor, (random_source){100 * (uint64_t)seed + edits}, 5,
                           made_position(&sheet, 0));
            inspected(actor, random_below(&source, 5), 0);
            const float *found = stepped(
                actor, (deform_character_job){.scheduler = backward_scheduler(&task_count)});
            if (edits % 6 == 0) {
                const rigged fresh = bind_rig(rig, part_of(&sheet), DEFORM_BACKEND_AUTO);
                for (uint64_t edit = 1; edit <= edits; edit++) {
                    edit_at_random(fresh, (random_source){100 * (uint64_t)seed + edit}, 5,
                                   made_position(&sheet, 0));
                }
                assert_memory_equal(found, evaluated(fresh), 3 * sizeof(float) * actor.point_count);
            }
        }
        assert_true(seed > 0 || task_count > 0);
    }
}

TEST(channels_travel_down_the_stream) {
    size_t *const count = &(size_t){0};
    const deform_node nodes[] = {NODE(.module = {&counter, &count}),
                                 NODE(.module = {&doubler, NULL}),
                                 NODE(.module = {&counter, &count})};
    deform_part part = cloud_of((float[6]){0}, 2);
    part.channels[0] = (deform_view){(float[]){1, 9, 5}, 2 * sizeof(float)};
    const rigged actor =
        bind_rig(rig_of((deform_rig_desc){.nodes = nodes, .node_count = 3, .channel_count = 1}),
                 part, DEFORM_BACKEND_AUTO);
    assert_same_points(evaluated(actor), (float[]){0, 3, 0, 0, 15, 0}, 2, 0);
    assert_near(inspected(actor, 2, 1).channels[0], 10, 0);
}

TEST(parts_get_their_own_outputs_and_normals_without_allocating) {
    const mesh_maker sheets[] = {grid_mesh(20, 20, 1, 1), grid_mesh(2, 2, 1, 1)};
    const deform_part parts[] = {part_of(sheets), cloud_of(NULL, 0), part_of(sheets + 1)};
    const deform_node turn = NODE(.module = deform_cluster_module());
    memory_counter memory = {0};
    const deform_character_desc desc = {
        .size = sizeof desc,
        .rig = rig_of((deform_rig_desc){.nodes = &turn, .node_count = 1}),
        .has_normals = true,
        .allocator = counting_allocator(&memory)};
    rigged actor = {0};
    const float *motion = random_motions(&(random_source){1}, 1, 180);
    assert_ok(deform_character_create(&desc, &actor.character, &last_error));
    pose_node(actor, 0, motion);
    assert_ok(deform_character_set_model(actor.character, parts, 3, &last_error));
    float interleaved[9][6];
    float *packed = ARRAY(float, (size_t)3 * 441);
    const deform_part_output outputs[3] = {
        {.positions.data = packed}, [2] = {{interleaved, 24}, {&interleaved[0][3], 24}}};
    const size_t calls = memory.calls;
    assert_ok(deform_character_evaluate(
        actor.character,
        &(deform_character_job){.size = sizeof(deform_character_job), .outputs = outputs},
        &last_error));
    assert_int_equal(memory.calls, calls);
    assert_same_points(packed, transformed(motion, made_position(sheets, 0), 441), 441, 1e-6);
    for (size_t v = 0; v < 9; v++) {
        assert_same_points(interleaved[v], transformed(motion, made_position(sheets + 1, v), 1), 1,
                           1e-6);
        assert_same_points(interleaved[v] + 3, motion + 8, 1, 1e-5);
    }
    assert_int_equal(inspected(actor, 0, 441).part, 2);
    deform_character_destroy(actor.character);
    assert_int_equal(memory.live_bytes, 0);
}

TEST(a_bad_graph_is_refused_by_name) {
    deform_node nodes[] = {NODE(.name = "hip", .input = "knee", .module = deform_cluster_module()),
                           NODE(.name = "knee", .module = deform_cluster_module())};
    deform_rig_desc desc = {.size = sizeof desc, .nodes = nodes, .node_count = 2};
    deform_rig *rig = NULL;
    assert_invalid(deform_rig_create(&desc, &rig, &last_error),
                   "'hip': in a cycle through its input 'knee'");
    nodes[0].input = "toe";
    assert_invalid(deform_rig_create(&desc, &rig, &last_error),
                   "'hip': its input 'toe' does not exist");
    nodes[0].input = NULL;
    desc.branch_count = 1;
    desc.branches = (const char *[]){"heel"};
    assert_invalid(deform_rig_create(&desc, &rig, &last_error), "'heel' does not exist");
    nodes[1].name = "hip";
    assert_invalid(deform_rig_create(&desc, &rig, &last_error), "nodes[1] 'hip': name: taken");
    desc.node_count = DEFORM_MAX_NODES + 1;
    assert_fails(deform_rig_create(&desc, &rig, &last_error), DEFORM_ERROR_LIMIT, "node_count");
    assert_null(rig);
}

TEST(a_refused_change_leaves_the_character_as_it_was) {
    deform_region region = {.size = sizeof region,
                            .kind = DEFORM_REGION_POINTS,
                            .point_count = 1,
                            .points = (uint32_t[]){1}};
    const deform_node lift =
        NODE(.name = "lift", .module = deform_cluster_module(), .weights = &region);
    const rigged actor = bind_nodes(&lift, 1, cloud_of((float[6]){0}, 2));
    const deform_part smaller = cloud_of((float[3]){0}, 1);
    pose_node(actor, 0, shift_by(0, 1, 0));
    assert_invalid(deform_character_set_model(actor.character, &smaller, 1, &last_error),
                   "'lift': points[0]: 1, but there are 1");
    assert_invalid(
        deform_character_set_pose(actor.character, 0, shift_by(0, NAN, 0), 16, &last_error),
        "pose[13]");
    assert_invalid(
        deform_character_set_pose(actor.character, 0, shift_by(0, 0, 0), 12, &last_error),
        "16 numbers");
    assert_invalid(deform_character_set_weight(actor.character, 1, 1, &last_error), "node: 1");
    assert_invalid(deform_character_set_weight(actor.character, 0, NAN, &last_error), "weight");
    region.times = &region;
    assert_fails(deform_character_rebind(actor.character, 0, &last_error), DEFORM_ERROR_LIMIT,
                 "region");
    assert_same_points(evaluated(actor), (float[]){0, 0, 0, 0, 1, 0}, 2, 0);
}

static deform_status attempt(deform_allocator allocator, const void *context) {
    deform_rig_desc graph = *(const deform_rig_desc *)context;
    const mesh_maker sheet = grid_mesh(2, 1, 4, 1);
    deform_part part = part_of(&sheet);
    deform_rig *rig = NULL;
    deform_character *character = NULL;
    part.target_count = 1;
    part.targets =
        &(deform_morph_target){.delta_count = 2, .deltas.positions = part.mesh.positions};
    graph.allocator = allocator;
    deform_status status = deform_rig_create(&graph, &rig, &last_error);
    const deform_character_desc desc = {.size = sizeof desc,
                                        .rig = rig,
                                        .parts = &part,
                                        .part_count = 1,
                                        .has_normals = true,
                                        .allocator = allocator};
    status = status ? status : deform_character_create(&desc, &character, &last_error);
    status = status ? status : deform_character_rebind(character, 0, &last_error);
    deform_character_destroy(character);
    deform_rig_destroy(rig);
    return status;
}

TEST(every_module_survives_a_lack_of_memory) {
    const mesh_maker sheet = grid_mesh(1, 1, 4, 1);
    const deform_part cage = part_of(&sheet);
    const joint_chain joints = make_chain(2, 2, &test_memory);
    const deform_skinning_settings skinning = {.size = sizeof skinning,
                                               .joint_count = 2,
                                               .parents = joints.parents,
                                               .world = joints.world};
    const deform_wrap_settings wrap = {.size = sizeof wrap,
                                       .cage = &cage,
                                       .level = 1,
                                       .site_weights = (float[4]){1},
                                       .driver = deform_dqs_module(&skinning)};
    const deform_curve_settings curve = {
        .size = sizeof curve, .controls = (float[]){0, 0, 0, 4, 0, 0}, .control_count = 2};
    const deform_lattice_settings lattice = {
        .size = sizeof lattice, .box.max = {1, 1, 1}, .counts = {2, 2, 2}};
    const deform_filter_settings filter = {.size = sizeof filter,
                                           .region = REGION(.kind = DEFORM_REGION_FALLOFF,
                                                            .focal = REGION(.radius = 1),
                                                            .falloff = REGION(.radius = 3))};
    const deform_node nodes[] = {
        NODE(.module = deform_curve_module(&curve), .mask = filter.region->focal),
        NODE(.module = deform_filter_module(&filter)),
        NODE(.module = deform_morph_module(), .mode = DEFORM_MODE_HIERARCHICAL),
        NODE(.module = deform_wrap_module(&wrap)),
        NODE(.module = deform_lattice_module(&lattice)),
        NODE(.module = deform_relaxer_module()),
        NODE(.module = deform_smoothing_module(NULL)),
        NODE(.module = deform_bend_module(&along_x)),
        NODE(.module = deform_cluster_module())};
    fail_each_allocation(attempt, &(deform_rig_desc){.size = sizeof(deform_rig_desc),
                                                     .nodes = nodes,
                                                     .node_count = COUNT_OF(nodes)});
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(branches_merge_by_weight_and_only_what_changed_runs_again),
        cmocka_unit_test(cached_and_threaded_results_are_the_bits_of_a_fresh_evaluation),
        cmocka_unit_test(channels_travel_down_the_stream),
        cmocka_unit_test(parts_get_their_own_outputs_and_normals_without_allocating),
        cmocka_unit_test(a_bad_graph_is_refused_by_name),
        cmocka_unit_test(a_refused_change_leaves_the_character_as_it_was),
        cmocka_unit_test(every_module_survives_a_lack_of_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
