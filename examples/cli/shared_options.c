#include "shared_options.h"

#include "scene/animation.h"

#include <string.h>

const option input_options[] = {
    {"--allow-outside-files", NULL, "let the model name files outside its own folder", false},
    {"--strict", NULL, "refuse a model for flaws that would only get a warning", false},
    {0},
};

const option backend_options[] = {
    {"--backend", "NAME", "auto (default), scalar, sse2, avx2, avx512 or neon", false},
    {0},
};

const option moment_options[] = {
    {"--clip", "NAME|INDEX", "the clip to play; without it, the file's own pose", false},
    {"--time", "SECONDS", "the time in the clip (default 0)", false},
    {0},
};

const option camera_options[] = {
    {"--size", "WIDTHxHEIGHT", "pixels of each PNG panel", false},
    {"--view", "AZIMUTH,ELEVATION", "the camera, in degrees; 0,0 looks from +Z", false},
    {0},
};

const option texture_options[] = {
    {"--texture", "IMAGE", "draw this image in place of the model's materials", false},
    {0},
};

const option metric_options[] = {
    {"--metric", "NAME", "surface (default), edges or space", false},
    {0},
};

static bool spares_arguments(const arguments *line, const char *path, failure *why) {
    for (size_t i = 0; i <= line->count; i++) {
        const bool is_input = i == line->count || strcmp(line->given[i].name, "-o") != 0;
        const char *value = i < line->count ? line->given[i].value : line->file;
        const bool lists_vertices = value && strncmp(value, "file:", 5) == 0;
        if (is_input &&
            (is_same_file(path, value) || (lists_vertices && is_same_file(path, value + 5)))) {
            return FAIL(why, "-o: %s is an input, which would be lost", path);
        }
    }
    return true;
}

static bool spares_references(const scene *model, const char *output, failure *why) {
    return !file_set_has(&model->referenced, output) ||
           FAIL(why, "%s is a file that the model names, which would be lost", output);
}

bool spares_inputs(const arguments *line, const scene *model, const char *output, failure *why) {
    return spares_arguments(line, output, why) && spares_references(model, output, why);
}

scene_source input_source(const arguments *line, const char *path) {
    return (scene_source){.path = path,
                          .allow_outside_files = option_text(line, "--allow-outside-files") != NULL,
                          .is_strict = option_text(line, "--strict") != NULL};
}

static bool has_vertices(const mesh *item) {
    for (uint32_t p = 0; p < item->primitive_count; p++) {
        if (item->primitives[p].vertex_count > 0) {
            return true;
        }
    }
    return false;
}

typedef enum input_use { USE_WEIGHTS, USE_NO_WEIGHTS, USE_TO_BIND } input_use;

/* A command that writes nothing can still tell what such a file holds. */
static bool check_for_mesh(const arguments *line, const scene *model, input_use use, failure *why) {
    for (const node *item = model->nodes; item < model->nodes + model->node_count; item++) {
        if ((item->in_scene || use == USE_TO_BIND) && item->mesh != NO_INDEX &&
            has_vertices(&model->meshes[item->mesh])) {
            return true;
        }
    }
    describe_failure(why, "%s: %s%s", line->file,
                     model->mesh_count > 0 ? "its scene shows no mesh" : "the file has no mesh",
                     model->mesh_count == 0 && model->clip_count > 0 ? ", only clips" : "");
    if (option_text(line, "-o")) {
        return false;
    }
    warn("%s", why->message);
    return true;
}

static bool with_source(const arguments *line, input_use use, scene_action action, failure *why) {
    arena memory = {0};
    scene_source source = input_source(line, line->file);
    source.ignore_weights = use != USE_WEIGHTS;
    source.kept = option_patterns(line, "--keep", &memory);
    const char *output = option_text(line, "-o");
    scene model;
    const bool done = scene_read(source, &model, why) && check_for_mesh(line, &model, use, why) &&
                      (!output || spares_references(&model, output, why)) &&
                      action(line, &model, why);
    scene_release(&model);
    arena_release(&memory);
    return done;
}

bool with_input(const arguments *line, scene_action action, failure *why) {
    return with_source(line, USE_WEIGHTS, action, why);
}

bool with_unweighted_input(const arguments *line, scene_action action, failure *why) {
    return with_source(line, USE_NO_WEIGHTS, action, why);
}

bool with_input_to_bind(const arguments *line, scene_action action, failure *why) {
    return with_source(line, USE_TO_BIND, action, why);
}

