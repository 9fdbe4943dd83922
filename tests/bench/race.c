#include "race.h"

#include "base/arena.h"
#include "base/machine.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MIN_TURNS = 5, MAX_TURNS = 2000 };

const option race_options[] = {
    {"--json", NULL, "print JSON in place of a table", false},
    {"--seconds", "S", "how long to measure (default 2)", false},
    {0},
};

static double time_turn(const contestant *runner) {
    const double burst_seconds = 1e-3;
    const double warm_up_start = seconds_now();
    runner->run(runner->context);
    const double start = seconds_now();
    const int calls = (int)ceil(burst_seconds / fmax(start - warm_up_start, 1e-7));
    for (int i = 0; i < calls; i++) {
        runner->run(runner->context);
    }
    return (seconds_now() - start) / calls;
}

static int compare_numbers(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double quantile(double *values, size_t count, double share) {
    qsort(values, count, sizeof *values, compare_numbers);
    return values[(size_t)(share * (double)count)];
}

void race_for(double duration, contestant *contestants, size_t count) {
    arena memory = {0};
    double *times = NEW(&memory, double, count *MAX_TURNS);
    const double deadline = seconds_now() + duration;
    size_t turns = 0;
    for (; turns < MIN_TURNS || (turns < MAX_TURNS && seconds_now() < deadline); turns++) {
        for (size_t c = 0; c < count; c++) {
            times[c * MAX_TURNS + turns] = contestants[c].run ? time_turn(&contestants[c]) : 0;
        }
    }
    for (size_t c = 0; c < count; c++) {
        contestants[c].seconds = quantile(times + c * MAX_TURNS, turns, 0.5);
    }
    arena_release(&memory);
}

bool race(const arguments *line, contestant *contestants, size_t count, failure *why) {
    double duration = 2;
    if (!option_number(line, "--seconds", 0, 600, &duration, why)) {
        return false;
    }
    race_for(duration, contestants, count);
    return true;
}

void print_json_times(const char *key, const contestant *contestants, size_t count, double factor) {
    printf("\"%s\": {", key);
    for (size_t c = 0; c < count; c++) {
        printf("%s\"%s\": ", c ? ", " : "", contestants[c].name);
        if (contestants[c].run) {
            printf("%.5g", contestants[c].seconds * factor);
        } else {
            printf("null");
        }
    }
    printf("}");
}

void print_time_table(const char *unit, const contestant *contestants, size_t count, double factor,
                      const contestant *baseline) {
    printf("%-24s %12s   speed against %s\n", "", unit, baseline->name);
    for (size_t c = 0; c < count; c++) {
        if (contestants[c].run) {
            printf("%-24s %12.3f   %6.2fx\n", contestants[c].name, contestants[c].seconds * factor,
                   baseline->seconds / contestants[c].seconds);
        } else {
            printf("%-24s %12s\n", contestants[c].name, "not run");
        }
    }
}
