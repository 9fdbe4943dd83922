/* What a saved wrap or curve fits, and what it spares. */
#include "saved/editing.h"
#include "saved/playing.h"

static const subject plain_wrap = {"wrap", .kind = DEFORM_SAVED_WRAP};
static const subject plain_curve = {"curve", .kind = DEFORM_SAVED_CURVE};

static deform_status load_into(deform_module module, mesh_maker model, deform_bytes saved) {
    const deform_node only = NODE(.name = "proxy", .module = module);
    const stage set = {&plain_wrap, model,
                       rig_of((deform_rig_desc){.nodes = &only, .node_count = 1})};
    held object;
    const deform_status status = load_held(&set, (deform_load_desc){.saved = saved}, &object);
    release_held(object);
    return status;
}

#define assert_mismatch(call, words) assert_fails(call, DEFORM_ERROR_MISMATCH, words)

TEST(another_model_is_refused_but_rounding_is_not) {
    for (int k = 0; k < 2; k++) {
        const stage set = stage_for(k ? &plain_wrap : &plain_curve);
        const deform_module module = k ? wrap_for(set.item) : curve_for(set.item);
        const deform_bytes saved = bytes_of_subject(&set);
        const mesh_maker model = bar_model();
        made_position(&model, 7)[1] += 2e-6f;
        assert_ok(load_into(module, model, saved));
        made_position(&model, 7)[1] += 1e-3f;
        assert_mismatch(load_into(module, model, saved), "another model, whose point 7 is 0.001");
        assert_mismatch(
            load_into(module, bar_mesh(RINGS, 0.5), saved),
            "nodes[0] 'proxy': saved: made for another model, with 21 points where this has 20");
    }
}

TEST(another_cage_is_refused) {
    const stage set = stage_for(&plain_wrap);
    const deform_bytes saved = bytes_of_subject(&set);
    mesh_maker maker = bar_mesh(CAGE_RINGS, 1);
    deform_part cage = part_of(&maker);
    deform_wrap_settings settings = {.size = sizeof settings, .cage = &cage, .level = 2};
    const deform_module module = deform_wrap_module(&settings);
    assert_ok(load_into(module, set.model, saved));
    settings.level = 3;
    assert_mismatch(load_into(module, set.model, saved),
                    "at level 2, but this has scheme 0 at level 3");
    settings = (deform_wrap_settings){sizeof settings, &cage, DEFORM_SCHEME_LOOP, .level = 2};
    assert_mismatch(load_into(module, set.model, saved), "this has scheme 1");
    settings.scheme = DEFORM_SCHEME_CATMULL_CLARK;
    /* The same surface with as many frames, but numbered in another order. */
    memcpy(maker.corners.data, (uint32_t[]){1, 5, 4, 0}, sizeof(uint32_t[4]));
    assert_mismatch(load_into(module, set.model, saved), "another cage, with other faces");
    maker = bar_mesh(CAGE_RINGS, 1.01);
    cage = part_of(&maker);
    assert_mismatch(load_into(module, set.model, saved), "another cage, whose point 0");
    maker = bar_mesh(CAGE_RINGS + 1, 1);
    cage = part_of(&maker);
    assert_mismatch(load_into(module, set.model, saved), "another cage, with 12 points");
}

TEST(another_curve_is_refused) {
    const stage set = stage_for(&plain_curve);
    const deform_bytes saved = bytes_of_subject(&set);
    float *controls =
        memcpy(ARRAY(float, COUNT_OF(curve_controls)), curve_controls, sizeof curve_controls);
    deform_curve_settings settings = {sizeof settings, controls, .control_count = CURVE_CONTROLS};
    assert_ok(load_into(deform_curve_module(&settings), set.model, saved));
    controls[7] = 1;
    assert_mismatch(load_into(deform_curve_module(&settings), set.model, saved),
                    "another curve, whose point 2");
    settings.control_count--;
    assert_mismatch(load_into(deform_curve_module(&settings), set.model, saved),
                    "another curve, with 4 points");
}

TEST(a_record_remembers_the_options) {
    for (int k = 0; k < 2; k++) {
        const subject *plain = k ? &plain_wrap : &plain_curve;
        const subject item = {"proxy", plain->kind, .has_options = true};
        const stage with = stage_for(&item);
        const stage without = stage_for(plain);
        held object;
        assert_mismatch(
            load_held(&without, (deform_load_desc){.saved = bytes_of_subject(&with)}, &object),
            k ? "site_count 3, but this has 0" : "has_root 1, but this has 0");
        assert_mismatch(
            load_held(&with, (deform_load_desc){.saved = bytes_of_subject(&without)}, &object),
            k ? "site_count 0, but this has 3" : "has_root 0, but this has 1");
    }
}

