/* One layer of cloth on tubes, where the right weights follow from the geometry. */
#include "wardrobe.h"

/* The weights of a leg of two joints, at each vertex's own height. */
static void assert_even_blend(float tolerance) {
    for (uint32_t v = 0; v < cloth.vertex_count; v++) {
        const float up = cloth.positions[v][1] / 2;
        assert_alike(found[v], (float[JOINTS]){1 - up, up}, tolerance);
    }
}

/* Of the share that the right leg has. */
static float steepest_step(void) {
    float steepest = 0;
    for (uint32_t i = 0; i < cloth.corner_count; i++) {
        float step = 0;
        for (size_t j = JOINTS / 2; j < JOINTS; j++) {
            step += found[cloth.corners[i]][j] - found[cloth.corners[i - i % 3 + (i + 1) % 3]][j];
        }
        steepest = fmaxf(steepest, fabsf(step));
    }
    return steepest;
}

TEST(tight_cloth_copies_however_it_is_wound) {
    for (int winding = 0; winding < 4; winding++) {
        start();
        add_leg(0, 0, 2);
        const sleeve tight = {0, 0.11, 0.11, 0.3, 1.7, 17, winding == 1, 0};
        add_sleeve(&cloth, tight);
        const uint32_t count = cloth.corner_count;
        for (uint32_t i = 0; winding >= 2 && i < count; i += 3) {
            const uint32_t *face = cloth.corners + i;
            add_triangle(&cloth, face[0], face[1], face[2], true); /* Two-sided. */
            if (winding == 3 && i % 7 < 3) {
                memcpy(cloth.corners + i, cloth.corners + cloth.corner_count - 3, 3 * sizeof i);
            }
        }
        transfer(0);
        assert_even_blend(1e-5f);
        for (uint32_t v = 0; v < cloth.vertex_count; v++) {
            assert_true(confidence[v] == 1);
        }
    }
}

/* A straight line is harmonic on a tube. */
TEST(a_gap_in_the_body_is_bridged_evenly) {
    start();
    add_sleeve(&body, (sleeve){0, 0.1, 0.1, 0, 0.5, 5, false, 0});
    add_sleeve(&body, (sleeve){0, 0.1, 0.1, 1.5, 2, 5, true, 0});
    for (uint32_t v = 0; v < body.vertex_count; v++) {
        painted[v][1] = body.positions[v][1] / 2;
        painted[v][0] = 1 - painted[v][1];
    }
    add_sleeve(&cloth, (sleeve){0, 0.11, 0.11, 0.1, 1.9, 19, false, 0});
    transfer(0);
    assert_even_blend(1e-3f);
    assert_true(confidence[(size_t)9 * SIDES] == 0);
}

TEST(a_sleeve_keeps_to_its_own_limb) {
    start();
    add_leg(0, 0, 2);
    add_leg(0.225, 2, 2); /* Five times as near to the cloth as its own leg is. */
    add_sleeve(&cloth, (sleeve){0, 0.121, 0.121, 0.3, 1.7, 15, false, 0});
    transfer(0);
    assert_even_blend(1e-3f);
}

TEST(a_skirt_has_no_step_between_the_legs) {
    start();
    add_legs();
    add_sleeve(&cloth, skirt);
    transfer(0);
    /* The legs are 4 edges apart, centre to centre. Nearest places cross over in one. */
    const double steepest = 1.0 / 3;
    assert_at_most(steepest_step(), steepest);
    assert_at_least(found[(size_t)12 * SIDES][8] + found[(size_t)12 * SIDES][9], 0.99f);
    transfer(4);
    assert_at_most(steepest_step(), steepest);
}

TEST(a_wide_hem_still_follows_the_leg_inside) {
    start();
    add_leg(0, 0, 2);
    add_sleeve(&cloth, (sleeve){0, 0.11, 0.11, 0.2, 1.8, 33, false, 1.8});
    transfer(0);
    assert_true(confidence[0] == 0);
    assert_even_blend(0.15f); /* The lowest match is 0.35 from the hem's weights. */
}

TEST(a_target_is_carried_as_the_weights_are) {
    start();
    static float given[ROOM][3];
    static float carried[ROOM][3];
    static uint32_t indices[ROOM];
    add_legs();
    add_sleeve(&cloth, skirt);
    transfer(0);
    deform_morph_target target = {.indices = indices, .deltas.positions.data = given};
    for (uint32_t v = body.vertex_count; v-- > 0;) {
        /* In two halves, as repeats add up. */
        for (int half = 0; half < 2 && painted[v][8] > 0; half++) {
            given[target.delta_count][2] = -painted[v][8];
            indices[target.delta_count++] = v;
        }
    }
    deform_garment *garment = try_on(0, NULL);
    const deform_garment_morph_job job = {
        .size = sizeof job, .target = &target, .deltas.data = carried};
    assert_ok(deform_garment_morph(garment, &job, &last_error));
    for (uint32_t v = 0; v < cloth.vertex_count; v++) {
        assert_true(carried[v][0] == 0 && fabsf(carried[v][2] + 2 * found[v][8]) < 0.02f);
    }
    deform_garment_destroy(garment);
}

