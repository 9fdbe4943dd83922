#include "commands.h"
#include "falloff_options.h"
#include "render/heat_map.h"
#include "scene/merged.h"

#include <string.h>

enum { FORMAT_TEXT, FORMAT_PNG };
enum {
    BLEND_NORMALIZE = DEFORM_BLENDING_NORMALIZE,
    BLEND_ANCHOR = DEFORM_BLENDING_ANCHOR,
    BLEND_NONE
};

static const option falloff_options[] = {
    {"-o", "OUT", "the .txt, with a line for each vertex, or the .png to write", false},
    {"--blend", "NAME", "none (default), normalize, or anchor, which adds a last column", false},
    {0},
};

typedef struct deformations {
    primitive shape;
    uint32_t count;
    deform_falloff *falloffs[MAX_GIVEN_OPTIONS + 1];
    uint32_t columns;
    float *table; /* A row for each vertex. */
} deformations;

static bool is_single_valued(const char *name) {
    static const char *const names[] = {"--control", "--metric", "--curve", "--min", "--max"};
    bool found = false;
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        found |= strcmp(name, names[i]) == 0;
    }
    return found;
}

static bool create_all(const arguments *line, const deform_surface *surface, deformations *all,
                       failure *why) {
    arguments group = {0};
    for (size_t i = 0; i <= line->count; i++) {
        if (i < line->count && strcmp(line->given[i].name, "--next") != 0) {
            const char *name = line->given[i].name;
            if (is_single_valued(name) && option_text(&group, name)) {
                return FAIL(why, "%s is given twice for one deformation", name);
            }
            group.given[group.count++] = line->given[i];
            continue;
        }
        if (!create_falloff(&group, surface, all->shape.vertex_count, &all->falloffs[all->count],
                            why)) {
            return option_text(line, "--next") &&
                   FAIL(why, "deformation %u: %s", all->count + 1, why->message);
        }
        all->count++;
        group.count = 0;
    }
    return true;
}

static bool fill_table(deformations *all, unsigned blend, arena *memory, failure *why) {
    all->columns = all->count + (blend == BLEND_ANCHOR);
    all->table = NEW(memory, float, (size_t)all->columns * all->shape.vertex_count);
    if (blend == BLEND_NONE) {
        for (uint32_t f = 0; f < all->count; f++) {
            deform_falloff_info info = {.size = sizeof info};
            deform_falloff_get_info(all->falloffs[f], &info, NULL);
            for (uint32_t i = 0; i < info.count; i++) {
                all->table[(size_t)info.vertices[i] * all->columns + f] = info.weights[i];
            }
        }
        return true;
    }
    const deform_weights_from_falloffs_desc desc = {
        .size = sizeof desc,
        .falloff_count = all->count,
        .blending = (deform_blending)blend,
        .falloffs = (const deform_falloff *const *)all->falloffs};
    deform_weights *weights = NULL;
    deform_weights_info info = {.size = sizeof info};
    deform_error error;
    if (deform_weights_from_falloffs(&desc, &weights, &error) != DEFORM_OK) {
        return FAIL(why, "%s", error.message);
    }
    deform_weights_get_info(weights, &info, NULL);
    for (size_t v = 0; v < info.vertex_count; v++) {
        for (uint32_t i = info.influences.offsets[v]; i < info.influences.offsets[v + 1]; i++) {
            all->table[v * all->columns + ((const uint32_t *)info.influences.joints.data)[i]] =
                ((const float *)info.influences.weights.data)[i];
        }
    }
    deform_weights_destroy(weights);
    return true;
}

/* One deformation is a heat map; several get a colour each, and the anchor's share stays grey. */
static bool draw(const arguments *line, const deformations *all, arena *memory, failure *why) {
    const size_t count = (size_t)all->count * all->shape.vertex_count;
    uint32_t *joints = NEW(memory, uint32_t, count);
    float *weights = NEW(memory, float, count);
    for (size_t i = 0; i < count; i++) {
        joints[i] = (uint32_t)(i % all->count);
        weights[i] = all->table[i / all->count * all->columns + i % all->count];
    }
    panel content = all->count == 1 ? heat_panel(&all->shape, weights, 1, memory)
                                    : color_panel(&all->shape,
                                                  influence_colors(joints, weights, all->count,
                                                                   all->shape.vertex_count, memory),
                                                  memory);
    content.caption =
        all->count == 1 ? "blue 0, yellow 1, a line every 0.1" : "a colour for each deformation";
    picture description = {.panel_count = 1, .panels = &content};
    use_heat_material(&description, 10, memory);
    return read_camera_options(line, memory, &description, why) &&
           save_picture(&description, option_text(line, "-o"), why);
}

static bool write_table(const arguments *line, const deformations *all, arena *memory,
                        failure *why) {
    byte_buffer text = {.memory = memory};
    for (size_t i = 0; i < (size_t)all->columns * all->shape.vertex_count; i++) {
        buffer_print(&text, "%.9g%c", all->table[i], (i + 1) % all->columns ? ' ' : '\n');
    }
    return write_file(option_text(line, "-o"), text.data, text.size, why);
}

static bool weigh(const arguments *line, scene *model, failure *why) {
    static const char *const extensions[] = {".txt", ".png", NULL};
    static const char *const blends[] = {"normalize", "anchor", "none", NULL};
    unsigned format = FORMAT_TEXT;
    unsigned blend = BLEND_NONE;
    deformations all = {0};
    deform_surface *surface = NULL;
    const bool done =
        read_output_format(line, extensions, &format, why) &&
        option_choice(line, "--blend", blends, &blend, why) &&
        merge_scene(model, &all.shape, why) && create_surface(&all.shape, &surface, why) &&
        create_all(line, surface, &all, why) && fill_table(&all, blend, &model->memory, why) &&
        (format == FORMAT_PNG ? draw : write_table)(line, &all, &model->memory, why);
    for (uint32_t f = 0; f < all.count; f++) {
        deform_falloff_destroy(all.falloffs[f]);
    }
    deform_surface_destroy(surface);
    return done;
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, weigh, why);
}

const command falloff_command = {"falloff",
                                 "MESH --focal REGION --falloff REGION [--next ...] -o OUT",
                                 "Computes weights that fade between marked regions.",
                                 (const option *const[]){falloff_options, deformation_options,
                                                         camera_options, input_options, NULL},
                                 run,
                                 READS_ONE_FILE};
