#include "cmocka.h"

#include <setjmp.h>
#include <stdbool.h>
#include <string.h>

static jmp_buf end_of_test;

void fail_at(const char *file, int line) {
    print_error("%s:%d: failure\n", file, line);
    longjmp(end_of_test, 1);
}

void check_true(int holds, const char *text, const char *file, int line) {
    if (!holds) {
        print_error("not true: %s\n", text);
        fail_at(file, line);
    }
}

void check_range(uintmax_t found, uintmax_t low, uintmax_t high, const char *file, int line) {
    if (found < low || found > high) {
        print_error("found %ju, expected from %ju to %ju\n", found, low, high);
        fail_at(file, line);
    }
}

void check_integer(uintmax_t found, uintmax_t expected, const char *file, int line) {
    check_range(found, expected, expected, file, line);
}

void check_string(const char *found, const char *expected, const char *file, int line) {
    if (strcmp(found, expected) != 0) {
        print_error("found \"%s\", expected \"%s\"\n", found, expected);
        fail_at(file, line);
    }
}

void check_memory(const void *found, const void *expected, size_t size, const char *file,
                  int line) {
    check_true(size == 0 || memcmp(found, expected, size) == 0, "the same bytes", file, line);
}

static bool passes(const struct CMUnitTest *test) {
    void *state = NULL;
    if (setjmp(end_of_test)) {
        return false;
    }
    test->run(&state);
    return true;
}

int run_tests(const struct CMUnitTest *tests, size_t count) {
    size_t passed = 0;
    for (size_t i = 0; i < count; i++) {
        /* The name comes first, in case the test crashes. */
        print_error("%s\n", tests[i].name);
        passed += passes(&tests[i]);
    }
    print_error("%zu passed, %zu failed\n", passed, count - passed);
    return passed != count;
}
