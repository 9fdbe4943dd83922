/* Names with wildcards: * stands for any text, and ? for one character. */
#ifndef PATTERNS_H
#define PATTERNS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct pattern_list {
    size_t count;
    const char *const *items;
    const char *source; /* The option or key that gave them, for messages. */
} pattern_list;

bool matches(const char *pattern, const char *name);
bool matches_any(pattern_list patterns, const char *name);

#endif
