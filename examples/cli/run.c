#include "base/machine.h"
#include "clothes/dressing.h"
#include "commands.h"
#include "posed_output.h"
#include "rig/misses.h"
#include "run_warp.h"
#include "sequence.h"

#include <math.h>

enum { MAX_STEPS = 1000000 };

static const option run_options[] = {
    {"-o", "OUT", "the .obj, .glb or .png to write; or for a warp, the .txt", false},
    {0},
};

typedef struct performance {
    rig_description rig;
    rig_player player;
    posed_output output;
    moment when;
    sequence frames;
    bool is_warp_text;
} performance;

/* Springs run from time 0 a frame at a time, so that the pieces of a split bake match. */
static bool go_to(performance *work, double time, failure *why) {
    const double fps = work->frames.fps;
    const double step_count = work->rig.has_springs ? ceil(time * fps - 1e-6) : 0;
    if (step_count > MAX_STEPS) {
        return FAIL(why, "jiggle or a relaxer would need %g steps, past the limit of %d",
                    step_count, MAX_STEPS);
    }
    for (int step = 0; step < step_count; step++) {
        if (!player_pose(&work->player, work->when.motion, step / fps, step > 0 ? 1 / fps : 0,
                         why)) {
            return false;
        }
    }
    return player_pose(&work->player, work->when.motion, time,
                       step_count > 0 ? time - (step_count - 1) / fps : 0, why);
}

static bool write_result(const performance *work, const char *path, failure *why) {
    for (uint32_t i = 0; i < work->rig.file_count; i++) {
        if (is_same_file(path, work->rig.files[i])) {
            return FAIL(why, "%s is a file of the rig, which would be lost", path);
        }
    }
    if (is_same_file(path, work->output.line->leading_file)) {
        return FAIL(why, "%s is the rig, which would be lost", path);
    }
#if defined(DEFORM_WITH_WARP)
    if (work->rig.warp) {
        return write_rig_warp(&work->output, &work->player, path, why);
    }
#endif
    return write_posed(&work->output, &work->player.actor, path, why);
}

/* Without a pattern it only measures the frames, for the camera. */
static bool play(performance *work, const char *pattern, deform_box *bounds, failure *why) {
    const sequence *frames = &work->frames;
    bool played = go_to(work, frames->first / frames->fps, why);
    for (uint32_t frame = frames->first; played && frame <= frames->last; frame++) {
        arena memory = {0};
        const char *path = pattern ? frame_path(pattern, frame, &memory) : NULL;
        played =
            (frame == frames->first || player_pose(&work->player, work->when.motion,
                                                   frame / frames->fps, 1 / frames->fps, why)) &&
            (!path || write_result(work, path, why));
        if (played && path) {
            report_frame(frames, frame, path);
        } else if (played) {
            character_extend_bounds(&work->player.actor, bounds);
        }
        arena_release(&memory);
    }
    return played;
}

static bool read_output(const arguments *line, scene *model, performance *work, failure *why) {
    const char *path = option_text(line, "-o");
    work->is_warp_text = work->rig.warp && path && has_extension(path, ".txt");
    work->output.line = line;
    return work->is_warp_text || read_posed_output(line, model, &work->output, why);
}

static bool perform(const arguments *line, rig_description rig, scene *model, failure *why) {
    performance work = {.rig = rig};
    character_options options = {.scheduler.parallel_for = parallel_for};
    const char *path = option_text(line, "-o");
    const char *clip_name = option_text(line, "--clip");
    work.rig.cage_clip = clip_name;
    const bool moves_model = clip_name && !(rig.has_painted_cage && model->clip_count == 0);
    if (!read_backend(line, &options.backend, why) || !read_sequence(line, &work.frames, why) ||
        !(moves_model ? read_moment(line, model, &work.when, why)
                      : option_number(line, "--time", -1e9, 1e9, &work.when.time, why)) ||
        !read_output(line, model, &work, why)) {
        return false;
    }
    options.repair_normals = work.output.is_picture;
    deform_box bounds = EMPTY_BOX;
    work.output.description.frame = work.frames.given ? &bounds : NULL;
    const bool written =
        player_bind(&work.player, &work.rig, model, options, why) &&
        (work.frames.given ? (!work.output.is_picture || play(&work, NULL, &bounds, why)) &&
                                 play(&work, path, NULL, why)
                           : go_to(&work, work.when.time, why) && write_result(&work, path, why));
    if (written) {
        warn_of_misses(&work.player);
    }
    player_release(&work.player);
    return written;
}

/* The rig works on the garment as 'deform transfer' would write it. */
static bool perform_dressed(const arguments *line, rig_description rig, scene *garment,
                            failure *why) {
    const char *path = option_text(line, "-o");
    scene wearer;
    dressing result = {0};
    bool is_done = scene_read(rig.wearer, &wearer, why) &&
                   (!path || spares_inputs(line, &wearer, path, why)) &&
                   dress(garment, &wearer, rig.fitting, false, &result, why);
    if (is_done) {
        scene model = dressed_scene(&result, garment);
        is_done = perform(line, rig, &model, why);
        arena_release(&model.memory);
    }
    release_dressing(&result);
    scene_release(&wearer);
    return is_done;
}

static bool read_and_perform(const arguments *line, scene *model, failure *why) {
    rig_description rig;
    return read_rig_file(input_source(line, line->leading_file), &model->memory, &rig, why) &&
           (rig.wearer.path ? perform_dressed : perform)(line, rig, model, why);
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, read_and_perform, why);
}

const command run_command = {
    .name = "run",
    .usage = "RIG.json MODEL [--clip NAME|INDEX] [--time SECONDS | --frames A:B --fps N] -o OUT",
    .summary = "Sends a model through a rig of deformers.",
    .option_groups =
        (const option *const[]){run_options, moment_options, sequence_options, backend_options,
                                camera_options, texture_options, input_options, NULL},
    .run = run,
    .files = READS_TWO_FILES};
