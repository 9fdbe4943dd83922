#include "base/failure.h"

#include <stdarg.h>
#include <stdio.h>

void make_printable(char *text) {
    for (; *text; text++) {
        if ((unsigned char)*text < ' ' || *text == 0x7f) {
            *text = '?';
        }
    }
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
