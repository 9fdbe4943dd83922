#include "base/isolate.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { BASE_MIB = 256, MEMORY_FACTOR = 1024, BASE_SECONDS = 5, SECONDS_A_MIB = 2 };

typedef struct reply_header {
    uint64_t size;
    uint64_t is_done; /* If not, the bytes are a message. */
} reply_header;

static void lower_limit(int resource, uint64_t value) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) == 0 && value < limit.rlim_cur) {
        setrlimit(resource, &(struct rlimit){(rlim_t)value, (rlim_t)value});
    }
}

/* 0 where the system does not tell. */
static uint64_t addresses_in_use(void) {
    char pages[32] = {0};
    const int status = open("/proc/self/statm", O_RDONLY);
    if (status < 0) {
        return 0;
    }
    const bool is_read = read(status, pages, sizeof pages - 1) > 0;
    close(status);
    return is_read ? strtoull(pages, NULL, 10) * (uint64_t)sysconf(_SC_PAGESIZE) : 0;
}

static void confine(uint64_t input_size) {
    const uint64_t in_use = addresses_in_use();
    if (in_use > 0) {
        lower_limit(RLIMIT_AS, in_use + ((uint64_t)BASE_MIB << 20) + MEMORY_FACTOR * input_size);
    }
    lower_limit(RLIMIT_CPU, BASE_SECONDS + (SECONDS_A_MIB * input_size >> 20));
    lower_limit(RLIMIT_CORE, 0);
    lower_limit(RLIMIT_NOFILE, 0);
    close(STDOUT_FILENO);
    close(STDERR_FILENO);
}

static _Noreturn void serve(isolated_job job, int descriptor) {
    /* Above the standard ones, which the caller may have started without. */
    FILE *stream = fdopen(fcntl(descriptor, F_DUPFD, STDERR_FILENO + 1), "wb");
    confine(job.input_size);
    arena memory = {0};
    byte_buffer output = {.memory = &memory};
    failure why = {{0}};
    const bool is_done = job.run(job.input, &output, &why);
    const reply_header header = {is_done ? output.size : strlen(why.message), is_done};
    const void *body = is_done && output.data ? (const void *)output.data : why.message;
    _exit(!stream || fwrite(&header, sizeof header, 1, stream) != 1 ||
          fwrite(body, 1, (size_t)header.size, stream) != header.size || fflush(stream) != 0);
}

static bool receive(isolated_job job, FILE *stream, arena *memory, byte_span *output,
                    failure *why) {
    reply_header header;
    if (fread(&header, sizeof header, 1, stream) == 1) {
        if (header.size > job.output_limit) {
            return FAIL(why, "what %s decodes expands past the limit of %llu MiB", job.decoder,
                        (unsigned long long)job.output_limit >> 20);
        }
        uint8_t *bytes = NEW(memory, uint8_t, (size_t)header.size + 1);
        *output = (byte_span){bytes, (size_t)header.size};
        if (fread(bytes, 1, output->size, stream) == output->size) {
            return header.is_done || FAIL(why, "%s", (const char *)bytes);
        }
    }
    return FAIL(why, "%s gave up: the data is damaged, or past the limits on memory and time",
                job.decoder);
}

bool run_isolated(isolated_job job, arena *memory, byte_span *output, failure *why) {
    int ends[2];
    if (pipe(ends) != 0) {
        return FAIL(why, "cannot start %s: %s", job.decoder, strerror(errno));
    }
    const pid_t child = fork();
    if (child == 0) {
        close(ends[0]);
        serve(job, ends[1]);
    }
    FILE *stream = child > 0 ? fdopen(ends[0], "rb") : NULL;
    const int cause = errno;
    close(ends[1]);
    const bool is_done = stream ? receive(job, stream, memory, output, why)
                                : FAIL(why, "cannot start %s: %s", job.decoder, strerror(cause));
    if (stream) {
        fclose(stream);
    } else {
        close(ends[0]);
    }
    if (child > 0 && !is_done) {
        kill(child, SIGKILL); /* It may still be writing. */
    }
    while (child > 0 && waitpid(child, NULL, 0) < 0 && errno == EINTR) {
    }
    return is_done;
}
