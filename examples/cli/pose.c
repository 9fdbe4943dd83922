#include "base/machine.h"
#include "commands.h"

#include "method_options.h"
#include "posed_output.h"
#include "sequence.h"

#include <string.h>

static const option pose_options[] = {
    {"-o", "OUT", "the .obj, .glb or .png to write", false},
    {"--method", "NAME", "lbs (default), dqs, links, or mos, which ignores the file's weights",
     false},
    {"--cooked", "FILE", "load the bindings that 'cook' wrote, whatever their method", false},
    {"--normals", "MODE", "scale-correct (default), blended, heaviest-joint or recompute", false},
    {0},
};

typedef struct posing {
    posed_output output;
    moment when;
    sequence frames;
    character actor;
} posing;

static bool write_pose(posing *work, double time, const char *path, failure *why) {
    return character_pose(&work->actor, work->when.motion, time, why) &&
           write_posed(&work->output, &work->actor, path, why);
}

/* The camera frames the whole clip, so it holds still and the pieces of a split bake match. */
static bool measure_clip(posing *work, deform_box *bounds, failure *why) {
    enum { STEPS = 64 };
    const clip *motion = work->when.motion;
    for (int step = 0; step <= STEPS; step++) {
        if (!character_pose(&work->actor, motion,
                            motion ? (double)motion->duration * step / STEPS : 0, why)) {
            return false;
        }
        character_extend_bounds(&work->actor, bounds);
    }
    return true;
}

static bool write_sequence(posing *work, const char *pattern, failure *why) {
    deform_box bounds = EMPTY_BOX;
    bool written = !work->output.is_picture || measure_clip(work, &bounds, why);
    work->output.description.frame = &bounds;
    for (uint32_t frame = work->frames.first; written && frame <= work->frames.last; frame++) {
        arena memory = {0};
        const char *path = frame_path(pattern, frame, &memory);
        written = write_pose(work, frame / work->frames.fps, path, why);
        if (written) {
            report_frame(&work->frames, frame, path);
        }
        arena_release(&memory);
    }
    work->output.description.frame = NULL;
    return written;
}

static bool read_character_options(const arguments *line, character_options *options,
                                   failure *why) {
    enum { RECOMPUTE = 3 };
    static const char *const modes[] = {"scale-correct", "blended", "heaviest-joint", "recompute",
                                        NULL};
    unsigned mode = DEFORM_NORMALS_SCALE_CORRECT;
    if (!option_choice(line, "--normals", modes, &mode, why)) {
        return false;
    }
    options->recompute_normals = mode == RECOMPUTE;
    options->normal_mode =
        mode == RECOMPUTE ? DEFORM_NORMALS_SCALE_CORRECT : (deform_normal_mode)mode;
    options->scheduler.parallel_for = parallel_for;
    return read_backend(line, &options->backend, why);
}

static bool has_mos(const cooked_file *file) {
    for (size_t i = 0; i < file->count; i++) {
        if (binding_kind(&file->records[i]) == DEFORM_SAVED_MOS) {
            return true;
        }
    }
    return false;
}

/* Asked before the model is read. A bad file is reported later, with the other options. */
static bool is_cooked_mos(const arguments *line) {
    const char *path = option_text(line, "--cooked");
    arena memory = {0};
    cooked_file file;
    failure ignored;
    const bool found = path && read_cooked(path, &memory, &file, &ignored) && has_mos(&file);
    arena_release(&memory);
    return found;
}

/* The file decides the method. */
static bool read_cooked_option(const arguments *line, scene *model, character_options *options,
                               failure *why) {
    const char *path = option_text(line, "--cooked");
    if (!path) {
        return true;
    }
    if (option_text(line, "--method")) {
        return FAIL(why, "--method was settled when %s was cooked", path);
    }
    if (!refuse_options(line, method_tuning_options, "belongs to 'cook', not with --cooked", why) ||
        !refuse_options(line, choice_options, "belongs to 'cook', not with --cooked", why) ||
        !read_cooked(path, &model->memory, &options->cooked, why)) {
        return false;
    }
    options->cooked_morphs = take_morphs(&options->cooked);
    options->skinning.method = has_mos(&options->cooked) ? DEFORM_FIGURE_MOS : DEFORM_FIGURE_LINEAR;
    return true;
}

static bool pose(const arguments *line, scene *model, failure *why) {

    posing work = {0};
    character_options options = {0};
    if (!read_posed_output(line, model, &work.output, why) ||
        !read_character_options(line, &options, why) ||
        !read_cooked_option(line, model, &options, why) ||
        !read_method_options(line, model, &options.skinning, why) ||
        !read_sequence(line, &work.frames, why) || !read_moment(line, model, &work.when, why)) {
        return false;
    }
    options.repair_normals = work.output.is_picture && !option_text(line, "--normals");
    const char *path = option_text(line, "-o");
    const bool written = character_bind(model, options, &work.actor, why) &&
                         (work.frames.given ? write_sequence(&work, path, why)
                                            : write_pose(&work, work.when.time, path, why));
    character_release(&work.actor);
    return written;
}

static bool run(const arguments *line, failure *why) {
    const char *method = option_text(line, "--method");
    const bool ignores_weights = (method && strcmp(method, "mos") == 0) || is_cooked_mos(line);
    return (ignores_weights ? with_unweighted_input : with_input)(line, pose, why);
}

const command pose_command = {
    "pose",
    "FILE [--clip NAME|INDEX] [--time SECONDS | --frames A:B --fps N] [--method NAME] [--backend "
    "NAME] -o OUT",
    "Poses a model and writes it as .obj, .glb or .png.",
    (const option *const[]){pose_options, moment_options, sequence_options, method_tuning_options,
                            choice_options, adjustment_options, backend_options, camera_options,
                            texture_options, input_options, NULL},
    run,
    READS_ONE_FILE};
