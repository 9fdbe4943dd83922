/* Timing rivals in turns, so that a slow spell of the machine hits them all alike. */
#ifndef BENCH_RACE_H
#define BENCH_RACE_H

#include "options.h"

typedef struct contestant {
    const char *name;
    void (*run)(void *context); /* NULL for a peer that is not installed. */
    void *context;
    double seconds; /* Set by race: the median time of a call. */
} contestant;

extern const option race_options[];

/* Each turn is a warm-up call and then a timed burst. Runs for --seconds, and at least 5 turns. */
bool race(const arguments *line, contestant *contestants, size_t count, failure *why);
void race_for(double duration, contestant *contestants, size_t count);

/* Sorts the values, and returns the one that has `share` of them below it. */
double quantile(double *values, size_t count, double share);

/* Prints `"key": {"name": seconds * factor, ...}`, with null for those that did not run. */
void print_json_times(const char *key, const contestant *contestants, size_t count, double factor);

/* Prints a table with each time and its speed relative to `baseline`. */
void print_time_table(const char *unit, const contestant *contestants, size_t count, double factor,
                      const contestant *baseline);

#endif
