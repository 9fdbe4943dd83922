/* Every test here must fail, and so must the program: that shows that a platform reports failures.
 * With an argument, it writes past a fence instead. */
#include "support/host.h"

#include <stdio.h>

#define FAILING_CASES(X)                                                                           \
    X(truth, assert_true(0))                                                                       \
    X(falsehood, assert_false(0.5 > 0))                                                            \
    X(null, assert_null(&last_error))                                                              \
    X(non_null, assert_non_null(NULL))                                                             \
    X(high_bits, assert_int_equal(UINT64_C(1) << 40, 0))                                           \
    X(inequality, assert_int_not_equal(2, 2))                                                      \
    X(below_range, assert_in_range(1, 2, 3))                                                       \
    X(above_range, assert_in_range(4, 2, 3))                                                       \
    X(string, assert_string_equal("ab", "abc"))                                                    \
    X(last_byte, assert_memory_equal("abc", "abd", 3))                                             \
    X(distance, assert_near(1, 2, 0.5))                                                            \
    X(not_a_number, assert_near(NAN, 0, 1))                                                        \
    X(limit, assert_at_most(NAN, 1))                                                               \
    X(status, assert_ok(deform_skin_create(NULL, NULL, &last_error)))                              \
    X(message, assert_invalid(deform_skin_create(NULL, NULL, &last_error), "other words"))

#define DEFINE(name, assertion)                                                                    \
    TEST(wrong_##name) {                                                                           \
        assertion;                                                                                 \
    }
#define LIST(name, assertion) cmocka_unit_test(wrong_##name),

FAILING_CASES(DEFINE)

TEST(overrun) {
    volatile char *bytes = fenced_copy(NULL, 12, true);
    bytes[11] = 1;
    fputs("at the fence\n", stderr);
    fflush(stderr);
    bytes[12] = 1;
    release_fenced();
}

int main(int count, char **arguments) {
    const struct CMUnitTest assertions[] = {FAILING_CASES(LIST)};
    const struct CMUnitTest fences[] = {cmocka_unit_test(overrun)};
    (void)arguments;
    return count > 1 ? cmocka_run_group_tests(fences, NULL, NULL)
                     : cmocka_run_group_tests(assertions, NULL, NULL);
}
