/* Calls that are tried with every fault that their arguments allow.
 *
 * A scenario is an object's life, written as a host would, except that each argument comes from
 * one of the functions below. Those know how their kind of value can be wrong, or extreme. */
#ifndef TEST_FAULTS_H
#define TEST_FAULTS_H

#include "support/check.h"

typedef enum trial_mode {
    /* Each call gets each fault in turn, and each allocation fails in turn. It must name the cause
     * and change nothing, and at last succeed. */
    EACH_FAULT,
    /* The scenario runs once for each lawful extreme of each argument, such as FLT_MAX or a count
     * of 0. Calls may refuse, as long as they change nothing. */
    EACH_EXTREME,
    MUST_SUCCEED,
    MAY_REFUSE
} trial_mode;

enum { MOST_CALLS = 128 };

typedef struct trial_report {
    size_t refusals;
    size_t call_count;
    const char *names[MOST_CALLS];
    size_t peak_bytes[MOST_CALLS];
} trial_report;

/* In every mode, no memory may be left at the end. */
trial_report run_trial(void (*scenario)(void), trial_mode mode);

void begin_attempt(void);
deform_error *error_slot(void);
bool is_settled(const char *function, deform_status status);

/* Supplies the last argument, the error. */
#define CALL(function, ...)                                                                        \
    do {                                                                                           \
        begin_attempt();                                                                           \
    } while (!is_settled(#function, function(__VA_ARGS__, error_slot())))

/* Whether this attempt is the one to get the fault. The message must then hold the last part of
 * `name` that is not "data". */
bool is_faulty(const char *name, const char *fault, deform_status expected);
bool is_extreme(const char *name, const char *extreme);

/* Lasts as long as the scenario. It has exactly that size, for sanitizers, and is NULL for none. */
void *scratch_copy(const void *bytes, size_t size);

/* Marks memory that a refusal must leave as it is now. */
void *watched(void *bytes, size_t size);

static inline void *watched_copy(const void *bytes, size_t size) {
    return watched(scratch_copy(bytes, size), size);
}

deform_allocator trial_allocator(void);

#endif
