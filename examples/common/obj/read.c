#include "obj/read.h"

#include "base/text.h"
#include "obj/contents.h"
#include "obj/lines.h"
#include "obj/materials.h"
#include "scene/mend.h"

#include <float.h>
#include <math.h>
#include <string.h>

typedef struct obj_parser {
    obj_materials materials;
    failure *why;
    obj_lines lines;
    obj_contents contents;
    int32_t material;
    uint32_t corner_count; /* Of faces, lines and points. */
    /* A face may come before its vertices, so the highest indices are checked at the end. */
    uint32_t highest[OBJ_LIST_COUNT];
    size_t highest_line[OBJ_LIST_COUNT];
    size_t first_nan_line;
} obj_parser;

static const char *const list_names[] = {"vertices", "texture coordinates", "normals"};

static bool read_vector(obj_parser *parser, size_t list) {
    enum { MOST_NUMBERS = 7 };
    float values[MOST_NUMBERS] = {0};
    size_t count = 0;
    for (const char *word; (word = obj_next_word(&parser->lines)); count++) {
        double value = 0;
        const bool is_number = parse_number(word, &value);
        const bool fits = is_number && fabs(value) < (double)FLT_MAX * (1 + 1e-8);
        if (!fits && (list != OBJ_POSITION || count >= 3) &&
            (is_number || spells_non_finite(word))) {
            value = NAN; /* Mended once the faces are known. */
            if (parser->first_nan_line == 0) {
                parser->first_nan_line = parser->lines.number;
            }
        } else if (!fits) {
            return FAIL(parser->why, "'%.40s' is not a finite number%s", word,
                        strchr(word, ',')      ? "; the decimal mark must be a point"
                        : list == OBJ_POSITION ? " (a position cannot be NaN or infinite)"
                                               : "");
        }
        if (count == (list == OBJ_POSITION ? MOST_NUMBERS : 3)) {
            return FAIL(parser->why, "more than %zu numbers", count);
        }
        values[count] = (float)value;
    }
    if (count < (list == OBJ_UV ? 1 : 3)) {
        return FAIL(parser->why, "too few numbers: %zu", count);
    }
    if (++parser->contents.counts[list] > MAX_SCENE_VERTICES) {
        return FAIL(parser->why, "more %s than the limit of %d", list_names[list],
                    MAX_SCENE_VERTICES);
    }
    if (list == OBJ_UV) {
        values[1] = 1 - values[1];
    } else if (list == OBJ_POSITION) {
        static const float no_color[3] = {-1, -1, -1};
        parser->contents.has_colors |= count >= 6;
        buffer_append(&parser->contents.colors, count >= 6 ? values + 3 : no_color,
                      sizeof no_color);
    }
    buffer_append(&parser->contents.lists[list], values, 3 * sizeof *values);
    return true;
}

static bool read_corner(obj_parser *parser, char *word, obj_corner *corner) {
    *corner = (obj_corner){{0}};
    for (size_t list = 0; list < OBJ_LIST_COUNT && word; list++) {
        char *slash = list < OBJ_NORMAL ? strchr(word, '/') : NULL;
        if (slash) {
            *slash = 0;
        }
        long long index = 0;
        if (*word || list == OBJ_POSITION) {
            if (!parse_integer(word, &index)) {
                return FAIL(parser->why, "'%.40s' is not an index", word);
            }
            index += index < 0 ? (long long)parser->contents.counts[list] + 1 : 0;
            if (index < 1 || index > MAX_SCENE_VERTICES) {
                return FAIL(parser->why,
                            "index %.40s is out of range: %s count from 1, and %u come before it",
                            word, list_names[list], parser->contents.counts[list]);
            }
        }
        corner->index[list] = (uint32_t)index;
        if (index > parser->highest[list]) {
            parser->highest[list] = (uint32_t)index;
            parser->highest_line[list] = parser->lines.number;
        }
        word = slash ? slash + 1 : NULL;
    }
    return true;
}

/* `kind` is 'f', 'l' or 'p'. */
static bool read_element(obj_parser *parser, char kind) {
    obj_contents *contents = &parser->contents;
    uint32_t count = 0;
    uint32_t pair[2] = {0};
    for (char *word; (word = obj_next_word(&parser->lines)); count++) {
        obj_corner corner;
        if (!read_corner(parser, word, &corner)) {
            return false;
        }
        if (++parser->corner_count > MAX_SCENE_INDICES) {
            return FAIL(parser->why, "more corners than the limit of %d", MAX_SCENE_INDICES);
        }
        pair[0] = pair[1];
        pair[1] = corner.index[OBJ_POSITION] - 1;
        if (kind == 'f') {
            buffer_append(&contents->corners, &corner, sizeof corner);
        } else if (kind == 'p') {
            buffer_append(&contents->points, &pair[1], sizeof pair[1]);
        } else if (count > 0) {
            buffer_append(&contents->lines, pair, sizeof pair);
        }
    }
    if (kind == 'f') {
        buffer_append(&contents->face_sizes, &count, sizeof count);
        buffer_append(&contents->face_materials, &parser->material, sizeof parser->material);
    }
    return kind != 'f' || count >= 3 ||
           FAIL(parser->why, "a face needs 3 corners, but this one has %u", count);
}

