#include "base/patterns.h"

static const char *after_character(const char *text) {
    do {
        text++;
    } while ((*text & 0xc0) == 0x80);
    return text;
}

/* Only the last star ever needs to take more, so the time is at most the product of the lengths. */
bool matches(const char *pattern, const char *name) {
    const char *after_star = NULL;
    const char *taken = NULL;
    while (*name) {
        if (*pattern == '*') {
            after_star = ++pattern;
            taken = name;
        } else if (*pattern == '?' || *pattern == *name) {
            name = *pattern++ == '?' ? after_character(name) : name + 1;
        } else if (after_star) {
            pattern = after_star;
            name = taken = after_character(taken);
        } else {
            return false;
        }
    }
    while (*pattern == '*') {
        pattern++;
    }
    return *pattern == 0;
}

bool matches_any(pattern_list patterns, const char *name) {
    for (size_t i = 0; i < patterns.count; i++) {
        if (matches(patterns.items[i], name)) {
            return true;
        }
    }
    return false;
}