bool read_backend(const arguments *line, deform_backend *backend, failure *why) {
    const char *names[16] = {NULL};
    for (unsigned i = 0; i + 1 < sizeof names / sizeof *names; i++) {
        names[i] = deform_backend_name((deform_backend)i);
    }
    unsigned choice = DEFORM_BACKEND_AUTO;
    if (!option_choice(line, "--backend", names, &choice, why)) {
        return false;
    }
    *backend = choice == DEFORM_BACKEND_AUTO ? deform_backend_best() : (deform_backend)choice;
    return deform_backend_available(*backend) ||
           FAIL(why, "--backend: %s does not run on this machine; the best one here is %s",
                names[choice], deform_backend_name(deform_backend_best()));
}

bool read_metric(const arguments *line, deform_metric *metric, failure *why) {
    static const char *const names[] = {"surface", "edges", "space", NULL};
    unsigned choice = *metric;
    const bool known = option_choice(line, "--metric", names, &choice, why);
    *metric = (deform_metric)choice;
    return known;
}

bool read_moment(const arguments *line, const scene *model, moment *when, failure *why) {
    *when = (moment){0};
    const char *name = option_text(line, "--clip");
    if (!option_number(line, "--time", -1e9, 1e9, &when->time, why)) {
        return false;
    }
    if (!name && (when->time != 0 || option_text(line, "--frames"))) {
        warn("without --clip, this is the file's own pose at every time");
    }
    return !name || find_clip(model, name, &when->motion, why);
}

static bool replace_materials(const char *path, scene *model, picture *description, failure *why) {
    byte_span encoded;
    image *texture = NEW(&model->memory, image, 1);
    if (!read_file(path, &model->memory, &encoded, why) ||
        !image_decode(encoded, &model->memory, texture, why)) {
        return FAIL(why, "%s: %s", path, why->message);
    }
    material *look = NEW(&model->memory, material, 1);
    *look = plain_material();
    look->image = 0;
    for (uint32_t m = 0; m < model->mesh_count; m++) {
        for (uint32_t p = 0; p < model->meshes[m].primitive_count; p++) {
            model->meshes[m].primitives[p].material = 0;
            model->meshes[m].primitives[p].triangle_materials = NULL;
        }
    }
    description->materials = look;
    description->textures = texture;
    return true;
}

static bool is_panel_size(double pixels) {
    return pixels >= MIN_PANEL_SIZE && pixels <= MAX_PANEL_SIZE && pixels == floor(pixels);
}

bool read_camera_options(const arguments *line, arena *memory, picture *description, failure *why) {
    const char *size = option_text(line, "--size");
    const char *view = option_text(line, "--view");

    double pair[2];
    if (size) {
        if (!parse_numbers(size, 'x', pair, 2) || !is_panel_size(pair[0]) ||
            !is_panel_size(pair[1])) {
            return FAIL(why, "--size: '%s' is not WIDTHxHEIGHT, each from %d to %d", size,
                        MIN_PANEL_SIZE, MAX_PANEL_SIZE);
        }
        description->panel_width = (uint32_t)pair[0];
        description->panel_height = (uint32_t)pair[1];
    }
    if (view) {
        if (!parse_numbers(view, ',', pair, 2) || fabs(pair[1]) > 90) {
            return FAIL(why,
                        "--view: '%s' is not AZIMUTH,ELEVATION with an elevation from -90 to 90",
                        view);
        }
        float *angles = NEW(memory, float, 2);
        angles[0] = (float)fmod(pair[0], 360);
        angles[1] = (float)pair[1];
        description->view = angles;
    }
    return true;
}

bool read_picture_options(const arguments *line, scene *model, picture *description, failure *why) {
    const char *texture = option_text(line, "--texture");
    if (!read_camera_options(line, &model->memory, description, why)) {
        return false;
    }
    if (texture) {
        return replace_materials(texture, model, description, why);
    }
    description->materials = model->materials;
    description->textures = decode_textures(model, &model->memory);
    return true;
}

bool read_output_format(const arguments *line, const char *const *extensions, unsigned *format,
                        failure *why) {
    const char *path = option_text(line, "-o");
    if (!spares_arguments(line, path, why)) {
        return false;
    }
    describe_failure(why, "-o: %s must end in", path);
    for (*format = 0; extensions[*format]; ++*format) {
        if (has_extension(path, extensions[*format])) {
            return true;
        }
        describe_failure(why, "%s%s %s", why->message,
                         *format == 0              ? ""
                         : extensions[*format + 1] ? ","
                                                   : " or",
                         extensions[*format]);
    }
    return false;
}
