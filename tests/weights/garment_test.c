/* Clothes on tubes along Y, where the right weights follow from the geometry. */
#include "support/check.h"

enum { ROOM = 4096, JOINTS = 12, SIDES = 24 };

typedef struct outline {
    float positions[ROOM][3];
    uint32_t corners[8 * ROOM];
    uint32_t vertex_count, corner_count;
} outline;

/* An ellipse about (x, 0) for each of `rings` heights, `flare` times as wide at the bottom. */
typedef struct sleeve {
    double x, width, depth, low, high;
    uint32_t rings;
    bool is_inside_out;
    double flare;
} sleeve;

static outline body, cloth;
static float painted[ROOM][JOINTS], found[ROOM][JOINTS], confidence[ROOM];

static void add_triangle(outline *mesh, uint32_t a, uint32_t b, uint32_t c, bool is_reversed) {
    const uint32_t corners[] = {a, is_reversed ? c : b, is_reversed ? b : c};
    memcpy(mesh->corners + mesh->corner_count, corners, sizeof corners);
    mesh->corner_count += 3;
}

static void join_rings(outline *mesh, uint32_t a, uint32_t b, bool is_reversed) {
    for (uint32_t k = 0; k < SIDES; k++) {
        const uint32_t next = (k + 1) % SIDES;
        add_triangle(mesh, a + k, b + k, b + next, is_reversed);
        add_triangle(mesh, a + k, b + next, a + next, is_reversed);
    }
}

static uint32_t add_sleeve(outline *mesh, sleeve shape) {
    const uint32_t first = mesh->vertex_count;
    for (uint32_t ring = 0; ring < shape.rings; ring++) {
        const double up = (double)ring / (shape.rings - 1);
        const double size = shape.flare > 0 ? shape.flare + up * (1 - shape.flare) : 1;
        for (uint32_t k = 0; k < SIDES; k++) {
            const double angle = 2 * PI * k / SIDES;
            float *position = mesh->positions[mesh->vertex_count++];
            position[0] = (float)(shape.x + size * shape.width * cos(angle));
            position[1] = (float)(shape.low + up * (shape.high - shape.low));
            position[2] = (float)(size * shape.depth * sin(angle));
        }
        if (ring > 0) {
            join_rings(mesh, first + (ring - 1) * SIDES, first + ring * SIDES, shape.is_inside_out);
        }
    }
    return first;
}

/* A leg from 0 to 2, whose joints from `first_joint` on blend evenly from bottom to top. */
static void add_leg(double x, uint32_t first_joint, uint32_t joint_count) {
    for (uint32_t v = add_sleeve(&body, (sleeve){x, 0.1, 0.1, 0, 2, 41, false, 0});
         v < body.vertex_count; v++) {
        const float along = body.positions[v][1] / 2 * (float)(joint_count - 1);
        for (uint32_t j = 0; j < joint_count; j++) {
            painted[v][first_joint + j] = fmaxf(0, 1 - fabsf(along - (float)j));
        }
    }
}

static void start(void) {
    body.vertex_count = body.corner_count = cloth.vertex_count = cloth.corner_count = 0;
    memset(painted, 0, sizeof painted);
}

static deform_surface *surface_of(const outline *mesh) {
    const deform_surface_desc desc = {.size = sizeof desc,
                                      .mesh = {.vertex_count = mesh->vertex_count,
                                               .face_count = mesh->corner_count / 3,
                                               .positions.data = mesh->positions,
                                               .indices = mesh->corners}};
    deform_surface *surface = NULL;
    assert_ok(deform_surface_create(&desc, &surface, &last_error));
    return surface;
}

static deform_garment *try_on(float max_distance, deform_error *error) {
    deform_surface *surfaces[] = {surface_of(&body), surface_of(&cloth)};
    const deform_garment_desc desc = {.size = sizeof desc,
                                      .body = surfaces[0],
                                      .cloth = surfaces[1],
                                      .max_distance = max_distance};
    deform_garment *garment = NULL;
    deform_garment_create(&desc, &garment, error);
    deform_surface_destroy(surfaces[0]);
    deform_surface_destroy(surfaces[1]);
    return garment;
}

/* Fills in `found` and `confidence`. */
static void transfer(uint32_t limit) {
    static uint32_t joints[ROOM][JOINTS];
    static float weights[ROOM][JOINTS];
    for (size_t i = 0; i < (size_t)ROOM * JOINTS; i++) {
        joints[i / JOINTS][i % JOINTS] = (uint32_t)(i % JOINTS);
    }
    const deform_weights_desc given = {
        .size = sizeof given,
        .vertex_count = body.vertex_count,
        .joint_count = JOINTS,
        .influences = {.per_vertex = JOINTS, .joints.data = joints, .weights.data = painted}};
    deform_weights *tables[2] = {NULL};
    assert_ok(deform_weights_create(&given, &tables[0], &last_error));
    deform_garment *garment = try_on(0, NULL);
    const deform_weights_from_garment_desc desc = {
        .size = sizeof desc, .garment = garment, .source = tables[0], .max_influences = limit};
    assert_ok(deform_weights_from_garment(&desc, &tables[1], &last_error));
    const deform_weights_export_job job = {
        .size = sizeof job, .per_vertex = JOINTS, .joints.data = joints, .weights.data = weights};
    assert_ok(deform_weights_export(tables[1], &job, &last_error));
    deform_garment_info info = {.size = sizeof info};
    assert_ok(deform_garment_get_info(garment, &info, &last_error));
    memcpy(confidence, info.confidence, cloth.vertex_count * sizeof(float));
    memset(found, 0, sizeof found);
    for (uint32_t v = 0; v < cloth.vertex_count; v++) {
        assert_true(weights[v][0] > 0 && (limit == 0 || weights[v][limit] == 0));
        for (size_t k = 0; k < JOINTS; k++) {
            found[v][joints[v][k]] += weights[v][k];
        }
    }
    deform_garment_destroy(garment);
    deform_weights_destroy(tables[0]);
    deform_weights_destroy(tables[1]);
}

