#include "base/machine.h"
#include "commands.h"
#include "cooked_info.h"
#include "method_options.h"
#include "scene/cooked_morphs.h"
#include "wrapping.h"

#include <stdio.h>
#include <string.h>

static const option cook_options[] = {
    {"-o", "OUT", "the .deform to write", false},
    {"--method", "NAME", "lbs (default), dqs, links, mos, or wrap, which --cage implies", false},
    {0},
};

typedef struct cooking {
    character_options options;
    byte_buffer file;
    size_t record_count;
    double bind_seconds, load_seconds;
} cooking;

static deform_status save_figure(const void *object, const deform_save_job *job,
                                 deform_error *error) {
    return deform_figure_save(object, job, error);
}

static deform_status save_morph(const void *object, const deform_save_job *job,
                                deform_error *error) {
    return deform_morph_save(object, job, error);
}

static deform_status save_wrap(const void *object, const deform_save_job *job,
                               deform_error *error) {
    return deform_character_save(object, 0, job, error);
}

static bool append_record(cooking *work, save_call save, const void *object, const char *name,
                          uint32_t following_count, failure *why) {
    arena scratch = {0};
    deform_error error;
    byte_span record;
    const deform_save_job job = {.name = name, .following_count = following_count};
    const bool is_saved = save_record(save, object, job, &scratch, &record, &error) == DEFORM_OK;
    if (is_saved) {
        buffer_append(&work->file, record.data, record.size);
    }
    arena_release(&scratch);
    work->record_count++;
    return is_saved || FAIL(why, "%s: %s", name, error.message);
}

static const char *name_of_part(const scene *model, const part *piece, arena *memory) {
    const node *owner = &model->nodes[piece->node];
    return arena_format(memory, "nodes[%u].primitives[%td]%s%.900s", piece->node,
                        piece->shape - model->meshes[owner->mesh].primitives,
                        *owner->name ? " " : "", owner->name);
}

/* A group is named after its first part. Morphs come last, so a reader of skins can stop early. */
static bool append_records(cooking *work, const character *actor, failure *why) {
    uint32_t left = actor->group_count + count_morphed_parts(actor);
    for (const part_group *group = actor->groups; group < actor->groups + actor->group_count;
         group++) {
        const char *name =
            name_of_part(actor->model, &actor->parts[*group->parts], work->file.memory);
        if (!append_record(work, save_figure, group->figure, name, --left, why)) {
            return false;
        }
    }
    for (const part *piece = actor->parts; piece < actor->parts + actor->part_count; piece++) {
        if (piece->morph &&
            !append_record(work, save_morph, piece->morph,
                           name_of_part(actor->model, piece, work->file.memory), --left, why)) {
            return false;
        }
    }
    return actor->part_count > 0 || FAIL(why, "the scene has no vertices to bind");
}

static bool cook_skins(const arguments *line, scene *model, cooking *work, failure *why) {
    character actor = {0};
    cooked_file written;
    double start = seconds_now();
    bool is_done = refuse_options(line, cage_options, "needs --method wrap", why) &&
                   read_method_options(line, model, &work->options.skinning, why) &&
                   character_bind(model, work->options, &actor, why);
    work->bind_seconds = seconds_now() - start;
    is_done =
        is_done && append_records(work, &actor, why) &&
        split_cooked((byte_span){work->file.data, work->file.size}, &model->memory, &written, why);
    character_release(&actor);
    start = seconds_now();
    is_done = is_done && check_loading(&written, work->options.backend, why);
    work->load_seconds = seconds_now() - start;
    return is_done;
}

static bool time_binding(wrapping *wrap, const deform_bytes *saved, double *seconds, failure *why) {
    const double start = seconds_now();
    const bool is_bound = wrapping_bind(wrap, saved, why);
    *seconds = seconds_now() - start;
    return is_bound;
}

static bool cook_wrap(const arguments *line, scene *model, cooking *work, failure *why) {
    wrapping wrap = {0};
    /* The record holds the model as posed, and backends round a pose differently. */
    const deform_backend binding_backend = work->options.backend;
    work->options.backend = DEFORM_BACKEND_SCALAR;
    bool is_done = refuse_options(line, method_tuning_options, "does not apply to a wrap", why) &&
                   refuse_options(line, choice_options, "does not apply to a wrap", why) &&
                   wrapping_begin(&wrap, line, model, work->options, NULL, why);
    wrap.actor.options.backend = binding_backend;
    is_done = is_done && time_binding(&wrap, NULL, &work->bind_seconds, why) &&
              append_record(work, save_wrap, wrap.bound, "wrap", 0, why) &&
              time_binding(&wrap, &(deform_bytes){work->file.data, work->file.size},
                           &work->load_seconds, why);
    wrapping_release(&wrap);
    return is_done;
}

static bool cook(const arguments *line, scene *model, failure *why) {
    enum { WRAP = DEFORM_FIGURE_MOS + 1 };
    static const char *const methods[] = {"lbs", "dqs", "links", "mos", "wrap", NULL};
    static const char *const extensions[] = {".deform", NULL};
    const char *path = option_text(line, "-o");
    cooking work = {.options.scheduler.parallel_for = parallel_for, .file.memory = &model->memory};
    unsigned method = option_text(line, "--cage") ? WRAP : DEFORM_FIGURE_LINEAR;
    unsigned format = 0;
    if (!read_output_format(line, extensions, &format, why) ||
        !option_choice(line, "--method", methods, &method, why) ||
        !read_backend(line, &work.options.backend, why) ||
        !(method == WRAP ? cook_wrap : cook_skins)(line, model, &work, why) ||
        !write_file(path, work.file.data, work.file.size, why)) {
        return false;
    }
    printf("%zu record%s, %zu bytes; bound in %.1f ms, loaded in %.1f ms\n", work.record_count,
           work.record_count == 1 ? "" : "s", work.file.size, 1e3 * work.bind_seconds,
           1e3 * work.load_seconds);
    return true;
}

static bool run(const arguments *line, failure *why) {
    const char *method = option_text(line, "--method");
    const bool ignores_weights = method && strcmp(method, "mos") == 0;
    return (ignores_weights ? with_unweighted_input : with_input)(line, cook, why);
}

const command cook_command = {
    .name = "cook",
    .usage = "FILE [--method NAME] [--cage REST.obj] -o OUT.deform",
    .summary = "Binds a model and saves the bindings and morph targets, for a program to load.",
    .option_groups = (const option *const[]){cook_options, method_tuning_options, choice_options,
                                             cage_options, backend_options, input_options, NULL},
    .run = run};
