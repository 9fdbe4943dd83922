/* Automatic weights on a flat sheet, whose bones lie in it and so are inside nothing. */
#include "support/puppets.h"

/* 12 by 4, with a joint at every fourth unit along its middle. */
static puppet *make_flag(void) {
    puppet *flag = new_puppet();
    for (int j = 0; j < 3; j++) {
        add_joint(flag, j - 1, (place){4 * j, 2, 0}, (place){99, 2, 0});
    }
    add_grid(&flag->maker, 24, 8, 12, 4);
    return flag;
}

TEST(each_bone_of_a_flag_moves_its_own_stretch) {
    const puppet *flag = make_flag();
    const deform_range all = {0, flag->maker.vertex_count};
    const puppet_weights weights = weigh_puppet(flag, NULL);
    for (int j = 0; j < 3; j++) {
        const deform_range middle = vertex_near(flag, all, (place){4 * j + 2, 2, 0});
        assert_at_least(least_weight(weights, middle, j), 0.8);
    }
}

/* It is rooted over the first bone, and rises away over the others. */
TEST(a_feather_on_either_side_of_a_sheet_follows_its_root) {
    for (int side = -1; side <= 1; side += 2) {
        puppet *flag = make_flag();
        const deform_range feather =
            add_rod(flag, (place){1, 3.5, 0.1 * side}, (place){10, 3.5, 4 * side}, 0.1);
        assert_at_least(least_weight(weigh_puppet(flag, NULL), feather, 0), 0.8);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_bone_of_a_flag_moves_its_own_stretch),
        cmocka_unit_test(a_feather_on_either_side_of_a_sheet_follows_its_root),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
