/* The command line of the game-loop example. */
#include "crowd/cook.h"
#include "game.h"
#include "jobs.h"
#include "scene/animation.h"
#include "shared_options.h"

#include <SDL.h>
#include <string.h>

static const option engine_options[] = {
    {"--count", "N", "characters in the crowd (default 200, or 50 octopuses)", false},
    {"--threads", "N", "threads that animate and skin (default: one for each core)", false},
    {"--method", "NAME", "lbs (default), dqs, links or mos", false},
    {"--gpu", NULL, "start with skinning on the GPU", false},
    {"--clip", "NAME|INDEX", "the clip for everyone; by default all clips are dealt out", false},
    {"--time", "SECONDS", "start paused at this time", false},
    {"--weights", NULL, "start with weight colours", false},
    {"--warp", NULL, "start with the texture warp", false},
    {"--rigidity", "MAP", "an image on the model's UVs: the warp keeps white rigid", false},
    {"--spots", NULL, "start with the spots that it keeps rigid when there is no map", false},
    {"--no-culling", NULL, "skin and draw those out of view too", false},
    {"--size", "WIDTHxHEIGHT", "of the window (default 1280x720)", false},
    {"--frames", "N", "quit after N frames, each 1/60 s after the last", false},
    {"--screenshot", "OUT.png", "save the last frame; without --frames, draw only one", false},
    {0},
};

static bool read_window_options(const arguments *line, game_options *options, failure *why) {
    const char *text = option_text(line, "--size");
    double size[2] = {1280, 720};
    if (text && !(parse_numbers(text, 'x', size, 2) && fmin(size[0], size[1]) >= 64 &&
                  fmax(size[0], size[1]) <= 8192)) {
        return FAIL(why, "--size: '%s' is not WIDTHxHEIGHT, each from 64 to 8192", text);
    }
    options->width = (int)size[0];
    options->height = (int)size[1];
    options->screenshot = option_text(line, "--screenshot");
    options->frame_count = options->screenshot ? 1 : 0;
    if (options->screenshot && !has_extension(options->screenshot, ".png")) {
        return FAIL(why, "--screenshot: '%s' does not end in .png", options->screenshot);
    }
    return option_count(line, "--frames", 1, UINT32_MAX, &options->frame_count, why);
}

static bool read_rigidity(const arguments *line, arena *memory, image *map, failure *why) {
    const char *path = option_text(line, "--rigidity");
    byte_span file;
    if (path && option_text(line, "--spots")) {
        return FAIL(why, "--spots: there are none with --rigidity");
    }
    return !path || (read_file(path, memory, &file, why) && image_decode(file, memory, map, why)) ||
           FAIL(why, "--rigidity: %s", why->message);
}

static bool start_game(const arguments *line, scene *model, failure *why) {
    static const char *const methods[] = {"lbs", "dqs", "links", "mos", NULL};
    game_options options = {
        .crowd = {.count = line->file ? 200 : 50,
                  .thread_count = (uint32_t)SDL_min(SDL_GetCPUCount(), MAX_THREADS)},
        .start = {.shows_weights = option_text(line, "--weights") != NULL,
                  .warps = option_text(line, "--warp") != NULL,
                  .shows_spots = option_text(line, "--spots") != NULL,
                  .on_gpu = option_text(line, "--gpu") != NULL,
                  .culls = !option_text(line, "--no-culling"),
                  .paused = option_text(line, "--time") != NULL}};
    const char *clip_name = option_text(line, "--clip");
    unsigned method = DEFORM_FIGURE_LINEAR;
    if (!option_count(line, "--count", 1, MAX_INSTANCES, &options.crowd.count, why) ||
        !option_count(line, "--threads", 1, MAX_THREADS, &options.crowd.thread_count, why) ||
        !option_choice(line, "--method", methods, &method, why) ||
        !option_number(line, "--time", 0, 1e9, &options.time, why) ||
        !read_backend(line, &options.crowd.backend, why) ||
        !read_window_options(line, &options, why) ||
        !read_rigidity(line, &model->memory, &options.rigidity, why) ||
        (clip_name && !find_clip(model, clip_name, &options.crowd.motion, why))) {
        return false;
    }
    options.start.method = (deform_figure_method)method;
    return cook_character(model, true, why) && play(model, &options, why);
}

static bool run(const arguments *line, failure *why) {
    if (line->file) {
        return with_input(line, start_game, why);
    }
    scene model;
    const bool played = generate_character(&model, why) && start_game(line, &model, why);
    scene_release(&model);
    return played;
}

static bool takes_value(const command *action, const char *word) {
    for (const option *const *group = action->option_groups; *group; group++) {
        for (const option *item = *group; item->name; item++) {
            if (strcmp(item->name, word) == 0) {
                return item->value_name != NULL;
            }
        }
    }
    return false;
}

/* The parser serves programs with several commands, each of which needs a file or takes none. */
int main(int argc, char **argv) {
    static char name[] = "[CHARACTER]";
    command action = {name,
                      "[OPTION...]",
                      "Animates a crowd of a glTF character, or of a generated octopus.",
                      (const option *const[]){engine_options, backend_options, input_options, NULL},
                      run,
                      READS_NO_FILE};
    arena memory = {0};
    char **words = NEW(&memory, char *, (size_t)argc + 2);
    words[1] = name;
    for (int i = 1; i < argc; i++) {
        words[i + 1] = argv[i];
        if (argv[i][0] != '-' && !takes_value(&action, argv[i - 1])) {
            action.files = READS_ONE_FILE;
        }
    }
    const int status = run_command_line("deform-engine", "",
                                        (const command *const[]){&action, NULL}, argc + 1, words);
    arena_release(&memory);
    return status;
}
