/* Instances of a shared prototype, against characters of their own. */
#include "support/rigs.h"

enum { MEMBERS = 2, NODES = 4, FRAMES = 5 };

static deform_character_desc describe(const deform_rig *rig, const deform_part *part) {
    return (deform_character_desc){.size = sizeof(deform_character_desc),
                                   .rig = rig,
                                   .parts = part,
                                   .part_count = 1,
                                   .allocator = lasting_allocator()};
}

static const deform_prototype *prototype_of(deform_character_desc desc) {
    deform_prototype *prototype = NULL;
    assert_ok(deform_prototype_create(&desc, &prototype, &last_error));
    return prototype;
}

static deform_prototype_info info_of(const deform_prototype *prototype) {
    deform_prototype_info info = {.size = sizeof info};
    assert_ok(deform_prototype_get_info(prototype, &info, &last_error));
    return info;
}

/* Its bytes read as NaN. */
static void *allocate_soiled(size_t size, size_t alignment, void *user) {
    return memset(lasting_allocator().allocate(size, alignment, user), 0xff, size);
}

static deform_instance *instance_of(const deform_prototype *prototype) {
    deform_instance_desc desc = {sizeof desc, prototype, lasting_allocator()};
    desc.allocator.allocate = allocate_soiled;
    deform_instance *instance = NULL;
    assert_ok(deform_instance_create(&desc, &instance, &last_error));
    return instance;
}

/* The workspace is soiled, as small as may be, and on no boundary. */
static const float *played(deform_instance *instance, deform_prototype_info info,
                           deform_character_job job) {
    float *positions = ARRAY(float, 3 * (size_t)info.point_count);
    char *fenced = fenced_copy(ARRAY(char, info.workspace_size + 1), info.workspace_size + 1, true);
    const deform_workspace workspace = {memset(fenced, 0xff, info.workspace_size),
                                        info.workspace_size};
    job.size = sizeof job;
    job.outputs = &(deform_part_output){.positions.data = positions};
    assert_ok(deform_instance_evaluate(instance, &job, workspace, &last_error));
    assert_int_equal(fenced[info.workspace_size], 0);
    release_fenced();
    return positions;
}

static void edit_both(rigged actor, deform_instance *instance, random_source *source) {
    const uint32_t index = random_below(source, NODES);
    const float value = random_between(source, 0, 1);
    const float *pose = NULL;
    size_t count = 0;
    assert_ok(deform_instance_get_pose(instance, index, &pose, &count, &last_error));
    float *moved = random_floats(source, count, 0, 0.2f);
    for (size_t i = 0; i < count; i++) {
        moved[i] += pose[i];
    }
    pose_node(actor, index, moved);
    assert_ok(deform_instance_set_pose(instance, index, moved, count, &last_error));
    switch (random_below(source, 8)) {
    case 0:
        weigh_node(actor, index, value);
        assert_ok(deform_instance_set_weight(instance, index, value, &last_error));
        break;
    case 1:
        assert_ok(deform_character_set_enabled(actor.character, index, value < 0.3f, &last_error));
        assert_ok(deform_instance_set_enabled(instance, index, value < 0.3f, &last_error));
        break;
    case 2:
        assert_ok(deform_character_set_branch_weight(actor.character, 0, value, &last_error));
        assert_ok(deform_instance_set_branch_weight(instance, 0, value, &last_error));
        break;
    default:
        break;
    }
}

/* The members take turns, so anything that one left in the prototype would show in the other. */
static void assert_crowd_matches_characters(deform_character_desc desc, random_source *source) {
    const deform_prototype *prototype = prototype_of(desc);
    const deform_prototype_info info = info_of(prototype);
    rigged actors[MEMBERS];
    deform_instance *instances[MEMBERS];
    for (size_t m = 0; m < MEMBERS; m++) {
        actors[m] = bind_rig(desc.rig, *desc.parts, DEFORM_BACKEND_AUTO);
        instances[m] = instance_of(prototype);
    }
    for (size_t turn = 0; turn < (size_t)MEMBERS * FRAMES; turn++) {
        const size_t m = turn % MEMBERS;
        const deform_character_job job = {.time_step = random_below(source, 4) ? 0.02f : 0,
                                          .reset = random_below(source, 8) == 0};
        edit_both(actors[m], instances[m], source);
        edit_both(actors[m], instances[m], source);
        assert_memory_equal(played(instances[m], info, job), stepped(actors[m], job),
                            3 * sizeof(float) * info.point_count);
    }
}

