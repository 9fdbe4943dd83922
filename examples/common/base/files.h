/* Reading and writing whole files. */
#ifndef FILES_H
#define FILES_H

#include "base/arena.h"

typedef struct byte_span {
    const uint8_t *data;
    size_t size;
} byte_span;

/* Reads a regular file of less than 4 GiB. */
bool read_file(const char *path, arena *memory, byte_span *contents, failure *why);

/* Reads a file that another one names. Unless `anywhere` is set, it must lie in or below the
 * folder of `referrer`, with links followed. */
bool read_referenced_file(const char *referrer, const char *name, bool anywhere, arena *memory,
                          byte_span *contents, failure *why);

/* Writes the whole file, or leaves what was at `path` as it was. */
bool write_file(const char *path, const void *data, size_t size, failure *why);

bool is_same_file(const char *a, const char *b);

/* Ignores case. `extension` includes its dot. */
bool has_extension(const char *path, const char *extension);

/* What follows the last slash. */
const char *file_name(const char *path);

#endif
