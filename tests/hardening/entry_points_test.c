#include "hardening/scenarios.h"
#include "support/surfaces.h"

static specimen tube_specimen(uint32_t segments, uint32_t sides, uint32_t joint_count) {
    const mesh_maker maker =
        tube_mesh((tube){.length = 6, .radius = 1, .segments = segments, .sides = sides});
    return make_specimen(&maker, joint_count);
}

static void assert_grows_in_step(void (*scenario)(void)) {
    body = tube_specimen(15, 7, 3);
    const trial_report small = run_trial(scenario, MUST_SUCCEED);
    body = tube_specimen(63, 19, 3);
    const trial_report large = run_trial(scenario, MUST_SUCCEED);
    for (size_t i = 0; i < small.call_count; i++) {
        if (large.peak_bytes[i] > 13 * small.peak_bytes[i]) {
            print_error("%s: %zu bytes, and %zu for ten times the vertices\n", small.names[i],
                        small.peak_bytes[i], large.peak_bytes[i]);
            _fail(__FILE__, __LINE__);
        }
    }
}

static void try_in_every_way(void (*scenario)(void)) {
    const mesh_maker nothing = new_mesh_maker(&test_memory);
    body = tube_specimen(3, 4, 3);
    assert_true(run_trial(scenario, EACH_FAULT).refusals > 0);
    run_trial(scenario, EACH_EXTREME);
    body = make_specimen(&nothing, 3);
    run_trial(scenario, MUST_SUCCEED);
    body = make_specimen(&nothing, 0);
    run_trial(scenario, MAY_REFUSE);
    assert_grows_in_step(scenario);
}

#define DEFINE_TEST(name)                                                                          \
    TEST(name) {                                                                                   \
        try_in_every_way(try_##name);                                                              \
    }
#define LIST_TEST(name) cmocka_unit_test(name),

SCENARIOS(DEFINE_TEST)

TEST(queries_take_any_value) {
    const deform_backend unknown[] = {(deform_backend)-1, (deform_backend)99};
    for (size_t i = 0; i < COUNT_OF(unknown); i++) {
        assert_false(deform_backend_available(unknown[i]));
        assert_null(deform_backend_name(unknown[i]));
    }
    assert_true(deform_backend_available(deform_backend_best()));
    assert_int_equal(deform_version(), DEFORM_VERSION);
    assert_non_null(deform_version_string());
}

int main(void) {
    const struct CMUnitTest tests[] = {SCENARIOS(LIST_TEST)
                                           cmocka_unit_test(queries_take_any_value)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
