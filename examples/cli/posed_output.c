#include "posed_output.h"

#include "gltf/write_pose.h"
#include "obj/write.h"

enum { FORMAT_OBJ, FORMAT_GLB, FORMAT_PNG };

bool read_posed_output(const arguments *line, scene *model, posed_output *output, failure *why) {
    static const char *const extensions[] = {".obj", ".glb", ".png", NULL};
    *output = (posed_output){.line = line};
    if (!read_output_format(line, extensions, &output->format, why)) {
        return false;
    }
    output->is_picture = output->format == FORMAT_PNG;
    return !output->is_picture || read_picture_options(line, model, &output->description, why);
}

bool write_posed(const posed_output *output, const character *actor, const char *path,
                 failure *why) {
    if (!spares_inputs(output->line, actor->model, path, why)) {
        return false;
    }
    arena memory = {0};
    byte_buffer file = {.memory = &memory};
    bool written = false;
    if (output->is_picture) {
        const panel content = character_panel(actor, false, &memory);
        picture description = output->description;
        description.panel_count = 1;
        description.panels = &content;
        written = save_picture(&description, path, why);
    } else if (output->format == FORMAT_OBJ) {
        obj_write_pose(actor, &file);
        written = write_file(path, file.data, file.size, why);
    } else {
        written = glb_write_pose(actor, &file, why) && write_file(path, file.data, file.size, why);
    }
    arena_release(&memory);
    return written;
}
