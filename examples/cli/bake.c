#include "bake/footage.h"
#include "bake/poses.h"
#include "bake_options.h"
#include "bake_report.h"
#include "base/machine.h"
#include "commands.h"
#include "gltf/write_scene.h"
#include "scene/animation.h"

#include <string.h>

enum { FILES_AT_ONCE = 8 };

static bool check_reached(const bake_request *request, const bake_outcome *outcome, failure *why) {
    const deform_bake_desc *desc = &request->fit.desc;
    const bool misses_worst = desc->max_error > 0 && outcome->fitted_worst > desc->max_error;
    const bool misses_rms = desc->max_rms_error > 0 && outcome->fitted_rms > desc->max_rms_error;
    return !(misses_worst || misses_rms) ||
           FAIL(why, "%s is not reached: %u new joints leave %.4g; allow more with %s",
                misses_worst ? "--max-error" : "--max-rms", outcome->found_joint_count,
                misses_worst ? outcome->fitted_worst : outcome->fitted_rms,
                outcome->kept_joint_count > 0 ? "--extra-joints" : "--joints");
}

static bool deliver(const bake_request *request, const bake_outcome *outcome, arena *memory,
                    failure *why) {
    byte_buffer file = {.memory = memory};
    if (!check_reached(request, outcome, why) ||
        (request->model_path && !glb_write_scene(&outcome->model, NULL, &file, why)) ||
        (request->picture_path &&
         !draw_bake_errors(outcome, request->description, request->picture_path, why)) ||
        (request->model_path && !write_file(request->model_path, file.data, file.size, why))) {
        return false;
    }
    print_bake_report(outcome);
    return true;
}

/* A file of the sequence, in its own pose. */
typedef struct frame_file {
    const bake_request *request;
    const char *path;
    bool is_first, is_read;
    scene model;
    character actor;
    failure why;
} frame_file;

static void read_frame_file(void *context, uint32_t index) {
    frame_file *file = (frame_file *)context + index;
    const scene_source source = input_source(file->request->line, file->path);
    const character_options options = {.repair_normals = file->is_first};
    failure *why = &file->why;
    file->is_read = scene_read(source, &file->model, why) &&
                    spares_bake_input(file->request, file->path, &file->model, why) &&
                    ((character_bind(&file->model, options, &file->actor, why) &&
                      character_pose(&file->actor, NULL, 0, why)) ||
                     FAIL(why, "%s: %s", file->path, why->message));
}

/* Parsing OBJ takes longer than fitting, so the threads share it. The first frame's scene is kept.
 */
static bool read_frames(const bake_request *request, uint32_t first, uint32_t count,
                        frame_file *files, footage *film, failure *why) {
    for (uint32_t i = 0; i < count; i++) {
        files[i] = (frame_file){.request = request,
                                .path = frame_path(request->line->file, first + i, film->memory),
                                .is_first = first + i == request->frames.first};
    }
    if (has_extension(request->line->file, ".obj")) {
        parallel_for(read_frame_file, files, count, NULL);
    } else { /* Some readers fork, which threads must not. */
        for (uint32_t i = 0; i < count; i++) {
            read_frame_file(files, i);
        }
    }
    bool is_done = true;
    for (frame_file *file = files; file < files + count; file++) {
        is_done =
            is_done && (file->is_read || FAIL(why, "%s", file->why.message)) &&
            (add_frame(film, &file->actor, why) || FAIL(why, "%s: %s", file->path, why->message));
        character_release(&file->actor);
        if (!file->is_first) {
            scene_release(&file->model);
        }
    }
    return is_done;
}

static bool bake_files(const bake_request *request, arena *memory, failure *why) {
    const option *const groups[] = {bake_model_options, bake_skeleton_options,
                                    method_tuning_options, choice_options, adjustment_options};
    for (size_t i = 0; i < sizeof groups / sizeof *groups; i++) {
        if (!refuse_options(request->line, groups[i], "is for a model, not numbered files", why)) {
            return false;
        }
    }
    const sequence *frames = &request->frames;
    if (!frames->given) {
        return FAIL(why, "numbered files need --frames A:B");
    }
    footage film = {.memory = memory};
    frame_file first;
    frame_file *batch = NEW(memory, frame_file, FILES_AT_ONCE);
    bool is_done =
        read_frames(request, frames->first, 1, &first, &film, why) &&
        check_footage_size(film.merged.vertex_count, frames->last - frames->first + 1, why);
    for (uint32_t frame = frames->first + 1; is_done && frame <= frames->last;
         frame += FILES_AT_ONCE) {
        const uint32_t left = frames->last - frame + 1;
        is_done = read_frames(request, frame, left < FILES_AT_ONCE ? left : FILES_AT_ONCE, batch,
                              &film, why);
    }
    bake_outcome outcome;
    is_done = is_done &&
              bake_footage(&film, request->fit.desc, frames->fps, "baked", &outcome, why) &&
              deliver(request, &outcome, memory, why);
    scene_release(&first.model);
    return is_done;
}

/* Without --frames, those of the clip or of the rig's keys, whichever lasts longer. */
static bool choose_frames(const bake_request *request, const clip *motion, sequence *frames,
                          failure *why) {
    const double duration =
        fmax(motion ? motion->duration : 0, request->fit.rig ? rig_duration(request->fit.rig) : 0);
    *frames = request->frames;
    if (!frames->given) {
        frames->last = (uint32_t)fmin(ceil(duration * frames->fps - 1e-2), 1e9);
    }
    return frames->given || motion || duration > 0 ||
           FAIL(why,
                "%s has no clip to bake; numbered files are named with ####, as in 'f_####.obj'",
                request->line->file);
}

