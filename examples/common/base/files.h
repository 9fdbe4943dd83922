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

/* Writes the whole file, or leaves what was at `path` as it was. A signal to stop waits until
 * one of the two holds, so no temporary file is left. */
bool write_file(const char *path, const void *data, size_t size, failure *why);

bool is_same_file(const char *a, const char *b);

/* Ignores case. `extension` includes its dot. */
bool has_extension(const char *path, const char *extension);

/* What follows the last slash. */
const char *file_name(const char *path);

#endif
