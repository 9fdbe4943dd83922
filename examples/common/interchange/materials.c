/* Base colours and textures, as glTF's JSON. A texture that is not embedded keeps its name, which
 * the glTF reader then follows by its own rules. */
#include "gltf/scene_writer.h"
#include "interchange/importer.h"

#include <assimp/material.h>
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *as_uri(const char *name, arena *memory) {
    byte_buffer uri = {.memory = memory};
    for (const unsigned char *at = (const unsigned char *)name; *at; at++) {
        const bool is_plain = isalnum(*at) || strchr("/\\:._-", *at);
        buffer_print(&uri, is_plain ? "%c" : "%%%02X", *at == '\\' ? '/' : *at);
    }
    return (const char *)uri.data;
}

/* Assimp names one by its number after a star, or by the file that it came from. */
static byte_span embedded_texture(const struct aiScene *given, const char *name) {
    for (unsigned i = 0; i < given->mNumTextures; i++) {
        const struct aiTexture *texture = given->mTextures[i];
        const bool is_named = name[0] == '*' ? strtoul(name + 1, NULL, 10) == i
                                             : strcmp(last_component(texture->mFilename.data),
                                                      last_component(name)) == 0;
        if (is_named && texture->mHeight == 0) { /* Its width is then its size. */
            return (byte_span){(const uint8_t *)texture->pcData, texture->mWidth};
        }
    }
    return (byte_span){0};
}

/* Returns the index of the image, and of its texture. */
static size_t add_texture(importer *self, const char *name, lookup *by_name) {
    scene *model = self->model;
    const size_t index = lookup_add(by_name, name, strlen(name), model->image_count, self->memory);
    if (index == model->image_count) {
        model->images[model->image_count++].encoded = embedded_texture(self->given, name);
        json_array_append_new(json_object_get(model->document, "images"),
                              json_pack("{ss}", "uri", as_uri(name, self->memory)));
        json_array_append_new(json_object_get(model->document, "textures"),
                              json_pack("{si}", "source", (int)index));
    }
    return index;
}

static json_t *import_material(importer *self, const struct aiMaterial *given, lookup *images) {
    json_t *surface = json_pack("{si}", "metallicFactor", 0);
    struct aiString text = {0};
    struct aiColor4D color;
    if (aiGetMaterialString(given, AI_MATKEY_TEXTURE_DIFFUSE(0), &text) == AI_SUCCESS &&
        text.data[0]) {
        json_object_set_new(surface, "baseColorTexture",
                            json_pack("{si}", "index", (int)add_texture(self, text.data, images)));
    } else if (self->format <= INTERCHANGE_COLLADA && /* For the others Assimp makes one up. */
               aiGetMaterialColor(given, AI_MATKEY_COLOR_DIFFUSE, &color) == AI_SUCCESS) {
        float factor[] = {color.r, color.g, color.b, 1};
        for (size_t k = 0; k < 3; k++) {
            factor[k] = fmaxf(0, fminf(factor[k], 1));
        }
        json_object_set_new(surface, "baseColorFactor", json_floats(factor, 4));
    }
    const bool has_name = aiGetMaterialString(given, AI_MATKEY_NAME, &text) == AI_SUCCESS;
    return with_name(json_pack("{so}", "pbrMetallicRoughness", surface),
                     has_name ? import_name(self, text.data) : "");
}

void import_materials(importer *self) {
    scene *model = self->model;
    lookup images = {0};
    model->document = json_pack("{s[]s[]s[]}", "materials", "textures", "images");
    model->material_count = self->given->mNumMaterials;
    model->images = NEW(self->memory, scene_image, model->material_count);
    model->materials = NEW(self->memory, material, model->material_count);
    for (uint32_t i = 0; i < model->material_count; i++) {
        model->materials[i] = plain_material();
        json_array_append_new(json_object_get(model->document, "materials"),
                              import_material(self, self->given->mMaterials[i], &images));
    }
}