/* Godot and others put a single pose first. */
static const clip *first_moving_clip(const scene *model) {
    for (uint32_t c = 0; c < model->clip_count; c++) {
        if (model->clips[c].duration > 0) {
            return &model->clips[c];
        }
    }
    return NULL;
}

static bool bake_new_skeleton(const bake_request *request, scene *model, bake_outcome *outcome,
                              failure *why) {
    const refit_options *fit = &request->fit;
    const clip *motion = fit->only ? fit->only : first_moving_clip(model);
    if (!refuse_options(request->line, bake_skeleton_options,
                        option_text(request->line, "--joints") ? "does not go with --joints"
                                                               : "needs a model that has a skin",
                        why)) {
        return false;
    }
    character_options look = fit->look;
    look.repair_normals = true;
    sequence frames;
    performer source = {0};
    footage film = {.memory = &model->memory};
    const character *actor = &source.player.actor;
    bool is_done = choose_frames(request, motion, &frames, why) &&
                   performer_bind(&source, model, fit->rig, look, frames.fps, why) &&
                   check_footage_size(actor->vertex_count, frames.last - frames.first + 1, why);
    for (uint32_t frame = frames.first; is_done && frame <= frames.last; frame++) {
        is_done = performer_pose(&source, motion, frame / frames.fps, why) &&
                  (add_frame(&film, actor, why) ||
                   FAIL(why, "%s: %s", request->line->file, why->message));
    }
    performer_release(&source);
    return is_done && bake_footage(&film, fit->desc, frames.fps, motion ? motion->name : "baked",
                                   outcome, why);
}

static bool bake_own_skeleton(const bake_request *request, scene *model, bake_outcome *outcome,
                              failure *why) {
    refit_options fit = request->fit;
    if (request->frames.given) {
        return FAIL(why,
                    "--frames needs --joints: with its own skeleton, a model keeps whole clips");
    }
    if (option_text(request->line, "--normal-weight")) {
        return FAIL(why, "--normal-weight needs --joints");
    }
    if (fit.rig && !follows_skeleton(fit.rig)) {
        return FAIL(why, "no node of the rig follows the skeleton; give --joints for a new one");
    }
    const bool has_clips = model->clip_count > 0;
    if (!has_clips && fit.desc.joint_count > 0) {
        warn("%s has no clips to key extra joints in, so none are added", request->line->file);
    }
    if (!has_clips || (option_text(request->line, "--extra-joints") && fit.desc.joint_count == 0)) {
        fit.desc.joint_count = 0;
        fit.desc.max_error = fit.desc.max_rms_error = 0;
    }
    return refit_character(model, &fit, &model->memory, outcome, why);
}

static bool read_rig_option(bake_request *request, scene *model, failure *why) {
    const arguments *line = request->line;
    const char *path = option_text(line, "--rig");
    if (!path) {
        return true;
    }
    if (option_text(line, "--method")) {
        return FAIL(why, "give either --method or --rig");
    }
    rig_description *rig = NEW(&model->memory, rig_description, 1);
    request->fit.rig = rig;
    bool is_read = spares_bake_input(request, path, NULL, why) &&
                   read_rig_file(input_source(line, path), &model->memory, rig, why);
    for (uint32_t i = 0; is_read && i < rig->file_count; i++) {
        is_read = spares_bake_input(request, rig->files[i], NULL, why);
    }
    if (is_read && (rig->wearer.path || rig->has_painted_cage)) {
        return FAIL(why,
                    "the rig has 'transfer' or 'painted', but a bake needs the skeleton in the "
                    "model's own file; run 'deform transfer' first");
    }
    if (is_read && rig->warp) {
        warn("the rig's texture warp moves no vertex, and is not baked");
    }
    return is_read;
}

static bool bake_model(const arguments *line, scene *model, failure *why) {
    bake_request request;
    bake_outcome outcome;
    const char *clip_name = option_text(line, "--clip");
    if (!read_bake_request(line, &model->memory, &request, why) ||
        !spares_bake_input(&request, line->file, model, why) ||
        !read_rig_option(&request, model, why) ||
        !read_method_options(line, model, &request.fit.look.skinning, why) ||
        (clip_name && !find_clip(model, clip_name, &request.fit.only, why))) {
        return false;
    }
    const bool keeps_skeleton = model->skin_count > 0 && !option_text(line, "--joints");
    return (keeps_skeleton ? bake_own_skeleton : bake_new_skeleton)(&request, model, &outcome,
                                                                    why) &&
           deliver(&request, &outcome, &model->memory, why);
}

static bool run(const arguments *line, failure *why) {
    if (!is_frame_pattern(line->file)) {
        const char *method = option_text(line, "--method");
        const bool ignores_weights = method && strcmp(method, "mos") == 0;
        return (ignores_weights ? with_unweighted_input : with_input)(line, bake_model, why);
    }
    arena memory = {0};
    bake_request request;
    const bool is_done =
        read_bake_request(line, &memory, &request, why) && bake_files(&request, &memory, why);
    arena_release(&memory);
    return is_done;
}

const command bake_command = {
    .name = "bake",
    .usage = "'FILE_####.obj' --frames A:B [--joints N] | MODEL [--method NAME | --rig RIG.json] "
             "[--extra-joints N] -o OUT",
    .summary = "Fits plain linear skinning to numbered frames, a skinning method or a rig.",
    .option_groups =
        (const option *const[]){bake_options, bake_model_options, bake_skeleton_options,
                                method_tuning_options, choice_options, adjustment_options,
                                backend_options, camera_options, input_options, NULL},
    .run = run};
