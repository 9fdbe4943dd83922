#include "commands.h"
#include "render/heat_map.h"
#include "scene/merged.h"
#include "vertex_lists.h"

#include <string.h>

enum { FORMAT_TEXT, FORMAT_PNG };

static const option distance_options[] = {
    {"--from", "VERTEX", "a source, from 0; or several, as in 3,7,20-29", true},
    {"-o", "OUT", "the .txt, with a line for each vertex, or the .png to write", false},
    {0},
};

static bool read_sources(const arguments *line, uint32_t vertex_count, arena *memory,
                         deform_surface_distance_job *job, failure *why) {
    bool *marks = NEW(memory, bool, vertex_count);
    for (size_t i = 0; i < line->count; i++) {
        if (strcmp(line->given[i].name, "--from") == 0 &&
            !mark_listed(line->given[i].value, vertex_count, marks, why)) {
            return FAIL(why, "--from: %s", why->message);
        }
    }
    job->sources = list_marked(marks, vertex_count, &job->source_count, memory);
    return job->source_count > 0 || FAIL(why, "--from VERTEX is missing");
}

static bool draw(const arguments *line, const primitive *shape,
                 const deform_surface_distance_job *job, arena *memory, failure *why) {
    enum { BANDS = 30 };
    static const char *const labels[] = {"Across the surface", "Along edges", "Through space"};
    float farthest = 0;
    for (uint32_t v = 0; v < shape->vertex_count; v++) {
        farthest = isfinite(job->distances[v]) ? fmaxf(farthest, job->distances[v]) : farthest;
    }
    panel content = heat_panel(shape, job->distances, farthest, memory);
    content.label = labels[job->metric];
    content.caption =
        arena_format(memory, "blue 0, yellow %.4g, a line every %.3g", farthest, farthest / BANDS);
    picture description = {.panel_count = 1, .panels = &content};
    use_heat_material(&description, BANDS, memory);
    return read_camera_options(line, memory, &description, why) &&
           save_picture(&description, option_text(line, "-o"), why);
}

static bool measure(const arguments *line, scene *model, failure *why) {
    static const char *const extensions[] = {".txt", ".png", NULL};
    arena *memory = &model->memory;
    unsigned format = FORMAT_TEXT;
    primitive shape;
    deform_surface *surface = NULL;
    deform_surface_distance_job job = {.size = sizeof job};
    if (!read_output_format(line, extensions, &format, why) ||
        !read_metric(line, &job.metric, why) || !merge_scene(model, &shape, why) ||
        !read_sources(line, shape.vertex_count, memory, &job, why) ||
        !create_surface(&shape, &surface, why)) {
        return false;
    }
    job.distances = NEW(memory, float, shape.vertex_count);
    deform_error error;
    const deform_status status = deform_surface_distance(surface, &job, &error);
    deform_surface_destroy(surface);
    if (status != DEFORM_OK) {
        return FAIL(why, "%s", error.message);
    }
    if (format == FORMAT_PNG) {
        return draw(line, &shape, &job, memory, why);
    }
    byte_buffer text = {.memory = memory};
    for (uint32_t v = 0; v < shape.vertex_count; v++) {
        buffer_print(&text, isfinite(job.distances[v]) ? "%.9g\n" : "inf\n", job.distances[v]);
    }
    return write_file(option_text(line, "-o"), text.data, text.size, why);
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, measure, why);
}

const command distance_command = {
    "distance",
    "MESH --from VERTEX [--metric surface|edges|space] -o OUT",
    "Measures every vertex's distance from the nearest source.",
    (const option *const[]){distance_options, metric_options, camera_options, input_options, NULL},
    run,
    READS_ONE_FILE};