static void try_random_rigs(const deform_module *modules, uint32_t count, deform_part part) {
    static const char *const names[] = {"head", "a", "b", "c", "d"};
    const deform_region *near_origin = REGION(.radius = 3, .feather = 3);
    for (uint32_t seed = 0; seed < 3 * count; seed++) {
        random_source source = {seed};
        deform_node nodes[NODES];
        for (uint32_t n = 0; n < NODES; n++) {
            const size_t chosen = n == 2 ? seed : random_below(&source, count);
            nodes[n] =
                (deform_node)NODE(.name = names[n + 1],
                                  .input = names[seed % 3 ? n : random_below(&source, n + 1)],
                                  .module = modules[chosen % count],
                                  .mode = (deform_mode)random_below(&source, 4),
                                  .weights = random_below(&source, 3) ? NULL : near_origin);
            nodes[n].is_local = nodes[n].mode != DEFORM_MODE_BLENDING && !random_below(&source, 4);
        }
        const deform_rig *rig = rig_of((deform_rig_desc){.nodes = nodes,
                                                         .node_count = NODES,
                                                         .branch_count = seed % 3 ? 0 : 2,
                                                         .branches = (const char *[]){"d", "c"},
                                                         .has_budget = seed % 7 == 6});
        assert_crowd_matches_characters(describe(rig, &part), &source);
    }
}

TEST(instances_give_the_bits_of_characters_in_random_rigs_of_every_module) {
    const mesh_maker hose = tube_mesh((tube){.length = 8, .radius = 1, .segments = 16, .sides = 8});
    const mesh_maker box = tube_mesh((tube){.length = 8, .radius = 1.3, .segments = 4, .sides = 4});
    const limb shape = make_limb();
    const deform_part cage = part_of(&box);
    deform_part part = part_of(&hose);
    part.target_count = 1;
    part.targets = &(deform_morph_target){.delta_count = part.mesh.vertex_count,
                                          .deltas.positions = part.mesh.positions};
    const deform_skinning_settings skinning = {.size = sizeof skinning,
                                               .joint_count = 2,
                                               .parents = shape.joints.parents,
                                               .world = shape.joints.world,
                                               .is_adjustable = true};
    const deform_axis_settings axis = {.size = sizeof axis, .end = {8}, .toward = {0, 1}};
    const deform_lattice_settings lattice = {
        .size = sizeof lattice, .box = {{0, -1, -1}, {8, 1, 1}}, .counts = {4, 2, 3}};
    const deform_wrap_settings wraps[] = {
        {.size = sizeof *wraps, .cage = &cage, .driver = deform_dqs_module(&skinning)},
        {.size = sizeof *wraps, .cage = &cage, .has_reference = true},
        {.size = sizeof *wraps, .cage = &cage, .searches_each_frame = true}};
    const deform_curve_settings curve = {.size = sizeof curve,
                                         .controls = (float[]){0, 0, 0, 3, 0, 0, 5, 0, 0, 8, 0, 0},
                                         .control_count = 4,
                                         .has_root = true,
                                         .carries_frames = true,
                                         .has_reference = true};
    const mesh_maker closed =
        tube_mesh((tube){.length = 8, .radius = 1.5, .segments = 2, .sides = 4, .capped = true});
    const deform_part closed_cage = part_of(&closed);
    const deform_cage_settings volume = {
        .size = sizeof volume, .cage = &closed_cage, .driver = deform_bend_module(&axis)};
    const deform_module modules[] = {
        deform_cage_module(&volume),
        deform_morph_module(),
        deform_skin_module(&skinning),
        deform_dqs_module(&skinning),
        deform_cluster_module(),
        deform_bend_module(&axis),
        deform_twist_module(&axis),
        deform_lattice_module(&lattice),
        deform_smoothing_module(NULL),
        deform_relaxer_module(),
        deform_jiggle_module(),
        deform_wrap_module(&wraps[0]),
        deform_wrap_module(&wraps[1]),
        deform_wrap_module(&wraps[2]),
        deform_curve_module(&curve),
#if defined(DEFORM_WITH_MOS)
        deform_mos_module(&skinning),
#endif
    };
    try_random_rigs(modules, COUNT_OF(modules), part);
}

