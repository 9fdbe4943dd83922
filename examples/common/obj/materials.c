#include "obj/materials.h"

#include "base/color.h"
#include "base/text.h"
#include "obj/lines.h"

#include <string.h>
#include <strings.h>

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

static char *without_quotes(char *name) {
    const size_t length = strlen(name);
    if (length < 2 || name[0] != '"' || strchr(name + 1, '"') != name + length - 1) {
        return name;
    }
    name[length - 1] = 0;
    return name + 1;
}

/* What follows options such as "-s 1 1 1" or "-clamp on". Each has a value, and may have more
 * numbers. */
static char *after_options(char *statement) {
    static const char blanks[] = " \t";
    for (size_t word_count = 0;; word_count++) {
        const size_t length = strcspn(statement, blanks);
        const bool is_number = strspn(statement, "0123456789+-.eE") == length;
        word_count = *statement == '-' && !is_number ? 0 : word_count;
        const bool is_option = word_count == 0 ? *statement == '-' : word_count == 1 || is_number;
        if (!is_option || statement[length] == 0) {
            return statement;
        }
        statement += length + strspn(statement + length, blanks);
    }
}

static void add_material(obj_materials *self, char *name) {
    scene *model = self->model;
    material look = plain_material();
    make_printable(name);
    look.name = name;
    lookup_add(&self->by_name, name, strlen(name), model->material_count++, self->scratch);
    self->materials.memory = &model->memory;
    buffer_append(&self->materials, &look, sizeof look);
    model->materials = (material *)(void *)self->materials.data;
}

static int32_t add_image(obj_materials *self, const char *folder, char *statement) {
    scene *model = self->model;
    const scene_image image =
        scene_read_image(model, self->source, folder, without_quotes(after_options(statement)));
    self->images.memory = &model->memory;
    buffer_append(&self->images, &image, sizeof image);
    model->images = (scene_image *)(void *)self->images.data;
    return (int32_t)model->image_count++;
}

static void read_statements(obj_materials *self, obj_lines lines, const char *folder) {
    scene *model = self->model;
    material *look = NULL;
    while (obj_next_line(&lines) && model->material_count < INT32_MAX) {
        const char *keyword = obj_next_word(&lines);
        if (keyword && strcasecmp(keyword, "newmtl") == 0) {
            add_material(self, obj_rest_of_line(&lines));
            look = &model->materials[model->material_count - 1];
        } else if (keyword && look && strcasecmp(keyword, "Kd") == 0) {
            read_color(&lines, look);
        } else if (keyword && look && look->image == NO_INDEX &&
                   strcasecmp(keyword, "map_Kd") == 0) {
            look->image = add_image(self, folder, obj_rest_of_line(&lines));
        }
    }
}

/* False if there is no such file. */
static bool read_library(obj_materials *self, const char *name) {
    failure why;
    byte_span bytes;
    obj_lines lines = {0};
    if (!scene_read_reference(self->model, self->source, name, &bytes, &why)) {
        name = is_absolute_name(name) ? last_component(name) : NULL;
        if (!name || !scene_read_reference(self->model, self->source, name, &bytes, &why)) {
            return false;
        }
    }
    const size_t count = self->libraries.count;
    if (lookup_add(&self->libraries, &bytes, sizeof bytes, count, self->scratch) == count &&
        decode_text(bytes, &self->model->memory, &lines.next, &why)) {
        read_statements(
            self, lines,
            arena_format(self->scratch, "%.*s", (int)(last_component(name) - name), name));
    }
    return true;
}

/* The format allows several names, but exporters also write one name with spaces. */
void obj_read_materials(obj_materials *self, char *names) {
    obj_lines list = {.rest = without_quotes(names)};
    if (!read_library(self, list.rest) && strpbrk(list.rest, " \t")) {
        for (char *name; (name = obj_next_word(&list));) {
            read_library(self, without_quotes(name));
        }
    }
}

int32_t obj_find_material(const obj_materials *self, char *name) {
    make_printable(name);
    const size_t index = lookup_find(&self->by_name, name, strlen(name));
    return index == SIZE_MAX ? NO_INDEX : (int32_t)index;
}
