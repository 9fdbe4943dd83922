/* Linings and loose pieces follow the cloth that they lie on, and not the skin. */
#include "wardrobe.h"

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

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lining_follows_its_outside),
        cmocka_unit_test(loose_pieces_follow_the_cloth_that_they_lie_on),
        cmocka_unit_test(an_apron_follows_the_skirt_and_not_the_skin),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
