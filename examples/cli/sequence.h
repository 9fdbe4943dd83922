/* Numbered frames of a clip. */
#ifndef CLI_SEQUENCE_H
#define CLI_SEQUENCE_H

#include "base/arena.h"
#include "options.h"

/* Frame n is at n / fps seconds, whichever range it is part of. */
typedef struct sequence {
    bool given;
    uint32_t first, last;
    double fps;
} sequence;

extern const option sequence_options[];

bool read_sequence(const arguments *line, sequence *frames, failure *why);

/* Puts the number in place of #### or %04d in the file's name, or else before its extension. */
char *frame_path(const char *pattern, uint32_t frame, arena *memory);

/* Whether the name has #### or %04d in it, and is not that of a file. */
bool is_frame_pattern(const char *path);

void report_frame(const sequence *frames, uint32_t frame, const char *path);

#endif
