/* What libFuzzer calls and offers, and the check that the targets use. */
#ifndef FUZZ_FUZZER_H
#define FUZZ_FUZZER_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t capacity, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t capacity);

/* Reports on standard output, since the runs close standard error to drop the warnings. */
static inline void require_at(bool holds, const char *detail, const char *claim, int line) {
    if (!holds) {
        printf("line %d: not true: %s. %s\n", line, claim, detail);
        fflush(stdout);
        abort();
    }
}

#define REQUIRE(claim, detail) require_at(claim, detail, #claim, __LINE__)

/* The call must pass `&last_error`. */
#define REQUIRE_OK(call) REQUIRE((call) == DEFORM_OK, last_error.message)

#endif
