#include "base/machine.h"
#include "commands.h"
#include "gltf/write_pose.h"
#include "method_options.h"
#include "obj/write.h"
#include "sequence.h"

#include <string.h>

enum { FORMAT_OBJ, FORMAT_GLB, FORMAT_PNG };

static const option pose_options[] = {
    {"-o", "OUT", "the .obj, .glb or .png to write", false},
    {"--method", "NAME", "lbs (default), dqs, links, or mos, which ignores the file's weights",
     false},
    {"--normals", "MODE", "scale-correct (default), blended, heaviest-joint or recompute", false},
    {0},
};

typedef struct posing {
    const arguments *line;
    unsigned format;
    moment when;
    sequence frames;
    picture description;
    character actor;
} posing;

static bool write_pose(posing *work, double time, const char *path, failure *why) {
    if (is_same_file(path, work->line->file)) {
        return FAIL(why, "%s is the input, which would be lost", path);
    }
    if (!character_pose(&work->actor, work->when.motion, time, why)) {
        return false;
    }
    arena memory = {0};
    byte_buffer file = {.memory = &memory};
    bool written = false;
    if (work->format == FORMAT_PNG) {
        const panel content = character_panel(&work->actor, false, &memory);
        picture description = work->description;
        description.panel_count = 1;
        description.panels = &content;
        written = save_picture(&description, path, why);
    } else if (work->format == FORMAT_OBJ) {
        obj_write_pose(&work->actor, &file);
        written = write_file(path, file.data, file.size, why);
    } else {
        written =
            glb_write_pose(&work->actor, &file, why) && write_file(path, file.data, file.size, why);
    }
    arena_release(&memory);
    return written;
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
    bool written = work->format != FORMAT_PNG || measure_clip(work, &bounds, why);
    work->description.frame = &bounds;
    for (uint32_t frame = work->frames.first; written && frame <= work->frames.last; frame++) {
        arena memory = {0};
        const char *path = frame_path(pattern, frame, &memory);
        written = write_pose(work, frame / work->frames.fps, path, why);
        if (written) {
            report_frame(&work->frames, frame, path);
        }
        arena_release(&memory);
    }
    work->description.frame = NULL;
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

static bool pose(const arguments *line, scene *model, failure *why) {
    static const char *const extensions[] = {".obj", ".glb", ".png", NULL};
    posing work = {.line = line};
    character_options options = {0};
    if (!read_output_format(line, extensions, &work.format, why) ||
        !read_character_options(line, &options, why) ||
        !read_method_options(line, model, &options.skinning, why) ||
        !read_sequence(line, &work.frames, why) || !read_moment(line, model, &work.when, why) ||
        (work.format == FORMAT_PNG && !read_picture_options(line, model, &work.description, why))) {
        return false;
    }
    options.repair_normals = work.format == FORMAT_PNG && !option_text(line, "--normals");
    const char *path = option_text(line, "-o");
    const bool written = character_bind(model, options, &work.actor, why) &&
                         (work.frames.given ? write_sequence(&work, path, why)
                                            : write_pose(&work, work.when.time, path, why));
    character_release(&work.actor);
    return written;
}

static bool run(const arguments *line, failure *why) {
    const char *method = option_text(line, "--method");
    return (method && strcmp(method, "mos") == 0 ? with_unweighted_input : with_input)(line, pose,
                                                                                       why);
}

const command pose_command = {
    "pose",
    "FILE [--clip NAME|INDEX] [--time SECONDS | --frames A:B --fps N] [--method NAME] [--backend "
    "NAME] -o OUT",
    "Poses a model and writes it as .obj, .glb or .png.",
    (const option *const[]){pose_options, moment_options, sequence_options, method_tuning_options,
                            backend_options, camera_options, texture_options, input_options, NULL},
    run,
    false};