/* A search would undo the swap. */
TEST(sites_come_from_the_record_until_it_binds_again) {
    for (int k = 0; k < 2; k++) {
        const stage set = stage_for(k ? &plain_wrap : &plain_curve);
        const deform_bytes saved = bytes_of_subject(&set);
        const draft record = draft_of(saved, &test_memory);
        unsigned char *sites = record.bytes + 4 * section_at(record, "SITE");
        memcpy(sites, sites + sizeof(uint32_t[16][6]), sizeof(uint32_t[6]));
        held object;
        assert_ok(load_held(&set, (deform_load_desc){.saved = sealed(record)}, &object));
        assert_memory_equal(bytes_of(object, set.item->name).data, record.bytes, record.size);
        const deform_part part = part_of(&set.model);
        assert_ok(deform_character_set_model(object.character, &part, 1, &last_error));
        assert_memory_equal(bytes_of(object, set.item->name).data, saved.data, saved.size);
        release_held(object);
    }
}

TEST(a_binding_that_was_made_again_loads_at_rest) {
    for (int k = 0; k < 2; k++) {
        const subject item = {"proxy", k ? DEFORM_SAVED_WRAP : DEFORM_SAVED_CURVE,
                              .is_rebound = true};
        const stage set = stage_for(&item);
        held object;
        assert_ok(load_held(&set, (deform_load_desc){.saved = bytes_of_subject(&set)}, &object));
        assert_same_points(evaluated((rigged){object.character, BAR_VERTICES}),
                           made_position(&set.model, 0), BAR_VERTICES, 1e-5);
        release_held(object);
    }
}

TEST(each_node_of_a_stack_takes_its_own_record) {
    const deform_node nodes[] = {
        NODE(.module = curve_for(&plain_curve)),
        NODE(.module = wrap_for(&plain_wrap), .mode = DEFORM_MODE_HIERARCHICAL),
        NODE(.name = "lift", .module = deform_cluster_module())};
    const mesh_maker model = bar_model();
    const deform_part part = part_of(&model);
    const deform_rig *rig = rig_of((deform_rig_desc){.nodes = nodes, .node_count = 3});
    rigged actors[2] = {bind_rig(rig, part, DEFORM_BACKEND_AUTO), {NULL, BAR_VERTICES}};
    deform_bytes saved[3] = {{0}};
    deform_save_job job = {.size = sizeof job, .capacity = 4096};
    for (uint32_t n = 0; n < 2; n++) {
        saved[n].data = job.data = ARRAY(char, job.capacity);
        job.byte_count = &saved[n].size;
        assert_ok(deform_character_save(actors[0].character, n, &job, &last_error));
    }
    assert_invalid(deform_character_save(actors[0].character, 2, &job, &last_error),
                   "'lift' is neither");
    assert_invalid(deform_character_save(actors[0].character, 3, &job, &last_error), "node: 3");
    const deform_character_desc desc = {
        sizeof desc, rig, &part, 1, .allocator = lasting_allocator(), .saved = saved};
    assert_ok(deform_character_create(&desc, &actors[1].character, &last_error));
    for (int k = 0; k < 2; k++) {
        float *pose = copy_of_pose(actors[k], 1);
        pose[13] += 0.5f;
        pose_node(actors[k], 1, pose);
        pose_proxy(&plain_curve, actors[k].character, 0.5f, &test_memory);
    }
    assert_same_points(evaluated(actors[1]), evaluated(actors[0]), BAR_VERTICES, 0);
    saved[2] = saved[1];
    assert_invalid(deform_character_create(&desc, &actors[1].character, &last_error),
                   "'lift': saved: set");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(another_model_is_refused_but_rounding_is_not),
        cmocka_unit_test(another_cage_is_refused),
        cmocka_unit_test(another_curve_is_refused),
        cmocka_unit_test(a_record_remembers_the_options),
        cmocka_unit_test(sites_come_from_the_record_until_it_binds_again),
        cmocka_unit_test(a_binding_that_was_made_again_loads_at_rest),
        cmocka_unit_test(each_node_of_a_stack_takes_its_own_record),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
