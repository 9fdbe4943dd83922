#include "fuzz/models.h"

#include "fuzz/fuzzer.h"
#include "gltf/read.h"
#include "gltf/write_pose.h"
#include "gltf/write_weights.h"
#include "obj/read.h"
#include "obj/write.h"
#include "render/picture.h"
#include "scene/rebind.h"

#include <dirent.h>
#include <string.h>
#include <unistd.h>

static char folder[] = PROPS_FOLDER "/../../input-XXXXXX";

static void each_file(const char *path, void (*visit)(const char *file, arena *memory)) {
    arena memory = {0};
    DIR *listing = opendir(path);
    REQUIRE(listing != NULL, path);
    for (const struct dirent *entry; (entry = readdir(listing));) {
        if (entry->d_name[0] != '.') {
            visit(arena_format(&memory, "%s/%s", path, entry->d_name), &memory);
        }
    }
    closedir(listing);
    arena_release(&memory);
}

static void copy_prop(const char *file, arena *memory) {
    byte_span bytes;
    failure why = {{0}};
    REQUIRE(read_file(file, memory, &bytes, &why) &&
                write_file(arena_format(memory, "%s/%s", folder, file_name(file)), bytes.data,
                           bytes.size, &why),
            why.message);
}

static void remove_file(const char *file, arena *memory) {
    (void)memory;
    unlink(file);
}

static void remove_folder(void) {
    each_file(folder, remove_file);
    rmdir(folder);
}

const char *write_beside_props(const char *name, const uint8_t *data, size_t size) {
    static char path[sizeof folder + 64];
    if (!path[0]) {
        REQUIRE(mkdtemp(folder) && atexit(remove_folder) == 0, folder);
        each_file(PROPS_FOLDER, copy_prop);
    }
    snprintf(path, sizeof path, "%s/%s", folder, name);
    failure why = {{0}};
    unlink(path); /* Replacing a file would wait for the disk. */
    REQUIRE(write_file(path, data, size, &why), why.message);
    return path;
}

void check_refusal(const failure *why) {
    REQUIRE(why->message[0] && !strpbrk(why->message, "\n\r\033"), why->message);
}

static const scene_source written = {.path = PROPS_FOLDER "/written"};

static void check_obj(const character *actor, byte_buffer text) {
    scene copy = {0};
    failure why = {{0}};
    REQUIRE(obj_read(written, (byte_span){text.data, text.size}, &copy, &why), why.message);
    const primitive *whole = copy.meshes[0].primitives;
    const float *found = whole->positions;
    REQUIRE(whole->file_vertex_count == actor->vertex_count, "");
    for (const part *piece = actor->parts; piece < actor->parts + actor->part_count; piece++) {
        for (size_t i = 0; i < 3 * (size_t)piece->shape->file_vertex_count; i++) {
            REQUIRE(*found++ == piece->positions[i], "");
        }
    }
    scene_release(&copy);
}

static void check_glb(const character *actor, byte_buffer file) {
    scene copy = {0};
    failure why = {{0}};
    REQUIRE(gltf_read(written, (byte_span){file.data, file.size}, &copy, &why), why.message);
    REQUIRE(memcmp(copy.meshes[0].primitives[0].positions, actor->parts[0].positions,
                   3 * sizeof(float) * actor->parts[0].shape->vertex_count) == 0,
            "");
    scene_release(&copy);
}

void check_written_pose(const character *actor) {
    if (actor->vertex_count == 0) {
        return;
    }
    arena memory = {0};
    byte_buffer text = {.memory = &memory};
    byte_buffer binary = text;
    failure why = {{0}};
    obj_write_pose(actor, &text);
    check_obj(actor, text);
    if (glb_write_pose(actor, &binary, &why)) {
        check_glb(actor, binary);
    } else {
        check_refusal(&why);
    }
    arena_release(&memory);
}

/* Without the textures, whose decoder is not ours. */
static void draw(character *actor) {
    const panel content = character_panel(actor, false, &actor->memory);
    image *textures = NEW(&actor->memory, image, actor->model->image_count);
    for (uint32_t i = 0; i < actor->model->image_count; i++) {
        textures[i] = (image){3, 2, NEW(&actor->memory, uint8_t, 24)};
    }
    render_picture(&(picture){.panel_count = 1,
                              .panels = &content,
                              .panel_width = MIN_PANEL_SIZE,
                              .panel_height = MIN_PANEL_SIZE,
                              .materials = actor->model->materials,
                              .textures = textures},
                   &actor->memory);
}

/* Weights that were not read are copied as they are, where no skin replaces them. */
static void check_new_weights(scene *model, bool ignores_weights) {
    const scene_source source = {.path = written.path, .ignore_weights = ignores_weights};
    byte_buffer file = {.memory = &model->memory};
    rebind_report report;
    scene copy = {0};
    failure why = {{0}};
    if (rebind_scene(model, (rebind_options){0}, &report, &why) &&
        glb_write_weights(model, &file, &why)) {
        REQUIRE(gltf_read(source, (byte_span){file.data, file.size}, &copy, &why), why.message);
        REQUIRE(copy.node_count == model->node_count && copy.clip_count == model->clip_count, "");
    } else {
        check_refusal(&why);
    }
    scene_release(&copy);
}

static bool is_small(const scene *model) {
    size_t count = 0;
    for (const mesh *item = model->meshes; item < model->meshes + model->mesh_count; item++) {
        for (uint32_t p = 0; p < item->primitive_count; p++) {
            count += (size_t)item->primitives[p].vertex_count + item->primitives[p].triangle_count +
                     item->primitives[p].line_count + item->primitives[p].point_count;
        }
    }
    return count < 1000;
}

void check_model(scene *model, scene_source source, size_t choice) {
    enum { DRAWN_ONE_IN = 509 }; /* A picture takes as long as hundreds of other runs. */
    if (!is_small(model)) {
        return;
    }
    const character_options options = {.skinning.method = (deform_figure_method)(choice % 4),
                                       .recompute_normals = choice % 3 == 0,
                                       .repair_normals = true};
    const clip *motion = model->clip_count ? &model->clips[choice % model->clip_count] : NULL;
    character actor;
    failure why = {{0}};
    if (character_bind(model, options, &actor, &why) && character_pose(&actor, motion, 0.7, &why)) {
        check_written_pose(&actor);
        if (choice % DRAWN_ONE_IN == 0) {
            draw(&actor);
        }
    } else {
        check_refusal(&why);
    }
    character_release(&actor);
    if (choice % 5 == 0) {
        check_new_weights(model, source.ignore_weights);
    }
}
