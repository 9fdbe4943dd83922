/* Images, and as much of a material as the rasteriser shows: its base colour. */
#include "gltf/reader.h"

#include <math.h>

static void read_image(gltf_reader *reader, uint32_t index, scene_image *image) {
    json_t *object = gltf_item(reader, "images", index);
    if (gltf_string(reader, object, "uri")) {
        *image = gltf_load_uri(reader, object, true);
    } else {
        image->encoded =
            reader->model->views[gltf_index(reader, object, "bufferView", "bufferViews")];
    }
}

static json_t *referred_item(gltf_reader *reader, json_t *object, const char *key,
                             const char *array) {
    const int32_t index = gltf_optional_index(reader, object, key, array);
    return index == NO_INDEX
               ? NULL
               : json_array_get(json_object_get(reader->model->document, array), (size_t)index);
}

static void read_uv_transform(gltf_reader *reader, json_t *transform, material *look) {
    float offset[2] = {0, 0};
    float scale[2] = {1, 1};
    gltf_floats(reader, transform, "offset", offset, 2);
    gltf_floats(reader, transform, "scale", scale, 2);
    const double angle = json_number_value(json_object_get(transform, "rotation"));
    const float rotation[2][2] = {{(float)cos(angle), (float)sin(angle)},
                                  {(float)-sin(angle), (float)cos(angle)}};
    for (int row = 0; row < 2; row++) {
        look->uv_transform[row][0] = rotation[row][0] * scale[0];
        look->uv_transform[row][1] = rotation[row][1] * scale[1];
        look->uv_transform[row][2] = offset[row];
    }
    look->uv_set = gltf_unsigned(reader, transform, "texCoord", look->uv_set);
}

static void read_texture(gltf_reader *reader, json_t *reference, material *look) {
    json_t *texture = referred_item(reader, reference, "index", "textures");
    json_t *sampler = referred_item(reader, texture, "sampler", "samplers");
    look->image = gltf_optional_index(reader, texture, "source", "images");
    if (look->image == NO_INDEX) {
        look->image = gltf_optional_index(
            reader, gltf_extension(reader, texture, "EXT_texture_webp"), "source", "images");
    }
    look->uv_set = gltf_unsigned(reader, reference, "texCoord", 0);
    for (int axis = 0; axis < 2; axis++) {
        const uint32_t mode = gltf_unsigned(reader, sampler, axis == 0 ? "wrapS" : "wrapT", 0);
        look->wrap[axis] = mode == GLTF_CLAMP_TO_EDGE     ? WRAP_CLAMP
                           : mode == GLTF_MIRRORED_REPEAT ? WRAP_MIRROR
                                                          : WRAP_REPEAT;
    }
    read_uv_transform(reader, gltf_extension(reader, reference, "KHR_texture_transform"), look);
}

/* A null is what has become of a NaN. */
static void read_color(gltf_reader *reader, json_t *object, const char *key, float color[4]) {
    json_t *given = gltf_array(reader, object, key);
    for (size_t i = 0; i < json_array_size(given); i++) {
        if (json_is_null(json_array_get(given, i)) &&
            reader->model->flaws.counts[FLAW_JSON_NUMBER] > 0) {
            json_array_set_new(given, i, json_integer(1));
        }
    }
    gltf_floats(reader, object, key, color, 4);
}

static material read_material(gltf_reader *reader, uint32_t index) {
    static const char *const alpha_modes[] = {"OPAQUE", "MASK", "BLEND", NULL};
    json_t *object = gltf_item(reader, "materials", index);
    json_t *glossy = gltf_extension(reader, object, "KHR_materials_pbrSpecularGlossiness");
    json_t *model = glossy ? glossy : gltf_object(reader, object, "pbrMetallicRoughness");
    material look = plain_material();
    look.name = gltf_name(reader, object);
    read_color(reader, model, glossy ? "diffuseFactor" : "baseColorFactor", look.color);
    read_texture(reader, gltf_object(reader, model, glossy ? "diffuseTexture" : "baseColorTexture"),
                 &look);
    look.alpha = (alpha_mode)gltf_choice(reader, object, "alphaMode", alpha_modes);
    json_t *cutoff = json_object_get(object, "alphaCutoff");
    if (json_is_number(cutoff)) {
        look.alpha_cutoff = (float)fmax(0, fmin(json_number_value(cutoff), 2));
    }
    return look;
}

void gltf_read_materials(gltf_reader *reader) {
    scene *model = reader->model;
    model->image_count = gltf_count(reader, "images");
    model->images = NEW(reader->memory, scene_image, model->image_count);
    for (uint32_t i = 0; i < model->image_count; i++) {
        read_image(reader, i, &model->images[i]);
    }
    model->material_count = gltf_count(reader, "materials");
    model->materials = NEW(reader->memory, material, model->material_count);
    for (uint32_t i = 0; i < model->material_count; i++) {
        model->materials[i] = read_material(reader, i);
    }
}
