/* The command line of `deform warp`. */
#ifndef CLI_WARP_OPTIONS_H
#define CLI_WARP_OPTIONS_H

#include "sequence.h"
#include "shared_options.h"
#include "warp/subject.h"

typedef enum warp_output { WARP_PICTURE, WARP_TEXT, WARP_CLIP, WARP_OBJ, WARP_GLB } warp_output;

static inline bool writes_mesh(warp_output output) {
    return output == WARP_OBJ || output == WARP_GLB;
}

typedef struct warp_request {
    warp_output output;
    warp_levels levels;
    bool names_grid; /* An option that only the grid has was given. */
    bool is_independent;
    deform_warp_desc solver;
    float tolerance;
    bool is_fitted; /* If not, text has the solver's own points. */
    deform_warp_clip_desc fit;
    moment when;
    sequence frames;
    image map;
    picture camera;
} warp_request;

extern const option warp_options[];

bool read_warp_request(const arguments *line, scene *model, warp_request *request, failure *why);

#endif
