#include "sequence.h"

#include "base/files.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_FRAME = 9999999 };

const option sequence_options[] = {
    {"--frames", "A:B", "write frames A to B, both included; #### in OUT takes the number", false},
    {"--fps", "N", "frames a second (default 24); frame n is at n / N seconds", false},
    {0},
};

bool read_sequence(const arguments *line, sequence *frames, failure *why) {
    const char *range = option_text(line, "--frames");
    *frames = (sequence){.given = range != NULL, .fps = 24};
    if (!range) {
        return !option_text(line, "--fps") || FAIL(why, "--fps needs --frames");
    }
    if (option_text(line, "--time")) {
        return FAIL(why, "give either --time or --frames");
    }
    double ends[2];
    if (!parse_numbers(range, ':', ends, 2) || ends[0] < 0 || ends[1] < ends[0] ||
        ends[1] > MAX_FRAME || ends[0] != floor(ends[0]) || ends[1] != floor(ends[1])) {
        return FAIL(why, "--frames: '%s' is not A:B with whole frame numbers, 0 <= A <= B <= %d",
                    range, MAX_FRAME);
    }
    frames->first = (uint32_t)ends[0];
    frames->last = (uint32_t)ends[1];
    return option_number(line, "--fps", 1e-3, 1e6, &frames->fps, why);
}

/* The length of the #### or %04d that starts here, or 0. */
static size_t number_field(const char *at, size_t *digits) {
    const size_t width_length = *at == '%' ? strspn(at + 1, "0123456789") : 0;
    if (*at == '%' && width_length <= 2 && at[1 + width_length] == 'd') {
        *digits = strtoul(at + 1, NULL, 10);
        return width_length + 2;
    }
    *digits = strspn(at, "#");
    return *digits;
}

bool is_frame_pattern(const char *path) {
    size_t digits = 0;
    const bool exists = is_same_file(path, path);
    for (const char *at = file_name(path); *at && !exists; at++) {
        if (number_field(at, &digits) > 0) {
            return true;
        }
    }
    return false;
}

char *frame_path(const char *pattern, uint32_t frame, arena *memory) {
    const char *name = file_name(pattern);
    for (const char *at = name; *at; at++) {
        size_t digits = 0;
        const size_t length = number_field(at, &digits);
        if (length > 0) {
            return arena_format(memory, "%.*s%0*u%s", (int)(at - pattern), pattern, (int)digits,
                                frame, at + length);
        }
    }
    const char *extension = strrchr(name, '.');
    return arena_format(memory, "%.*s_%04u%s", (int)(extension - pattern), pattern, frame,
                        extension);
}

void report_frame(const sequence *frames, uint32_t frame, const char *path) {
    fprintf(stderr, "frame %u (%u/%u): %s\n", frame, frame - frames->first + 1,
            frames->last - frames->first + 1, path);
}