TEST(an_instance_is_one_small_block_whatever_the_mesh) {
    const mesh_maker sheet = grid_mesh(60, 60, 4, 1);
    const deform_part part = part_of(&sheet);
    const deform_node nodes[] = {NODE(.module = deform_cluster_module()),
                                 NODE(.module = deform_smoothing_module(NULL))};
    memory_counter shared = {0};
    memory_counter own = {0};
    deform_character_desc desc =
        describe(rig_of((deform_rig_desc){.nodes = nodes, .node_count = 2}), &part);
    desc.allocator = counting_allocator(&shared);
    deform_prototype *prototype = NULL;
    deform_instance *instance = NULL;
    assert_ok(deform_prototype_create(&desc, &prototype, &last_error));
    const deform_prototype_info info = info_of(prototype);
    const size_t calls = shared.calls;
    const deform_instance_desc member = {sizeof member, prototype, counting_allocator(&own)};
    assert_ok(deform_instance_create(&member, &instance, &last_error));
    assert_same_points(played(instance, info, (deform_character_job){0}), made_position(&sheet, 0),
                       part.mesh.vertex_count, 1e-5);
    assert_int_equal(shared.calls, calls);
    assert_int_equal(shared.live_bytes, info.memory_size);
    assert_int_equal(own.calls, 1);
    assert_int_equal(own.live_bytes, info.instance_size);
    assert_at_most((double)info.instance_size, 512);
    deform_instance_destroy(instance);
    deform_prototype_destroy(prototype);
    assert_int_equal(shared.live_bytes + own.live_bytes, 0);
}

static deform_status count_frames(void *state, const deform_module_prepare_job *job,
                                  deform_error *error) {
    (void)job;
    (void)error;
    ++*(int *)state;
    return DEFORM_OK;
}

static void stay(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)state;
    (void)pose;
    memcpy(chunk->output, chunk->input, 3 * sizeof(float) * chunk->count);
}

TEST(a_module_that_changes_its_binding_and_a_short_workspace_are_refused) {
    const deform_part part = cloud_of((float[]){1, 2, 3}, 1);
    deform_module_type type = {.size = sizeof type, .prepare = count_frames, .deform = stay};
    const deform_rig_desc graph = {
        .nodes = &(deform_node)NODE(.name = "clock", .module = {&type, &(int){0}}),
        .node_count = 1};
    const deform_character_desc desc = describe(rig_of(graph), &part);
    deform_prototype *refused = NULL;
    assert_fails(deform_prototype_create(&desc, &refused, &last_error), DEFORM_ERROR_UNSUPPORTED,
                 "'clock'");
    assert_null(refused);
    type.prepare = NULL;
    const deform_prototype *prototype = prototype_of(describe(rig_of(graph), &part));
    const size_t size = info_of(prototype).workspace_size;
    const deform_character_job job = {.size = sizeof job, .outputs = ARRAY(deform_part_output, 1)};
    assert_invalid(deform_instance_evaluate(instance_of(prototype), &job,
                                            (deform_workspace){ARRAY(char, size), size - 1},
                                            &last_error),
                   "workspace.size");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(instances_give_the_bits_of_characters_in_random_rigs_of_every_module),
        cmocka_unit_test(an_instance_is_one_small_block_whatever_the_mesh),
        cmocka_unit_test(a_module_that_changes_its_binding_and_a_short_workspace_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
