/* Text files in the encodings that editors and exporters save. */
#ifndef TEXT_H
#define TEXT_H

#include "base/files.h"

/* Gives a zero-terminated copy without its byte-order mark; UTF-16 becomes UTF-8. */
bool decode_text(byte_span bytes, arena *memory, char **text, failure *why);

/* Parses all of `text` as a finite decimal number. The examples never call setlocale, so the
 * decimal mark is always a point. */
bool parse_number(const char *text, double *value);

/* Whether all of `text` is NaN or infinity, as any language's runtime prints them. */
bool spells_non_finite(const char *text);

/* Parses all of `text` as a decimal integer. */
bool parse_integer(const char *text, long long *value);

#endif
