/* Stands in for cmocka, which is not packaged for every target, in DEFORM_BUILD_LIBRARY_TESTS.
 * It has only the calls that the tests use. Give a new assertion a case in failing.c. */
#ifndef TEST_STANDALONE_CMOCKA_H
#define TEST_STANDALONE_CMOCKA_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

struct CMUnitTest {
    const char *name;
    void (*run)(void **state);
};

#define cmocka_unit_test(function)                                                                 \
    { #function, function }
#define cmocka_run_group_tests(tests, no_setup, no_teardown)                                       \
    run_tests(tests, sizeof(tests) / sizeof *(tests))

/* Returns 1 if any fails, else 0. */
int run_tests(const struct CMUnitTest *tests, size_t count);

/* Ends the running test. */
_Noreturn void fail_at(const char *file, int line);
#define _fail fail_at /* NOLINT(bugprone-reserved-identifier): cmocka's name. */
#define print_error(...) fprintf(stderr, __VA_ARGS__)

void check_true(int holds, const char *text, const char *file, int line);
void check_range(uintmax_t found, uintmax_t low, uintmax_t high, const char *file, int line);
void check_integer(uintmax_t found, uintmax_t expected, const char *file, int line);
void check_string(const char *found, const char *expected, const char *file, int line);
void check_memory(const void *found, const void *expected, size_t size, const char *file, int line);

#define assert_true(value) check_true(!!(value), #value, __FILE__, __LINE__)
#define assert_false(value) assert_true(!(value))
#define assert_null(pointer) assert_true((pointer) == NULL)
#define assert_non_null(pointer) assert_true((pointer) != NULL)
#define assert_int_not_equal(a, b) assert_true((uintmax_t)(a) != (uintmax_t)(b))
#define assert_int_equal(a, b) check_integer((uintmax_t)(a), (uintmax_t)(b), __FILE__, __LINE__)
#define assert_in_range(value, low, high)                                                          \
    check_range((uintmax_t)(value), (uintmax_t)(low), (uintmax_t)(high), __FILE__, __LINE__)
#define assert_string_equal(a, b) check_string(a, b, __FILE__, __LINE__)
#define assert_memory_equal(a, b, size) check_memory(a, b, size, __FILE__, __LINE__)
#define assert_memory_not_equal(a, b, size) assert_true(memcmp(a, b, size) != 0)
#define assert_ptr_equal(a, b) assert_true((const void *)(a) == (const void *)(b))

#endif
