#include "hardening/faults.h"

#include "support/host.h"

#include <stdlib.h>

enum { MOST_SPANS = 4096, MEMORY_CAP = 16 << 20 };

typedef struct span {
    void *start;
    size_t size;
    uint64_t hash;
    bool is_owned;
} span;

typedef struct span_list {
    span items[MOST_SPANS];
    size_t count;
} span_list;

static struct {
    trial_mode mode;
    trial_report report;
    size_t turn;  /* Each fault has two: with an error to fill in, and with NULL. */
    size_t place; /* Chances of a fault in this attempt, or of an extreme in this run, so far. */
    const char *name, *fault;
    deform_status expected;
    memory_counter memory;
    size_t bytes_before, arguments_before;
    uint64_t hash_before;
} trial;

static span_list blocks, arguments;

static uint64_t hash_of(span bytes) {
    uint64_t hash = bytes.size;
    for (size_t i = 0; i < bytes.size; i += sizeof hash) {
        uint64_t word = 0;
        memcpy(&word, (const char *)bytes.start + i,
               bytes.size - i < sizeof word ? bytes.size - i : sizeof word);
        hash = (hash << 23 | hash >> 41) * 0x9e3779b97f4a7c15u + word;
    }
    return hash;
}

static uint64_t hash_of_objects(void) {
    uint64_t sum = 0;
    for (size_t i = 0; trial.mode == EACH_FAULT && i < blocks.count; i++) {
        sum += hash_of(blocks.items[i]);
    }
    return sum;
}

static void *add_span(span_list *list, span item) {
    assert_true(list->count < MOST_SPANS);
    list->items[list->count++] = item;
    return item.start;
}

static bool has_turn(size_t turn, const char *name, const char *fault) {
    if (trial.place++ != turn) {
        return false;
    }
    trial.name = name;
    trial.fault = fault;
    return true;
}

bool is_faulty(const char *name, const char *fault, deform_status expected) {
    const bool is_now = trial.mode == EACH_FAULT && has_turn(trial.turn / 2, name, fault);
    trial.expected = is_now ? expected : trial.expected;
    return is_now;
}

bool is_extreme(const char *name, const char *extreme) {
    return trial.mode == EACH_EXTREME && has_turn(trial.turn, name, extreme);
}

/* Under the cap, a count that is refused too late gives the wrong status. */
static void *allocate(size_t size, size_t alignment, void *user) {
    if (is_faulty("memory", "denied", DEFORM_ERROR_OUT_OF_MEMORY) ||
        (trial.mode != MUST_SUCCEED && size > MEMORY_CAP)) {
        return NULL;
    }
    return add_span(
        &blocks,
        (span){.start = counting_allocator(user).allocate(size, alignment, user), .size = size});
}

static void release(void *block, size_t size, void *user) {
    size_t end = blocks.count;
    while (end > 0 && blocks.items[end - 1].start != block) {
        end--;
    }
    assert_true(end > 0 && blocks.items[end - 1].size == size);
    blocks.items[end - 1] = blocks.items[--blocks.count];
    counting_allocator(user).release(block, size, user);
}

deform_allocator trial_allocator(void) {
    return (deform_allocator){allocate, release, &trial.memory};
}

void *watched(void *bytes, size_t size) {
    return add_span(&arguments,
                    (span){bytes, size, hash_of((span){.start = bytes, .size = size}), false});
}

void *scratch_copy(const void *bytes, size_t size) {
    if (size == 0) {
        return NULL;
    }
    void *copy = add_span(&arguments, (span){.start = malloc(size), .is_owned = true});
    assert_non_null(copy);
    return bytes ? memcpy(copy, bytes, size) : memset(copy, 0x5a, size);
}

static void drop_arguments(size_t kept) {
    while (arguments.count > kept) {
        const span *item = &arguments.items[--arguments.count];
        free(item->is_owned ? item->start : NULL);
    }
}

void begin_attempt(void) {
    if (trial.mode == EACH_FAULT) {
        trial.place = 0;
        trial.name = trial.fault = NULL;
        trial.expected = DEFORM_OK;
    }
    last_error = (deform_error){0};
    trial.memory.peak_bytes = trial.bytes_before = trial.memory.live_bytes;
    trial.arguments_before = arguments.count;
    trial.hash_before = hash_of_objects();
}

deform_error *error_slot(void) {
    return trial.mode == EACH_FAULT && trial.turn % 2 ? NULL : &last_error;
}

static bool names_the_cause(void) {
    char name[64] = {0};
    strncpy(name, trial.name, sizeof name - 1);
    char *dot = strrchr(name, '.');
    if (dot && strcmp(dot, ".data") == 0) {
        *dot = '\0';
        dot = strrchr(name, '.');
    }
    return strstr(last_error.message, dot ? dot + 1 : name) != NULL;
}

static const char *complaint_about(deform_status status) {
    const bool is_strict = trial.mode == EACH_FAULT || trial.mode == MUST_SUCCEED;
    if (is_strict ? status != trial.expected : status == DEFORM_ERROR_OUT_OF_MEMORY) {
        return "gave the wrong status";
    }
    if (status == DEFORM_OK) {
        return last_error.status || *last_error.message ? "wrote an error on success" : NULL;
    }
    if (error_slot() && (last_error.status != status || (is_strict && !names_the_cause()))) {
        return "did not name the cause";
    }
    for (size_t i = trial.arguments_before; i < arguments.count; i++) {
        if (hash_of(arguments.items[i]) != arguments.items[i].hash) {
            return "wrote to an argument";
        }
    }
    return trial.memory.live_bytes != trial.bytes_before ? "leaked"
           : hash_of_objects() != trial.hash_before      ? "changed an object"
                                                         : NULL;
}

bool is_settled(const char *function, deform_status status) {
    const char *complaint = complaint_about(status);
    if (complaint) {
        print_error("%s %s with %s %s: status %d, \"%s\"\n", function, complaint,
                    trial.name ? trial.name : "arguments", trial.name ? trial.fault : "in order",
                    (int)status, last_error.message);
        _fail(__FILE__, __LINE__);
    }
    trial.report.refusals += status != DEFORM_OK;
    if (trial.mode == EACH_FAULT && status != DEFORM_OK) {
        drop_arguments(trial.arguments_before);
        trial.turn++;
        return false;
    }
    trial.turn = trial.mode == EACH_FAULT ? 0 : trial.turn;
    trial.place = trial.mode == EACH_FAULT ? 1 : trial.place; /* No fault between calls. */
    assert_true(trial.report.call_count < MOST_CALLS);
    trial.report.names[trial.report.call_count] = function;
    trial.report.peak_bytes[trial.report.call_count++] =
        trial.memory.peak_bytes - trial.bytes_before;
    return true;
}

trial_report run_trial(void (*scenario)(void), trial_mode mode) {
    memset(&trial, 0, sizeof trial);
    blocks.count = 0;
    trial.mode = mode;
    do {
        trial.place = mode == EACH_FAULT ? 1 : 0;
        trial.name = NULL;
        trial.report.call_count = 0;
        scenario();
        drop_arguments(0);
        assert_int_equal(trial.memory.live_bytes, 0);
    } while (mode == EACH_EXTREME && ++trial.turn < trial.place);
    return trial.report;
}