static bool is_ignored(const char *keyword) {
    static const char *const keywords[] = {
        "o",        "g",      "s",      "mg",         "vp",        "lod",    "bevel", "c_interp",
        "d_interp", "usemap", "maplib", "shadow_obj", "trace_obj", "cstype", "deg",   "bmat",
        "step",     "curv",   "curv2",  "surf",       "parm",      "trim",   "hole",  "scrv",
        "sp",       "end",    "con",    "ctech",      "stech",     "t",      "vc",    "vw"};
    for (size_t i = 0; i < sizeof keywords / sizeof *keywords; i++) {
        if (strcmp(keyword, keywords[i]) == 0) {
            return true;
        }
    }
    return false;
}

static bool read_statement(obj_parser *parser, const char *keyword) {
    static const char *const list_keywords[] = {"v", "vt", "vn"};
    for (size_t list = 0; list < OBJ_LIST_COUNT; list++) {
        if (strcmp(keyword, list_keywords[list]) == 0) {
            return read_vector(parser, list);
        }
    }
    if (keyword[1] == 0 && strchr("flp", keyword[0])) {
        return read_element(parser, keyword[0]);
    }
    if (strcmp(keyword, "usemtl") == 0) {
        parser->material = obj_find_material(&parser->materials, obj_rest_of_line(&parser->lines));
        return true;
    }
    if (strcmp(keyword, "mtllib") == 0) {
        obj_read_materials(&parser->materials, obj_rest_of_line(&parser->lines));
        return true;
    }
    /* Skipping a damaged vertex line would shift every index after it. */
    return is_ignored(keyword) || FAIL(parser->why, "'%.40s' is not an OBJ statement", keyword);
}

static bool parse(obj_parser *parser) {
    failure *why = parser->why;
    while (obj_next_line(&parser->lines)) {
        const char *keyword = obj_next_word(&parser->lines);
        if (keyword && !read_statement(parser, keyword)) {
            return FAIL(why, "line %zu: %s", parser->lines.number, why->message);
        }
    }
    for (size_t list = 0; list < OBJ_LIST_COUNT; list++) {
        if (parser->highest[list] > parser->contents.counts[list]) {
            return FAIL(why, "line %zu: index %u is out of range: the file has %u %s",
                        parser->highest_line[list], parser->highest[list],
                        parser->contents.counts[list], list_names[list]);
        }
    }
    return parser->contents.counts[OBJ_POSITION] > 0 || FAIL(why, "the file has no vertices");
}

bool obj_read(scene_source source, byte_span bytes, scene *model, failure *why) {
    arena scratch = {0};
    const byte_buffer temporary = {.memory = &scratch};
    const byte_buffer kept = {.memory = &model->memory};
    obj_parser parser = {.materials = {.source = source, .model = model, .scratch = &scratch},
                         .why = why,
                         .material = NO_INDEX};
    parser.contents = (obj_contents){.lists = {temporary, temporary, temporary},
                                     .colors = temporary,
                                     .corners = temporary,
                                     .face_sizes = kept,
                                     .face_materials = temporary,
                                     .lines = kept,
                                     .points = kept};
    model->format = "OBJ";
    model->file_size = bytes.size;
    model->node_count = model->mesh_count = 1;
    model->nodes = NEW(&model->memory, node, 1);
    model->meshes = NEW(&model->memory, mesh, 1);
    model->nodes[0] = (node){.name = "",
                             .parent = NO_INDEX,
                             .skin = NO_INDEX,
                             .in_scene = true,
                             .transform = DEFORM_TRANSFORM_IDENTITY};
    model->meshes[0] =
        (mesh){.name = "", .primitive_count = 1, .primitives = NEW(&model->memory, primitive, 1)};
    const bool read =
        decode_text(bytes, &scratch, &parser.lines.next, why) && parse(&parser) &&
        obj_assemble(&parser.contents, &model->memory, model->meshes[0].primitives, why) &&
        mend_attributes(model, model->meshes[0].primitives,
                        arena_format(&scratch, "from line %zu", parser.first_nan_line), why);
    arena_release(&scratch);
    return read;
}
