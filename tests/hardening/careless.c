/* Calls that each break one promise when they refuse. The trial must catch every one. */
#include "hardening/arguments.h"

#include <stdio.h>

typedef enum lapse { ACCEPTS, MUMBLES, WRITES, LEAKS, CHANGES, LAPSE_COUNT } lapse;

static lapse next_lapse;

static deform_status store(char *held, float value, float *result, deform_error *error) {
    const deform_allocator memory = trial_allocator();
    if (isfinite(value) || next_lapse == ACCEPTS) {
        return DEFORM_OK;
    }
    if (error) {
        error->status = DEFORM_ERROR_INVALID_ARGUMENT;
        snprintf(error->message, sizeof error->message,
                 next_lapse == MUMBLES ? "no" : "value: bad");
    }
    *result = next_lapse == WRITES ? 0 : *result;
    *held = (char)(*held + (next_lapse == CHANGES));
    if (next_lapse == LEAKS) {
        memory.allocate(8, 8, memory.user);
    }
    return DEFORM_ERROR_INVALID_ARGUMENT;
}

static void scenario(void) {
    const deform_allocator memory = trial_allocator();
    char *held = memory.allocate(8, 8, memory.user);
    CALL(store, held, number("value", 1), watched_copy(NULL, sizeof(float)));
    memory.release(held, 8, memory.user);
}

TEST(one_lapse) {
    static unsigned started;
    next_lapse = (lapse)started++;
    run_trial(scenario, EACH_FAULT);
}

int main(void) {
    struct CMUnitTest tests[LAPSE_COUNT];
    for (size_t i = 0; i < LAPSE_COUNT; i++) {
        tests[i] = (struct CMUnitTest)cmocka_unit_test(one_lapse);
    }
    return cmocka_run_group_tests(tests, NULL, NULL);
}
