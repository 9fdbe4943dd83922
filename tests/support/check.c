#include "support/check.h"

deform_error last_error;
arena test_memory;

void check_near(double found, double expected, double tolerance, const char *file, int line) {
    if (!(fabs(found - expected) <= tolerance)) {
        print_error("found %.9g, expected %.9g within %g\n", found, expected, tolerance);
        _fail(file, line);
    }
}

void check_between(double found, double low, double high, const char *file, int line) {
    if (!(found >= low && found <= high)) {
        print_error("found %.9g, expected from %.9g to %.9g\n", found, low, high);
        _fail(file, line);
    }
}

void check_status(deform_status found, deform_status expected, const char *words, const char *file,
                  int line) {
    if (found != expected || (found != DEFORM_OK &&
                              (last_error.status != found || !strstr(last_error.message, words)))) {
        print_error("found status %d (\"%s\"), expected %d (\"%s\")\n", (int)found,
                    last_error.message, (int)expected, words);
        _fail(file, line);
    }
    last_error = (deform_error){0};
}

deform_backend next_backend(deform_backend backend) {
    for (backend++; deform_backend_name(backend); backend++) {
        if (deform_backend_available(backend)) {
            return backend;
        }
    }
    return DEFORM_BACKEND_AUTO;
}

static uint32_t random_bits(random_source *source) {
    source->state = source->state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(source->state >> 32);
}

uint32_t random_below(random_source *source, uint32_t limit) {
    return (uint32_t)((uint64_t)random_bits(source) * limit >> 32);
}

float random_between(random_source *source, float low, float high) {
    return low + (high - low) * (float)(random_bits(source) >> 8) / (1 << 24);
}

float *random_floats(random_source *source, size_t count, float low, float high) {
    float *values = ARRAY(float, count);
    for (size_t i = 0; i < count; i++) {
        values[i] = random_between(source, low, high);
    }
    return values;
}
