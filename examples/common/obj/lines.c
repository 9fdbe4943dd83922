#include "obj/lines.h"

#include <string.h>
#include <strings.h>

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

static bool takes_name(const char *line) {
    static const char *const keywords[] = {"usemtl", "mtllib", "newmtl", "map_"};
    for (line += strspn(line, blanks); unusual_blank_length(line);) {
        line += unusual_blank_length(line);
    }
    for (size_t i = 0; i < sizeof keywords / sizeof *keywords; i++) {
        if (strncasecmp(line, keywords[i], strlen(keywords[i])) == 0) {
            return true;
        }
    }
    return false;
}

/* Names such as "Material #25" are common, so after a name a comment's hash stands alone. Nor does
 * one start in "-1.#IND", which is how Windows prints NaN. */
static bool starts_comment(const char *line, const char *at, bool after_name) {
    if (after_name) {
        return strchr(blanks, at[-1]) &&
               (at[1] == 0 || strchr(blanks, at[1]) || line_end_length(at + 1));
    }
    return at == line || at[-1] != '.';
}

bool obj_next_line(obj_lines *lines) {
    char *at = lines->next;
    if (*at == 0) {
        return false;
    }
    lines->rest = at;
    lines->number = lines->lines_ended + 1;
    const bool has_name = takes_name(at);
    for (bool comment = false; *at && !line_end_length(at);) {
        comment = comment || (*at == '#' && starts_comment(lines->rest, at, has_name));
        size_t blank = comment ? 1 : unusual_blank_length(at);
        if (!comment && *at == '\\') {
            const size_t padding = 1 + strspn(at + 1, blanks);
            const size_t ending = line_end_length(at + padding);
            blank = ending ? padding + ending : 0;
            lines->lines_ended += ending > 0;
        }
        if (blank > 0) {
            memset(at, ' ', blank);
        }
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
