/* The files that another file names. */
#ifndef REFERENCES_H
#define REFERENCES_H

#include "base/files.h"
#include "base/lookup.h"

/* Finds the file that `referrer` names. Unless `anywhere` is set, it must lie in or below the
 * referrer's folder, with links followed. As on Windows, a backslash separates folders, and a name
 * may differ from the file's in case. */
bool find_referenced_file(const char *referrer, const char *name, bool anywhere, arena *memory,
                          const char **path, failure *why);

/* It starts at a root, or at a drive of Windows. */
bool is_absolute_name(const char *name);

/* What follows the last slash or backslash. */
const char *last_component(const char *name);

/* Files that are each read once, however often and by whatever name. Starts zeroed. */
typedef struct file_set {
    lookup indices;
    byte_buffer contents; /* byte_span */
    uint64_t byte_count;
} file_set;

bool file_set_read(file_set *files, const char *path, arena *memory, byte_span *contents,
                   failure *why);
bool file_set_has(const file_set *files, const char *path);

#endif
