#include "bake_options.h"

#include "base/machine.h"

const option bake_options[] = {
    {"-o", "OUT", "the .glb to write, or a .png that shows where the error lies", false},
    {"--errors", "PNG", "write that picture as well as the .glb", false},
    {"--joints", "N", "find a new skeleton of up to N joints (default 32, if there is none)",
     false},
    {"--max-influences", "N", "joints on one vertex, 1 to 8 (default 4)", false},
    {"--max-error", "DISTANCE", "find how many joints keep every vertex this close", false},
    {"--max-rms", "DISTANCE", "likewise, for the root mean square of the error", false},
    {"--smoothness", "FACTOR", "more gives smoother weights and a larger error (default 1)", false},
    {"--normal-weight", "FACTOR",
     "new skeleton: more gives truer shading and a larger error (default 1)", false},
    {"--frames", "A:B", "the frames to bake to a new skeleton; #### in FILE takes the number",
     false},
    {"--fps", "N", "frames a second, and keys of the new joints (default 24)", false},
    {0},
};

const option bake_model_options[] = {
    {"--method", "NAME", "what to imitate: lbs (default), dqs, links or mos", false},
    {"--rig", "RIG.json", "imitate a rig of deformers instead", false},
    {"--clip", "NAME|INDEX", "fit only this clip; by default all, or for a new skeleton the first",
     false},
    {0},
};

const option bake_skeleton_options[] = {
    {"--extra-joints", "N", "add up to N joints to the model's skeleton (default 0)", false},
    {"--poses", "N", "about how many poses to fit that skeleton to (default 128)", false},
    {"--random-poses", "N", "fit N generated poses too, for IK and ragdolls (default 0)", false},
    {0},
};

static bool read_bake_outputs(const arguments *line, arena *memory, bake_request *request,
                              failure *why) {
    enum { FORMAT_GLB, FORMAT_PNG };
    static const char *const extensions[] = {".glb", ".png", NULL};
    unsigned format = FORMAT_GLB;
    const char *errors = option_text(line, "--errors");
    if (!read_output_format(line, extensions, &format, why)) {
        return false;
    }
    if (errors && (format == FORMAT_PNG || !has_extension(errors, ".png"))) {
        return FAIL(why, "--errors takes a .png, to go with a .glb from -o");
    }
    request->model_path = format == FORMAT_GLB ? option_text(line, "-o") : NULL;
    request->picture_path = format == FORMAT_GLB ? errors : option_text(line, "-o");
    return read_camera_options(line, memory, &request->description, why);
}

static bool read_bake_frames(const arguments *line, sequence *frames, failure *why) {
    *frames = (sequence){.fps = 24};
    return option_text(line, "--frames")
               ? read_sequence(line, frames, why)
               : option_number(line, "--fps", 1e-3, 1e6, &frames->fps, why);
}

bool read_bake_request(const arguments *line, arena *memory, bake_request *request, failure *why) {
    *request = (bake_request){.line = line, .fit.pose_count = 128};
    deform_bake_desc *desc = &request->fit.desc;
    double worst = 0;
    double rms = 0;
    double smoothness = 1;
    double normal_weight = 1;
    if (option_text(line, "--joints") && option_text(line, "--extra-joints")) {
        return FAIL(why, "give either --joints, for a new skeleton, or --extra-joints");
    }
    if (!read_bake_outputs(line, memory, request, why) ||
        !read_bake_frames(line, &request->frames, why) ||
        !read_backend(line, &desc->backend, why) ||
        !option_count(line, "--joints", 1, DEFORM_MAX_BAKED_JOINTS, &desc->joint_count, why) ||
        !option_count(line, "--extra-joints", 0, DEFORM_MAX_BAKED_JOINTS, &desc->joint_count,
                      why) ||
        !option_count(line, "--max-influences", 1, DEFORM_MAX_BAKED_INFLUENCES,
                      &desc->max_influences, why) ||
        !option_count(line, "--poses", 1, 10000, &request->fit.pose_count, why) ||
        !option_count(line, "--random-poses", 0, 10000, &request->fit.random_count, why) ||
        !option_number(line, "--max-error", 1e-30, 1e30, &worst, why) ||
        !option_number(line, "--max-rms", 1e-30, 1e30, &rms, why) ||
        !option_number(line, "--normal-weight", 0, 100, &normal_weight, why) ||
        !option_number(line, "--smoothness", 0, 1000, &smoothness, why)) {
        return false;
    }
    desc->size = sizeof *desc;
    desc->max_error = (float)worst;
    desc->max_rms_error = (float)rms;
    /* To the library, 0 means the default. */
    desc->smoothness = (float)fmax(smoothness, 1e-9);
    desc->normal_weight = (float)fmax(normal_weight, 1e-9);
    desc->scheduler.parallel_for = parallel_for;
    request->fit.fps = request->frames.fps;
    request->fit.look = (character_options){.backend = desc->backend, .scheduler = desc->scheduler};
    return true;
}

bool spares_bake_input(const bake_request *request, const char *input, const scene *model,
                       failure *why) {
    const char *const outputs[] = {request->model_path, request->picture_path};
    for (size_t i = 0; i < 2; i++) {
        if (outputs[i] && (is_same_file(outputs[i], input) ||
                           (model && file_set_has(&model->referenced, outputs[i])))) {
            return FAIL(why, "%s is an input, which would be lost", outputs[i]);
        }
    }
    return true;
}
