/* Writing a character's present pose in the format that -o names. */
#ifndef CLI_POSED_OUTPUT_H
#define CLI_POSED_OUTPUT_H

#include "shared_options.h"

typedef struct posed_output {
    const arguments *line;
    unsigned format;
    bool is_picture;
    picture description;
} posed_output;

bool read_posed_output(const arguments *line, scene *model, posed_output *output, failure *why);
bool write_posed(const posed_output *output, const character *actor, const char *path,
                 failure *why);

#endif
