#include "wrapping.h"

#include "rig/description.h"

const option cage_options[] = {
    {"--cage", "REST", "the cage, as it lies round the model", false},
    {"--scheme", "NAME", "catmull-clark (default) or loop", false},
    {"--level", "N", "subdivisions of the cage, 1 to 10 (by default up to 4, as it needs)", false},
    {0},
};

bool read_named_cage(const arguments *line, const char *name, arena *memory, deform_part *cage,
                     failure *why) {
    const scene_source source = input_source(line, option_text(line, name));
    if (!source.path) {
        return FAIL(why, "%s is missing", name);
    }
    return read_cage(source, memory, cage, why) || FAIL(why, "%s: %s", name, why->message);
}

bool wrapping_begin(wrapping *work, const arguments *line, scene *model, character_options options,
                    failure *why) {
    static const char *const schemes[] = {"catmull-clark", "loop", NULL};
    unsigned scheme = DEFORM_SCHEME_CATMULL_CLARK;
    *work = (wrapping){.settings = {.size = sizeof work->settings, .cage = &work->cage}};
    if (!option_choice(line, "--scheme", schemes, &scheme, why) ||
        !option_count(line, "--level", 1, DEFORM_MAX_LEVELS, &work->settings.level, why) ||
        !read_named_cage(line, "--cage", &model->memory, &work->cage, why) ||
        !character_bind(model, options, &work->actor, why) ||
        !character_pose(&work->actor, NULL, 0, why) ||
        !describe_parts(&work->actor, false, &work->model, why)) {
        return false;
    }
    work->settings.scheme = (deform_scheme)scheme;
    const deform_node item = {
        .size = sizeof item, .name = "wrap", .module = deform_wrap_module(&work->settings)};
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
