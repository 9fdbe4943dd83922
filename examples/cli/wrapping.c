#include "wrapping.h"

#include "rig/description.h"

#include <stdio.h>

const option cage_options[] = {
    {"--cage", "REST", "the cage, as it lies round the model", false},
    {"--bind", "HOW", "surface, volume, or auto (default): volume if the model lies deep inside",
     false},
    {"--scheme", "NAME", "catmull-clark (default) or loop", false},
    {"--level", "N", "subdivisions of the cage, 1 to 10 (by default up to 4, as it needs)", false},
    {"--sites", "N", "blend the nearest 1 (default) to 16 faces of the cage", false},
    {"--scale-offsets", NULL, "let the model's height above the cage grow with the cage", false},
    {0},
};

static const option *const surface_options = cage_options + 2;

enum { BIND_AUTO, BIND_SURFACE, BIND_VOLUME };

bool read_named_cage(const arguments *line, const char *name, arena *memory, deform_part *cage,
                     failure *why) {
    const scene_source source = input_source(line, option_text(line, name));
    if (!source.path) {
        return FAIL(why, "%s is missing", name);
    }
    return read_cage(source, memory, cage, why) || FAIL(why, "%s: %s", name, why->message);
}

static bool has_surface_option(const arguments *line) {
    for (const option *each = surface_options; each->name; each++) {
        if (option_text(line, each->name)) {
            return true;
        }
    }
    return false;
}

static bool measure_fit(wrapping *work, deform_cage_fit *fit, failure *why) {
    byte_buffer positions = {.memory = &work->actor.memory};
    deform_cage_measure_job job = {.size = sizeof job, .cage = work->cage.mesh};
    for (uint32_t i = 0; i < work->actor.part_count; i++) {
        const deform_mesh *piece = &work->model.parts[i].mesh;
        buffer_append(&positions, piece->positions.data, sizeof(float[3]) * piece->vertex_count);
        job.model.vertex_count += piece->vertex_count;
    }
    job.model.positions.data = positions.data;
    deform_error error;
    return deform_cage_measure(&job, fit, &error) == DEFORM_OK || FAIL(why, "%s", error.message);
}

static bool choose_binding(wrapping *work, const arguments *line, const deform_bytes *saved,
                           bool *is_volume, failure *why) {
    static const char *const ways[] = {"auto", "surface", "volume", NULL};
    unsigned way = BIND_AUTO;
    deform_saved_info record = {.size = sizeof record};
    deform_cage_fit fit = {.size = sizeof fit};
    if (!option_choice(line, "--bind", ways, &way, why)) {
        return false;
    }
    *is_volume = way == BIND_VOLUME;
    if (way != BIND_AUTO || has_surface_option(line)) {
        return !*is_volume || refuse_options(line, surface_options, "needs --bind surface", why);
    }
    if (saved) {
        *is_volume = deform_saved_get_info(*saved, &record, NULL) == DEFORM_OK &&
                     record.kind == DEFORM_SAVED_CAGE;
        return true;
    }
    if (!measure_fit(work, &fit, why)) {
        return false;
    }
    *is_volume = fit.wants_volume;
    if (*is_volume) {
        printf("%.0f%% of the model lies deep in the cage, so it is bound to the cage's volume; "
               "--bind surface wraps it to the surface\n",
               100.0 * fit.deep_share);
    }
    return true;
}

bool wrapping_begin(wrapping *work, const arguments *line, scene *model, character_options options,
                    const deform_bytes *saved, failure *why) {
    static const char *const schemes[] = {"catmull-clark", "loop", NULL};
    unsigned scheme = DEFORM_SCHEME_CATMULL_CLARK;
    bool is_volume = false;
    *work = (wrapping){
        .settings = {.size = sizeof work->settings,
                     .cage = &work->cage,
                     .scales_offsets = option_text(line, "--scale-offsets") != NULL},
        .volume = {.size = sizeof work->volume, .cage = &work->cage, .omits_slopes = true}};
    if (!option_choice(line, "--scheme", schemes, &scheme, why) ||
        !option_count(line, "--level", 1, DEFORM_MAX_LEVELS, &work->settings.level, why) ||
        !option_count(line, "--sites", 1, DEFORM_MAX_WRAP_SITES, &work->settings.site_count, why) ||
        !read_named_cage(line, "--cage", &model->memory, &work->cage, why) ||
        !character_bind(model, options, &work->actor, why) ||
        !character_pose(&work->actor, NULL, 0, why) ||
        !describe_parts(&work->actor, false, &work->model, why) ||
        !choose_binding(work, line, saved, &is_volume, why)) {
        return false;
    }
    work->settings.scheme = (deform_scheme)scheme;
    const deform_node item = {.size = sizeof item,
                              .name = "wrap",
                              .module = is_volume ? deform_cage_module(&work->volume)
                                                  : deform_wrap_module(&work->settings)};
    const deform_rig_desc desc = {.size = sizeof desc, .nodes = &item, .node_count = 1};
    deform_error error;
    return deform_rig_create(&desc, &work->rig, &error) == DEFORM_OK ||
           FAIL(why, "%s", error.message);
}

bool wrapping_bind(wrapping *work, const deform_bytes *saved, failure *why) {
    const character *actor = &work->actor;
    deform_character_desc desc = {.size = sizeof desc,
                                  .rig = work->rig,
                                  .parts = work->model.parts,
                                  .part_count = actor->part_count,
                                  .backend = actor->options.backend,
                                  .scheduler = actor->options.scheduler,
                                  .saved = saved};
    for (uint32_t i = 0; i < actor->part_count; i++) {
        desc.has_normals |= actor->parts[i].normals != NULL;
    }
    deform_character_destroy(work->bound);
    work->bound = NULL;
    deform_error error;
    return deform_character_create(&desc, &work->bound, &error) == DEFORM_OK ||
           FAIL(why, "%s", error.message);
}

void wrapping_release(wrapping *work) {
    deform_character_destroy(work->bound);
    deform_rig_destroy(work->rig);
    character_release(&work->actor);
}
