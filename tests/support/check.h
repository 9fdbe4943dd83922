/* cmocka, and the assertions that it lacks. Its assert_float_equal passes on NaN; these do not. */
#ifndef TEST_CHECK_H
#define TEST_CHECK_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/arena.h"

#include <deform/deform.h>

#include <math.h>
#include <string.h>

#define PI 3.14159265358979323846
#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

/* Where the calls under test put their message. */
extern deform_error last_error;

/* Lasts until the test program ends. */
extern arena test_memory;
#define ARRAY(type, count) NEW(&test_memory, type, count)

void check_near(double found, double expected, double tolerance, const char *file, int line);
void check_between(double found, double low, double high, const char *file, int line);
void check_status(deform_status found, deform_status expected, const char *words, const char *file,
                  int line);

#define assert_near(found, expected, tolerance)                                                    \
    check_near(found, expected, tolerance, __FILE__, __LINE__)
#define assert_at_most(found, limit) check_between(found, -INFINITY, limit, __FILE__, __LINE__)
#define assert_at_least(found, limit) check_between(found, limit, INFINITY, __FILE__, __LINE__)
#define assert_vector(found, x, y, z, tolerance)                                                   \
    (assert_near((found)[0], x, tolerance), assert_near((found)[1], y, tolerance),                 \
     assert_near((found)[2], z, tolerance))

/* The call must pass `&last_error`. */
#define assert_ok(call) check_status(call, DEFORM_OK, "", __FILE__, __LINE__)
#define assert_fails(call, status, words) check_status(call, status, words, __FILE__, __LINE__)
#define assert_invalid(call, words) assert_fails(call, DEFORM_ERROR_INVALID_ARGUMENT, words)

static inline double length_of(double x, double y, double z) {
    return sqrt(x * x + y * y + z * z);
}

static inline double distance_between(const float *a, const float *b) {
    return length_of((double)a[0] - b[0], (double)a[1] - b[1], (double)a[2] - b[2]);
}

/* The next backend that runs here, or AUTO after the last. */
deform_backend next_backend(deform_backend backend);
#define EACH_BACKEND(name)                                                                         \
    deform_backend name = DEFORM_BACKEND_SCALAR;                                                   \
    name;                                                                                          \
    (name) = next_backend(name)

#define TEST(name) static void name(void **state __attribute__((unused)))

/* Seeded, and the same on every platform. */
typedef struct random_source {
    uint64_t state;
} random_source;

uint32_t random_below(random_source *source, uint32_t limit);
float random_between(random_source *source, float low, float high);
float *random_floats(random_source *source, size_t count, float low, float high);

#endif
