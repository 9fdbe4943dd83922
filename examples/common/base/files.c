#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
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

/* Beside the destination, so that renaming it is one step. A killed run may have left one. */
static int create_temporary(const char *destination, mode_t mode, char *path, size_t path_size) {
    int descriptor = -1;
    errno = EEXIST;
    for (int attempt = 0; descriptor < 0 && errno == EEXIST && attempt < 1000; attempt++) {
        snprintf(path, path_size, "%.*s.deform-%ld-%d.part",
                 (int)(file_name(destination) - destination), destination, (long)getpid(), attempt);
        descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL, mode);
    }
    return descriptor;
}

static bool replace_file(const char *path, const void *data, size_t size, failure *why) {
    /* Through a link, replace the file that it points to. */
    char target[PATH_MAX];
    const char *destination = realpath(path, target) ? target : path;
    struct stat old;
    const bool exists = stat(destination, &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) {
        return FAIL(why, "cannot write %s: not a regular file", path);
    }
    char temporary[PATH_MAX + 64];
    const int descriptor = create_temporary(destination, exists ? old.st_mode & 0777 : 0666,
                                            temporary, sizeof temporary);
    if (descriptor < 0) {
        return FAIL(why, "cannot write %s: %s", path, strerror(errno));
    }
    /* Without the sync, a power cut could leave an empty file in place of the old one. */
    const bool written =
        write_all(descriptor, data, size) && (!exists || fsync(descriptor) == 0 || errno == EINVAL);
    if (close(descriptor) != 0 || !written || rename(temporary, destination) != 0) {
        describe_failure(why, "cannot write %s: %s", path, strerror(errno));
        unlink(temporary);
        return false;
    }
    return true;
}

static volatile sig_atomic_t held_signal;

static void hold_signal(int number) {
    held_signal = number == SIGXFSZ ? held_signal : number; /* The write reports that one. */
}

bool write_file(const char *path, const void *data, size_t size, failure *why) {
    static const int signals[] = {SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    enum { SIGNAL_COUNT = sizeof signals / sizeof *signals };
    struct sigaction before[SIGNAL_COUNT];
    held_signal = 0;
    for (size_t i = 0; i < SIGNAL_COUNT; i++) {
        sigaction(signals[i],
                  &(struct sigaction){.sa_handler = hold_signal, .sa_flags = SA_RESTART},
                  &before[i]);
    }
    const bool written = replace_file(path, data, size, why);
    for (size_t i = 0; i < SIGNAL_COUNT; i++) {
        sigaction(signals[i], &before[i], NULL);
    }
    if (held_signal) {
        raise(held_signal);
    }
    return written;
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
