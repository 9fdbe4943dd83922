/* The sparse solver's ordering, which no public call shows but by its time and memory. */
#include "geometry/sparse/dissection.h"
#include "support/host.h"

enum { SIDE = 80, COUNT = SIDE * SIDE, DEGREE = 6 };

/* Each of DEGREE / 2 permutations links a node to its image, from both ends. */
static dfm_lists linked_by(uint32_t *const images[DEGREE / 2]) {
    const dfm_lists lists = {.count = COUNT,
                             .offsets = ARRAY(uint32_t, COUNT + 1),
                             .items = ARRAY(uint32_t, (size_t)DEGREE * COUNT)};
    for (uint32_t v = 0; v < COUNT; v++) {
        lists.offsets[v + 1] = DEGREE * (v + 1);
        for (uint32_t k = 0; k < DEGREE / 2; k++) {
            lists.items[DEGREE * v + 2 * k] = images[k][v];
            lists.items[DEGREE * images[k][v] + 2 * k + 1] = v;
        }
    }
    return lists;
}

/* The entries of the Cholesky factor, for each node: a row has those on the elimination tree's
 * paths from its links up to itself (Liu 1990). */
static double fill_of(dfm_lists *links) {
    dfm_pool pool;
    dfm_dissection found;
    assert_ok(dfm_pool_init(&pool, &(deform_allocator){0}, &last_error));
    assert_true(dfm_dissect(links, &pool, &found));
    uint32_t *places = ARRAY(uint32_t, COUNT);
    uint32_t *parents = ARRAY(uint32_t, COUNT); /* 0 for none yet. */
    uint32_t *seen_by = ARRAY(uint32_t, COUNT);
    for (uint32_t row = 0; row < COUNT; row++) {
        places[found.order[row]] = row;
    }
    double entries = 0;
    for (uint32_t row = 0; row < COUNT; row++) {
        for (uint32_t k = 0; k < DEGREE; k++) {
            uint32_t column = places[links->items[DEGREE * found.order[row] + k]];
            for (; column < row && seen_by[column] != row; column = parents[column]) {
                seen_by[column] = row;
                parents[column] = parents[column] ? parents[column] : row;
                entries++;
            }
        }
    }
    dfm_pool_release(&pool);
    return entries / COUNT;
}

TEST(a_torus_is_cut_along_short_loops_and_keeps_its_links) {
    uint32_t *images[] = {ARRAY(uint32_t, COUNT), ARRAY(uint32_t, COUNT), ARRAY(uint32_t, COUNT)};
    for (uint32_t v = 0; v < COUNT; v++) {
        images[0][v] = v / SIDE * SIDE + (v + 1) % SIDE;
        images[1][v] = (v + SIDE) % COUNT;
        images[2][v] = (images[0][v] + SIDE) % COUNT;
    }
    dfm_lists links = linked_by(images);
    assert_at_most(fill_of(&links), 4 * log2(COUNT)); /* A band would have twice SIDE. */
    assert_memory_equal(links.items, linked_by(images).items, sizeof(uint32_t) * DEGREE * COUNT);
}

TEST(a_tangle_gets_no_dense_factor) {
    random_source source = {5};
    uint32_t *images[] = {ARRAY(uint32_t, COUNT), ARRAY(uint32_t, COUNT), ARRAY(uint32_t, COUNT)};
    for (size_t k = 0; k < COUNT_OF(images); k++) {
        for (uint32_t v = 0; v < COUNT; v++) {
            const uint32_t other = random_below(&source, v + 1);
            images[k][v] = images[k][other];
            images[k][other] = v;
        }
    }
    dfm_lists links = linked_by(images);
    assert_at_most(fill_of(&links), 3 * SIDE);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_torus_is_cut_along_short_loops_and_keeps_its_links),
        cmocka_unit_test(a_tangle_gets_no_dense_factor),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