static void assert_alike(const float *a, const float *b, float tolerance) {
    for (size_t j = 0; j < JOINTS; j++) {
        assert_near(a[j], b[j], tolerance);
    }
}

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

static const sleeve skirt = {0, 0.27, 0.16, 0.4, 1.6, 25, false, 0};

static void add_legs(void) {
    add_leg(-0.15, 0, JOINTS / 2);
    add_leg(0.15, JOINTS / 2, JOINTS / 2);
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

TEST(a_lining_follows_its_outside) {
    start();
    add_legs();
    add_sleeve(&cloth, skirt);
    sleeve lining = skirt;
    lining.width -= 0.005;
    lining.depth -= 0.005;
    lining.is_inside_out = true;
    const uint32_t first = add_sleeve(&cloth, lining);
    join_rings(&cloth, first, 0, false);
    join_rings(&cloth, first - SIDES, 2 * first - SIDES, false);
    transfer(0);
    for (uint32_t v = 0; v < first; v++) {
        assert_alike(found[first + v], found[v], 0.02f);
    }
    assert_at_least(found[(size_t)12 * SIDES][8] + found[(size_t)12 * SIDES][9], 0.99f);
}

TEST(loose_pieces_follow_the_cloth_that_they_lie_on) {
    start();
    add_legs();
    add_sleeve(&cloth, skirt);
    const uint32_t place = 12 * SIDES + SIDES / 4 - 1; /* In front, a little to the right. */
    const float lifts[] = {0.003f, 0.06f, 0.002f};     /* A patch, a pompom and a stray vertex. */
    const uint32_t first = cloth.vertex_count;
    for (uint32_t i = 0; i < 7; i++) {
        float *position = memcpy(cloth.positions[cloth.vertex_count++], cloth.positions[place], 12);
        position[0] += i % 3 == 1 ? 0.002f : 0;
        position[1] += i % 3 == 2 ? 0.002f : 0;
        position[2] += lifts[i / 3];
    }
    add_triangle(&cloth, first, first + 1, first + 2, false);
    add_triangle(&cloth, first + 3, first + 4, first + 5, false);
    transfer(0);
    assert_true(found[place][2] >
                0.1f); /* The other leg, which the skin beneath knows nothing of. */
    for (uint32_t v = first; v < cloth.vertex_count; v++) {
        assert_alike(found[v], found[place], 0.02f);
    }
}

/* One end lies over a leg, which would take all of it. */
TEST(an_apron_follows_the_skirt_and_not_the_skin) {
    start();
    add_legs();
    add_sleeve(&cloth, skirt);
    const uint32_t first = cloth.vertex_count;
    uint32_t under[14];
    for (uint32_t i = 0; i < 14; i++) {
        under[i] = (12 + i % 2) * SIDES + i / 2;
        float *position = cloth.positions[cloth.vertex_count++];
        for (size_t k = 0; k < 3; k++) {
            position[k] = cloth.positions[under[i]][k] * (k == 1 ? 1 : 1.015f);
        }
        if (i >= 2) {
            add_triangle(&cloth, first + i - 2, first + i - 1, first + i, i % 2);
        }
    }
    transfer(0);
    for (uint32_t i = 0; i < 14; i++) {
        assert_alike(found[first + i], found[under[i]], 0.02f);
    }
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
        if (painted[v][8] > 0) {
            given[target.delta_count][2] = -2 * painted[v][8];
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

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tight_cloth_copies_however_it_is_wound),
        cmocka_unit_test(a_gap_in_the_body_is_bridged_evenly),
        cmocka_unit_test(a_sleeve_keeps_to_its_own_limb),
        cmocka_unit_test(a_skirt_has_no_step_between_the_legs),
        cmocka_unit_test(a_wide_hem_still_follows_the_leg_inside),
        cmocka_unit_test(a_lining_follows_its_outside),
        cmocka_unit_test(loose_pieces_follow_the_cloth_that_they_lie_on),
        cmocka_unit_test(an_apron_follows_the_skirt_and_not_the_skin),
        cmocka_unit_test(a_target_is_carried_as_the_weights_are),
        cmocka_unit_test(units_matter_only_if_they_differ),
        cmocka_unit_test(distant_cloth_is_refused_unless_a_distance_is_given),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
