/* The command line of 'bake'. */
#ifndef CLI_BAKE_OPTIONS_H
#define CLI_BAKE_OPTIONS_H

#include "bake/refit.h"
#include "method_options.h"
#include "sequence.h"

extern const option bake_options[];
extern const option bake_model_options[];
extern const option bake_skeleton_options[];

typedef struct bake_request {
    const arguments *line;
    refit_options fit; /* All but the method, the rig and the clip. */
    sequence frames;
    const char *model_path, *picture_path; /* Either may be NULL. */
    picture description;
} bake_request;

bool read_bake_request(const arguments *line, arena *memory, bake_request *request, failure *why);

/* Fails if an output is the given input, or a file that `model` names. `model` may be NULL. */
bool spares_bake_input(const bake_request *request, const char *input, const scene *model,
                       failure *why);

#endif
