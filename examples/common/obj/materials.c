#include "obj/materials.h"

#include "base/color.h"
#include "base/text.h"
#include "obj/lines.h"

#include <string.h>

/* Keeps the search by name quick. Later materials are drawn plain. */
enum { MAX_MATERIALS = 4096 };

static void read_color(obj_lines *lines, material *look) {
    double value = 1;
    for (int k = 0; k < 3; k++) {
        const char *word = obj_next_word(lines);
        if (word && !parse_number(word, &value)) {
            return;
        }
        look->color[k] = srgb_to_linear((float)fmax(0, fmin(value, 1)));
    }
}

static void read_texture(scene_source source, const char *library, const char *statement,
                         scene *model, material *look) {
    /* After options such as "-s 1 1 1", only the last word can be told to be the file. */
    const char *last_space = strrchr(statement, ' ');
    const char *name = statement[0] == '-' && last_space ? last_space + 1 : statement;
    const char *path = name[0] == '/'
                           ? name
                           : arena_format(&model->memory, "%.*s%s",
                                          (int)(file_name(library) - library), library, name);
    scene_image *image = &model->images[model->image_count];
    failure why;
    if (!read_referenced_file(source.path, path, source.allow_outside_files, &model->memory,
                              &image->encoded, &why)) {
        *image = (scene_image){.problem = arena_format(&model->memory, "%s", why.message)};
    }
    look->image = (int32_t)model->image_count++;
}

void obj_read_materials(scene_source source, const char *library, scene *model) {
    failure why;
    byte_span bytes;
    obj_lines lines = {0};
    if (!read_referenced_file(source.path, library, source.allow_outside_files, &model->memory,
                              &bytes, &why) ||
        !decode_text(bytes, &model->memory, &lines.next, &why)) {
        return;
    }
    if (!model->materials) {
        model->materials = NEW(&model->memory, material, MAX_MATERIALS);
        model->images = NEW(&model->memory, scene_image, MAX_MATERIALS);
    }
    material *look = NULL;
    while (obj_next_line(&lines)) {
        const char *keyword = obj_next_word(&lines);
        if (keyword && strcmp(keyword, "newmtl") == 0) {
            if (model->material_count == MAX_MATERIALS) {
                return;
            }
            char *name = obj_rest_of_line(&lines);
            make_printable(name);
            look = &model->materials[model->material_count++];
            *look = plain_material();
            look->name = name;
        } else if (keyword && look && strcmp(keyword, "Kd") == 0) {
            read_color(&lines, look);
        } else if (keyword && look && look->image == NO_INDEX && strcmp(keyword, "map_Kd") == 0) {
            read_texture(source, library, obj_rest_of_line(&lines), model, look);
        }
    }
}

int32_t obj_find_material(const scene *model, const char *name) {
    for (uint32_t i = 0; i < model->material_count; i++) {
        if (strcmp(model->materials[i].name, name) == 0) {
            return (int32_t)i;
        }
    }
    return NO_INDEX;
}