static void scale_mesh(outline *mesh, float factor) {
    for (size_t i = 0; i < 3 * (size_t)mesh->vertex_count; i++) {
        mesh->positions[i / 3][i % 3] *= factor;
    }
}

TEST(units_matter_only_if_they_differ) {
    start();
    static float expected[ROOM][JOINTS];
    add_legs();
    add_sleeve(&cloth, skirt);
    transfer(0);
    memcpy(expected, found, sizeof found);
    deform_error error;
    scale_mesh(&cloth, 1000);
    assert_null(try_on(0, &error));
    assert_non_null(strstr(error.message, "scaled by 0.001"));
    scale_mesh(&body, 1000);
    transfer(0);
    for (uint32_t v = 0; v < cloth.vertex_count; v++) {
        assert_alike(found[v], expected[v], 1e-3f);
    }
    scale_mesh(&cloth, 0.01f);
    assert_null(try_on(0, &error));
    assert_non_null(strstr(error.message, "scaled by 100"));
}

TEST(distant_cloth_is_refused_unless_a_distance_is_given) {
    start();
    add_leg(0, 0, 2);
    add_sleeve(&cloth, (sleeve){3, 0.1, 0.1, 0.5, 1.5, 5, false, 0});
    deform_error error;
    assert_null(try_on(0, &error));
    assert_non_null(strstr(error.message, "far from the body: 2.8 away"));
    deform_garment *garment = try_on(0.05f, &error);
    assert_non_null(garment);
    deform_garment_destroy(garment);
}

/* The back of a hand faces as the skirt does, and is nearer to it than the leg is. */
TEST(skin_outside_the_cloth_is_not_beneath_it) {
    start();
    add_leg(0, 0, 2);
    const uint32_t first = body.vertex_count;
    for (uint32_t k = 0; k < 4; k++) {
        const float corner[] = {0.168f, k % 2 ? 1.3f : 0.7f, k / 2 ? 0.05f : -0.05f};
        painted[body.vertex_count][2] = 1;
        memcpy(body.positions[body.vertex_count++], corner, sizeof corner);
    }
    add_triangle(&body, first, first + 1, first + 3, false);
    add_triangle(&body, first, first + 3, first + 2, false);
    add_sleeve(&cloth, (sleeve){0, 0.14, 0.14, 0.3, 1.7, 15, false, 0});
    transfer(0);
    for (uint32_t v = 0; v < cloth.vertex_count; v++) {
        assert_near(found[v][2], 0, 0);
    }
}

TEST(a_target_stays_sparse_on_cloth_that_is_filled_in) {
    start();
    static float carried[ROOM][3];
    add_leg(0, 0, 2);
    add_sleeve(&cloth, (sleeve){0, 0.14, 0.14, 0.3, 1.7, 15, false, 0});
    const deform_morph_target target = {.delta_count = 1,
                                        .indices = (uint32_t[]){6 * SIDES},
                                        .deltas.positions.data = (float[]){0, 0, 1}};
    deform_garment *garment = try_on(0, NULL);
    const deform_garment_morph_job job = {
        .size = sizeof job, .target = &target, .deltas.data = carried};
    assert_ok(deform_garment_morph(garment, &job, &last_error));
    assert_at_least(carried[0][2], 0.1);
    for (uint32_t v = cloth.vertex_count / 2; v < cloth.vertex_count; v++) {
        assert_vector(carried[v], 0, 0, 0, 0);
    }
    deform_garment_destroy(garment);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tight_cloth_copies_however_it_is_wound),
        cmocka_unit_test(a_gap_in_the_body_is_bridged_evenly),
        cmocka_unit_test(a_sleeve_keeps_to_its_own_limb),
        cmocka_unit_test(a_skirt_has_no_step_between_the_legs),
        cmocka_unit_test(a_wide_hem_still_follows_the_leg_inside),
        cmocka_unit_test(a_target_is_carried_as_the_weights_are),
        cmocka_unit_test(units_matter_only_if_they_differ),
        cmocka_unit_test(distant_cloth_is_refused_unless_a_distance_is_given),
        cmocka_unit_test(skin_outside_the_cloth_is_not_beneath_it),
        cmocka_unit_test(a_target_stays_sparse_on_cloth_that_is_filled_in),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
