#include "obj/lines.h"

#include <string.h>

static const char blanks[] = " \t\f\v";

static size_t line_end_length(const char *at) {
    if (at[0] != '\r') {
        return at[0] == '\n';
    }
    /* Copying CRLF text in text mode on Windows doubles the CR. */
    return at[1] == '\n' ? 2 : at[1] == '\r' && at[2] == '\n' ? 3 : 1;
}

/* Spaces as word processors write them, and the marks left where files were joined. */
static size_t unusual_blank_length(const char *at) {
    if ((unsigned char)*at < 0x80) {
        return 0;
    }
    return strncmp(at, "\xc2\xa0", 2) == 0 ? 2 : strncmp(at, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
}

bool obj_next_line(obj_lines *lines) {
    char *at = lines->next;
    if (*at == 0) {
        return false;
    }
    lines->rest = at;
    lines->number = lines->lines_ended + 1;
    for (bool comment = false; *at && !line_end_length(at);) {
        comment |= *at == '#';
        size_t blank = comment ? 1 : unusual_blank_length(at);
        if (!comment && *at == '\\') {
            const size_t padding = 1 + strspn(at + 1, blanks);
            const size_t ending = line_end_length(at + padding);
            blank = ending ? padding + ending : 0;
            lines->lines_ended += ending > 0;
        }
        memset(at, ' ', blank);
        at += blank ? blank : 1;
    }
    lines->next = at + line_end_length(at);
    lines->lines_ended++;
    *at = 0;
    return true;
}

char *obj_next_word(obj_lines *lines) {
    char *word = lines->rest + strspn(lines->rest, blanks);
    char *end = word + strcspn(word, blanks);
    lines->rest = *end ? end + 1 : end;
    *end = 0;
    return *word ? word : NULL;
}

char *obj_rest_of_line(obj_lines *lines) {
    char *text = lines->rest + strspn(lines->rest, blanks);
    size_t length = strlen(text);
    while (length > 0 && strchr(blanks, text[length - 1])) {
        text[--length] = 0;
    }
    lines->rest = text + length;
    return text;
}
