/* Errors and warnings for the person at the terminal. */
#ifndef FAILURE_H
#define FAILURE_H

#include <stdbool.h>

#if defined(__GNUC__)
#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#else
#define PRINTF_LIKE(format_index)
#endif

typedef struct failure {
    char message[1024];
} failure;

void describe_failure(failure *why, const char *format, ...) PRINTF_LIKE(2);

/* Records the cause and is false. The arguments may include `why->message`, to add context. */
#define FAIL(why, ...) (describe_failure(why, __VA_ARGS__), false)

/* Prints one line on standard error. */
void warn(const char *format, ...) PRINTF_LIKE(1);

/* Replaces control characters, so that text from a file cannot add lines or steer a terminal. */
void make_printable(char *text);

#endif
