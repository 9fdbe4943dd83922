#include "base/references.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

static const char separators[] = "/\\";

bool is_absolute_name(const char *name) {
    const size_t drive_length = isalpha((unsigned char)name[0]) && name[1] == ':' ? 2 : 0;
    return strspn(name + drive_length, separators) > 0;
}

const char *last_component(const char *name) {
    const char *start = name + strlen(name);
    while (start > name && !strchr(separators, start[-1])) {
        start--;
    }
    return start;
}

/* Follows `name` from the folder in `path`, by its text alone. False if it gets too long. */
static bool follow(char path[PATH_MAX], const char *name) {
    size_t end = is_absolute_name(name) || path[1] == 0 ? 0 : strlen(path);
    while (*name) {
        const size_t length = strcspn(name, separators);
        if (end + length + 2 > PATH_MAX) {
            return false;
        }
        if (length == 2 && strncmp(name, "..", 2) == 0) {
            while (end > 0 && path[--end] != '/') {
            }
        } else if (length > 1 || (length == 1 && *name != '.')) {
            path[end] = '/';
            memcpy(path + end + 1, name, length);
            end += 1 + length;
        }
        name += length + (name[length] != 0);
    }
    path[end > 0 ? end : 1] = 0;
    return true;
}

/* Gives the last component of `path` the case of the one entry that matches it. */
static bool match_case(char *path, char *component) {
    component[-1] = 0;
    DIR *folder = opendir(*path ? path : "/");
    component[-1] = '/';
    size_t match_count = 0;
    char match[NAME_MAX + 1];
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        if (strcasecmp(entry->d_name, component) == 0 && match_count++ == 0) {
            snprintf(match, sizeof match, "%s", entry->d_name);
        }
    }
    if (folder) {
        closedir(folder);
    }
    if (match_count == 1) {
        memcpy(component, match, strlen(match) + 1);
    }
    return match_count == 1;
}

static void match_cases(char *path) {
    bool exists = true;
    for (char *component = path + 1, after = '/'; exists && after;) {
        char *end = component + strcspn(component, "/");
        after = *end;
        *end = 0;
        exists = lstat(path, &(struct stat){0}) == 0 || match_case(path, component);
        *end = after;
        component = end + 1;
    }
}

static bool lies_within(const char *path, const char *folder) {
    const size_t length = strlen(folder);
    return strncmp(path, folder, length) == 0 &&
           (path[length] == '/' || path[length] == 0 || length == 1);
}

bool find_referenced_file(const char *referrer, const char *name, bool anywhere, arena *memory,
                          const char **path, failure *why) {
    char folder[PATH_MAX];
    char named[PATH_MAX];
    char real[PATH_MAX];
    snprintf(named, sizeof named, "%.*s.", (int)(file_name(referrer) - referrer), referrer);
    if (!realpath(named, folder)) {
        return FAIL(why, "%s: %s", name, strerror(errno));
    }
    if (!follow(memcpy(named, folder, strlen(folder) + 1), name)) {
        return FAIL(why, "%.60s...: %s", name, strerror(ENAMETOOLONG));
    }
    /* The text is judged first, since a mere look at a path can mount a network drive. */
    if (anywhere || lies_within(named, folder)) {
        match_cases(named);
        if (!realpath(named, real)) {
            return FAIL(why, "%s: %s", name, strerror(errno));
        }
        if (anywhere || lies_within(real, folder)) {
            *path = arena_format(memory, "%s", named);
            return true;
        }
    }
    return FAIL(why, "%s: outside the model's folder; --allow-outside-files permits that", name);
}

static bool identify(const char *path, uint64_t identity[2]) {
    struct stat status = {0};
    const bool found = stat(path, &status) == 0;
    identity[0] = status.st_dev;
    identity[1] = status.st_ino;
    return found;
}

bool file_set_read(file_set *files, const char *path, arena *memory, byte_span *contents,
                   failure *why) {
    uint64_t identity[2];
    const size_t index = identify(path, identity)
                             ? lookup_find(&files->indices, identity, sizeof identity)
                             : SIZE_MAX;
    if (index != SIZE_MAX) {
        *contents = ((const byte_span *)(void *)files->contents.data)[index];
        return true;
    }
    if (!read_file(path, memory, contents, why)) {
        return false;
    }
    lookup_add(&files->indices, identity, sizeof identity, files->indices.count, memory);
    files->contents.memory = memory;
    buffer_append(&files->contents, contents, sizeof *contents);
    files->byte_count += contents->size;
    return true;
}

bool file_set_has(const file_set *files, const char *path) {
    uint64_t identity[2];
    return identify(path, identity) &&
           lookup_find(&files->indices, identity, sizeof identity) != SIZE_MAX;
}
