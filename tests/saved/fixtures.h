/* The files in v1/. */
#ifndef TEST_FIXTURES_H
#define TEST_FIXTURES_H

#include "support/check.h"

#include <stdio.h>

static inline FILE *open_fixture(const char *name, const char *extension, const char *mode) {
    char path[1024];
    snprintf(path, sizeof path, "%s/saved/v1/%s.%s", TESTS_FOLDER, name, extension);
    return fopen(path, mode);
}

/* A zero byte follows the contents. */
static inline deform_bytes read_fixture(const char *name, const char *extension) {
    enum { CAPACITY = 1 << 14 };
    FILE *file = open_fixture(name, extension, "rb");
    assert_non_null(file);
    char *bytes = ARRAY(char, CAPACITY + 1);
    const size_t size = fread(bytes, 1, CAPACITY, file);
    fclose(file);
    return (deform_bytes){bytes, size};
}

#endif
