#include "warp_options.h"

const option warp_options[] = {
    {"--rigidity", "MAP", "an image on the model's UVs: white is rigid, black follows the skin",
     false},
    {"--posed", "POSED", "the same vertices, moved; or else give --clip", false},
    {"--levels", "NAME",
     "auto (default), vertices for detail larger than a face, grid for smaller, or both", false},
    {"--independent", NULL, "solve each frame from rest, so that the pieces of a split bake match",
     false},
    {"--grid", "N|NxM", "points on a face: 3, 5, 9, 17, 33, 65 (default), 129 or 257", false},
    {"--threshold", "SHARE", "warp only the faces that are somewhere more rigid (default 0)",
     false},
    {"--tolerance", "RESIDUAL", "when a solve is done (default 0.01)", false},
    {"--fit", "N|NxM", "compress to this grid of transforms (default 10 for a .deform)", false},
    {"--max-error", "SQUARED", "or to a small grid with at most this mean squared error", false},
    {"-o", "OUT", "the .obj, .glb, .png, .txt or .deform to write", false},
    {0},
};

static bool read_grid(const arguments *line, const char *name, uint32_t grid[2], failure *why) {
    const char *text = option_text(line, name);
    double sizes[2] = {grid[0], grid[1]};
    if (text && parse_numbers(text, 'x', sizes, 1)) {
        sizes[1] = sizes[0];
    } else if (text && !parse_numbers(text, 'x', sizes, 2)) {
        return FAIL(why, "%s: '%s' is not N or NxM", name, text);
    }
    for (int k = 0; k < 2; k++) {
        if (sizes[k] < 2 || sizes[k] > DEFORM_MAX_WARP_GRID || sizes[k] != floor(sizes[k])) {
            return FAIL(why, "%s: %g is not a whole number from 2 to %d", name, sizes[k],
                        DEFORM_MAX_WARP_GRID);
        }
        grid[k] = (uint32_t)sizes[k];
    }
    return true;
}

static bool read_solver(const arguments *line, warp_request *request, failure *why) {
    double threshold = 0;
    double tolerance = 0;
    uint32_t *grid = request->solver.grid;
    grid[0] = grid[1] = 65;
    if (!read_grid(line, "--grid", grid, why) ||
        !option_number(line, "--threshold", 0, 1, &threshold, why) ||
        !option_number(line, "--tolerance", 1e-6, 1, &tolerance, why)) {
        return false;
    }
    for (int k = 0; k < 2; k++) {
        if (grid[k] < 3 || ((grid[k] - 1) & (grid[k] - 2)) != 0) {
            return FAIL(why, "--grid: %u is not 3, 5, 9, 17, 33, 65, 129 or 257", grid[k]);
        }
    }
    request->solver.threshold = (float)threshold;
    request->tolerance = (float)tolerance;
    return read_backend(line, &request->solver.backend, why);
}

static bool read_levels(const arguments *line, warp_request *request, failure *why) {
    static const char *const names[] = {"auto", "vertices", "grid", "both", NULL};
    unsigned levels = LEVELS_AUTO;
    if (!option_choice(line, "--levels", names, &levels, why)) {
        return false;
    }
    request->levels = (warp_levels)levels;
    request->is_independent = option_text(line, "--independent") != NULL;
    request->names_grid = option_text(line, "--grid") || option_text(line, "--fit") ||
                          option_text(line, "--max-error");
    if (writes_mesh(request->output) && (request->names_grid || levels >= LEVELS_GRID)) {
        return FAIL(why, "a mesh holds no grid: leave out --grid, --fit, --max-error and --levels, "
                         "or write a .deform");
    }
    if (request->output == WARP_TEXT && (levels == LEVELS_VERTICES || levels == LEVELS_BOTH)) {
        return FAIL(why, "--levels %s: a .txt holds the grid alone", names[levels]);
    }
    return levels != LEVELS_VERTICES || !request->names_grid ||
           FAIL(why, "--levels vertices has no grid for --grid, --fit or --max-error");
}

static bool read_fit(const arguments *line, warp_request *request, failure *why) {
    const uint32_t *points = request->solver.grid;
    uint32_t *grid = request->fit.grid;
    double max_error = 0;
    if (!option_number(line, "--max-error", 1e-14, 1, &max_error, why)) {
        return false;
    }
    request->fit.max_error = (float)max_error;
    request->is_fitted = max_error > 0 || option_text(line, "--fit");
    if (!option_text(line, "--fit")) {
        /* A picture plays a clip too, which then has about as many numbers as the warp. */
        for (int k = 0; k < 2 && !request->is_fitted && request->output == WARP_PICTURE; k++) {
            grid[k] = points[k] / 2 + 1;
        }
        return true;
    }
    grid[0] = grid[1] = 2;
    return (max_error == 0 || FAIL(why, "give either --fit or --max-error")) &&
           read_grid(line, "--fit", grid, why) &&
           ((grid[0] <= points[0] && grid[1] <= points[1]) ||
            FAIL(why, "--fit: %ux%u is finer than the --grid of %ux%u", grid[0], grid[1], points[0],
                 points[1]));
}

static bool read_poses(const arguments *line, const scene *model, warp_request *request,
                       failure *why) {
    if (!option_text(line, "--posed") == !option_text(line, "--clip")) {
        return FAIL(why, "give either --posed or --clip");
    }
    if (option_text(line, "--posed")) {
        return refuse_options(line, moment_options, "needs --clip", why) &&
               refuse_options(line, sequence_options, "needs --clip", why);
    }
    if (!read_moment(line, model, &request->when, why)) {
        return false;
    }
    if (request->output != WARP_CLIP || option_text(line, "--frames") ||
        option_text(line, "--time")) {
        return read_sequence(line, &request->frames, why);
    }
    sequence *frames = &request->frames;
    *frames = (sequence){.given = true, .fps = 24};
    if (!option_number(line, "--fps", 1e-3, 1e6, &frames->fps, why)) {
        return false;
    }
    const double last = ceil(request->when.motion->duration * frames->fps - 1e-3);
    frames->last = (uint32_t)fmin(fmax(last, 0), DEFORM_MAX_WARP_FRAMES);
    return true;
}

static bool read_map(const arguments *line, arena *memory, image *map, failure *why) {
    const char *path = option_text(line, "--rigidity");
    byte_span encoded;
    if (!path) {
        return FAIL(why, "--rigidity is missing");
    }
    return (read_file(path, memory, &encoded, why) && image_decode(encoded, memory, map, why)) ||
           FAIL(why, "%s: %s", path, why->message);
}

bool read_warp_request(const arguments *line, scene *model, warp_request *request, failure *why) {
    static const char *const extensions[] = {".png", ".txt", ".deform", ".obj", ".glb", NULL};
    unsigned format = 0;
    *request = (warp_request){.fit.size = sizeof request->fit,
                              .camera = {.columns = 3, .panel_width = 560, .panel_height = 480}};
    if (!read_output_format(line, extensions, &format, why)) {
        return false;
    }
    request->output = (warp_output)format;
    return read_levels(line, request, why) && read_solver(line, request, why) &&
           read_fit(line, request, why) && read_poses(line, model, request, why) &&
           read_map(line, &model->memory, &request->map, why) &&
           read_picture_options(line, model, &request->camera, why);
}
