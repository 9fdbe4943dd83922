#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

bool read_file(const char *path, arena *memory, byte_span *contents, failure *why) {
    struct stat status;
    if (stat(path, &status) != 0) {
        return FAIL(why, "%s", strerror(errno));
    }
    if (!S_ISREG(status.st_mode)) {
        return FAIL(why, "not a regular file");
    }
    if ((uint64_t)status.st_size > UINT32_MAX) {
        return FAIL(why, "larger than the limit of 4 GiB");
    }
    FILE *file = fopen(path, "rb");
    if (!file) {
        return FAIL(why, "%s", strerror(errno));
    }
    const size_t size = (size_t)status.st_size;
    uint8_t *data = NEW(memory, uint8_t, size + 1);
    const bool whole = fread(data, 1, size, file) == size;
    fclose(file);
    *contents = (byte_span){data, size};
    return whole || FAIL(why, "reading stopped before the end");
}

const char *file_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static bool lies_within(const char *path, const char *folder) {
    const size_t length = strlen(folder);
    return strncmp(path, folder, length) == 0 && (path[length] == '/' || length == 1);
}

bool read_referenced_file(const char *referrer, const char *name, bool anywhere, arena *memory,
                          byte_span *contents, failure *why) {
    const char *folder =
        arena_format(memory, "%.*s.", (int)(file_name(referrer) - referrer), referrer);
    char *path = name[0] == '/' ? arena_format(memory, "%s", name)
                                : arena_format(memory, "%s/%s", folder, name);
    /* Exporters on Windows write backslashes. */
    for (char *c = path + strlen(path) - strlen(name); *c; c++) {
        if (*c == '\\') {
            *c = '/';
        }
    }
    char real_folder[PATH_MAX];
    char real_path[PATH_MAX];
    if (!realpath(folder, real_folder) || !realpath(path, real_path)) {
        return FAIL(why, "%s: %s", name, strerror(errno));
    }
    if (!anywhere && !lies_within(real_path, real_folder)) {
        return FAIL(why, "%s: outside the model's folder; --allow-outside-files permits that",
                    name);
    }
    return read_file(real_path, memory, contents, why) || FAIL(why, "%s: %s", name, why->message);
}

static bool write_all(int descriptor, const char *data, size_t size) {
    while (size > 0) {
        const ssize_t written = write(descriptor, data, size);
        if (written < 0 && errno != EINTR) {
            return false;
        }
        data += written > 0 ? written : 0;
        size -= written > 0 ? (size_t)written : 0;
    }
    return true;
}

bool write_file(const char *path, const void *data, size_t size, failure *why) {
    /* Through a link, replace the file that it points to. */
    char target[PATH_MAX];
    const char *destination = realpath(path, target) ? target : path;
    struct stat old;
    const bool exists = stat(destination, &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) {
        return FAIL(why, "cannot write %s: not a regular file", path);
    }
    char temporary[PATH_MAX + 32];
    snprintf(temporary, sizeof temporary, "%s.%ld.part", destination, (long)getpid());
    const int descriptor =
        open(temporary, O_WRONLY | O_CREAT | O_EXCL, exists ? old.st_mode & 0777 : 0666);
    if (descriptor < 0) {
        return FAIL(why, "cannot write %s: %s", path, strerror(errno));
    }
    const bool written = write_all(descriptor, data, size);
    if (close(descriptor) != 0 || !written || rename(temporary, destination) != 0) {
        describe_failure(why, "cannot write %s: %s", path, strerror(errno));
        unlink(temporary);
        return false;
    }
    return true;
}

bool is_same_file(const char *a, const char *b) {
    struct stat first;
    struct stat second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

bool has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(file_name(path), '.');
    return dot && strcasecmp(dot, extension) == 0;
}
