/* What examples/run shows: a character posed, timed and drawn. */
#include "base/machine.h"
#include "formats/read.h"
#include "octopus.h"
#include "render/picture.h"

#include <stdio.h>

/* The least of many runs, since other programs only ever add time. */
static bool time_deformation(character *actor, double *seconds, failure *why) {
    *seconds = INFINITY;
    const double deadline = seconds_now() + 0.2;
    do {
        const double start = seconds_now();
        if (!character_deform(actor, why)) {
            return false;
        }
        *seconds = fmin(*seconds, seconds_now() - start);
    } while (seconds_now() < deadline);
    return true;
}

static bool draw(character *actor, const char *path, arena *memory, failure *why) {
    const scene *model = actor->model;
    const clip *motion = model->clip_count > 0 ? &model->clips[0] : NULL;
    panel panels[2];
    picture description = {.panels = panels,
                           .panel_width = 800,
                           .panel_height = 640,
                           .materials = model->materials,
                           .textures = decode_textures(model, memory)};
    for (; description.panel_count < (motion ? 2 : 1); description.panel_count++) {
        const clip *shown = description.panel_count == 0 ? NULL : motion;
        const double time = shown ? 0.3 * shown->duration : 0;
        if (!character_pose(actor, shown, time, why)) {
            return false;
        }
        panel *content = &panels[description.panel_count];
        *content = character_panel(actor, true, memory);
        content->label = shown ? arena_format(memory, "%s at %.2f s",
                                              *shown->name ? shown->name : "Clip 0", time)
                               : "Rest";
    }
    return save_picture(&description, path, why);
}

static bool report(const scene *model, const char *path, failure *why) {
    character actor;
    double seconds = 0;
    const bool timed = character_bind(model, (character_options){0}, &actor, why) &&
                       character_pose(&actor, model->clip_count ? model->clips : NULL, 0.5, why) &&
                       time_deformation(&actor, &seconds, why);
    if (timed) {
        printf("character  %s (%u vertices)\n", path, actor.vertex_count);
        printf("backend    %s\n", deform_backend_name(deform_backend_best()));
        printf("speed      %.1f us a pose on one thread: %.2f ns a vertex, %.0f million vertices a "
               "second\n",
               seconds * 1e6, seconds * 1e9 / fmax(actor.vertex_count, 1),
               actor.vertex_count / seconds * 1e-6);
    }
    character_release(&actor);
    return timed;
}

static bool show(const char *model_path, const char *picture_path, arena *memory, failure *why) {
    scene model;
    character actor = {0};
    const bool shown =
        scene_read((scene_source){.path = model_path}, &model, why) &&
        report(&model, model_path, why) &&
        character_bind(&model, (character_options){.repair_normals = true}, &actor, why) &&
        draw(&actor, picture_path, memory, why);
    if (shown) {
        printf("picture    %s\n", picture_path);
    }
    character_release(&actor);
    scene_release(&model);
    return shown;
}

int main(int argc, char **argv) {
    if (argc < 2 || argc > 3 || argv[1][0] == '-') {
        fputs("Usage: deform-demo OUTPUT_FOLDER [CHARACTER]\n", stderr);
        return 2;
    }
    arena memory = {0};
    failure why;
    byte_buffer generated = {.memory = &memory};
    const char *model_path = argc == 3 ? argv[2] : arena_format(&memory, "%s/octopus.glb", argv[1]);
    const bool ready = argc == 3 || (octopus_write_glb(&generated, &why) &&
                                     write_file(model_path, generated.data, generated.size, &why));
    const bool shown =
        ready && show(model_path, arena_format(&memory, "%s/pose.png", argv[1]), &memory, &why);
    if (!shown) {
        fprintf(stderr, "deform-demo: %s\n", why.message);
    }
    arena_release(&memory);
    return shown ? 0 : 1;
}
