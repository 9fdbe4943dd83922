#include "base/failure.h"

#include <stdarg.h>
#include <stdio.h>

/* The controls of ASCII and, in UTF-8, those of Latin-1 and the separators of lines and paragraphs.
 */
static size_t control_length(const unsigned char *at) {
    if (at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0) {
        return 2;
    }
    if (at[0] == 0xe2 && at[1] == 0x80 && (at[2] == 0xa8 || at[2] == 0xa9)) {
        return 3;
    }
    return at[0] < ' ' || at[0] == 0x7f;
}

void make_printable(char *text) {
    unsigned char *end = (unsigned char *)text;
    for (const unsigned char *at = end; *at;) {
        const size_t length = control_length(at);
        *end++ = length > 0 ? '?' : *at;
        at += length > 0 ? length : 1;
    }
    *end = 0;
}

void describe_failure(failure *why, const char *format, ...) {
    failure described;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(described.message, sizeof described.message, format, arguments);
    va_end(arguments);
    make_printable(described.message);
    *why = described;
}

void warn(const char *format, ...) {
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    make_printable(message);
    fprintf(stderr, "warning: %s\n", message);
}
