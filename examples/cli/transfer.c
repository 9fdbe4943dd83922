#include "clothes/dressing.h"
#include "commands.h"
#include "gltf/write_scene.h"

#include <stdio.h>

static const option transfer_options[] = {
    {"--from", "CHARACTER", "the skinned glTF that wears the garment", false},
    {"-o", "OUT", "the .glb to write", false},
    {"--keep-body", NULL, "write the character's meshes too", false},
    {"--body", "PARTS", "take weights from these nodes, meshes or materials alone", true},
    {"--max-influences", "N", "joints on one vertex, 1 to 64 (default 4)", false},
    {"--max-distance", "LENGTH", "fill in cloth further from the skin (default 2.5% of the body)",
     false},
    {"--max-angle", "DEGREES", "and cloth at a wider angle to it, 1 to 90 (default 35)", false},
    {"--scale", "FACTOR", "scale the garment first, such as 0.01 for centimetres", false},
    {0},
};

static bool read_settings(const arguments *line, arena *memory, fitting_options *settings,
                          failure *why) {
    *settings = (fitting_options){.body = option_patterns(line, "--body", memory)};
    return option_count(line, "--max-influences", 1, 64, &settings->max_influences, why) &&
           option_number(line, "--max-distance", 1e-12, 1e12, &settings->max_distance, why) &&
           option_number(line, "--max-angle", 1, 90, &settings->max_angle, why) &&
           option_number(line, "--scale", 1e-9, 1e9, &settings->scale, why);
}

static void print_report(const dressing *result) {
    deform_garment_info info = {.size = sizeof info};
    deform_garment_get_info(result->fit.garment, &info, NULL);
    printf("garment        %u vertices in %u piece%s, on the character's %s pose\n",
           info.vertex_count, info.piece_count, info.piece_count == 1 ? "" : "s",
           result->fit.pose == POSE_OWN ? "own" : "bind");
    printf("matched        %u vertices, within %.3g of the skin\n", info.matched_count,
           info.max_distance);
    printf("filled in      %u vertices\n", info.vertex_count - info.matched_count);
    printf("morph targets  %u carried over\n", result->carried_count);
    if (info.matched_count == 0) {
        warn("no cloth lies on the skin, so the garment hangs from where it comes nearest; check "
             "its place and pose, or raise --max-distance");
    }
}

static bool write_dressed(const arguments *line, const scene *garment, const scene *wearer,
                          fitting_options settings, failure *why) {
    dressing result;
    bool is_done =
        dress(garment, wearer, settings, option_text(line, "--keep-body") != NULL, &result, why);
    if (is_done) {
        const scene model = dressed_scene(&result, wearer);
        byte_buffer file = {.memory = &result.memory};
        is_done = glb_write_scene(&model, result.origins, &file, why) &&
                  write_file(option_text(line, "-o"), file.data, file.size, why);
    }
    if (is_done) {
        print_report(&result);
    }
    release_dressing(&result);
    return is_done;
}

static bool transfer(const arguments *line, scene *garment, failure *why) {
    static const char *const extensions[] = {".glb", NULL};
    const scene_source source = input_source(line, option_text(line, "--from"));
    unsigned format = 0;
    fitting_options settings;
    scene wearer = {0};
    const bool is_done = (source.path || FAIL(why, "--from is missing")) &&
                         read_output_format(line, extensions, &format, why) &&
                         read_settings(line, &garment->memory, &settings, why) &&
                         scene_read(source, &wearer, why) &&
                         spares_inputs(line, &wearer, option_text(line, "-o"), why) &&
                         write_dressed(line, garment, &wearer, settings, why);
    scene_release(&wearer);
    return is_done;
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, transfer, why);
}

const command transfer_command = {
    .name = "transfer",
    .usage = "GARMENT --from CHARACTER.glb [--keep-body] -o OUT.glb",
    .summary = "Skins clothes with a character's weights, morph targets, skeleton and clips.",
    .option_groups = (const option *const[]){transfer_options, input_options, NULL},
    .run = run};
