/* Putting a GLB together. Calls that add something return its index. */
#ifndef GLTF_BUILDER_H
#define GLTF_BUILDER_H

#include "gltf/constants.h"
#include "scene/scene.h"

#include <jansson.h>

typedef struct glb_builder {
    json_t *document;
    byte_buffer binary;
    const scene *source;    /* What the copying calls copy from, or NULL. */
    uint32_t *copied_views; /* By source index: the copy's index plus 1, or 0. */
    uint32_t *copied_accessors;
    lookup image_views; /* By the place of an image's bytes. */
    failure problem;    /* The first fault met, which glb_finish reports. */
} glb_builder;

void glb_begin(glb_builder *builder, const scene *source, arena *memory);

/* Goes on with another scene to copy from. */
void glb_set_source(glb_builder *builder, const scene *source);

/* Appends the file's bytes to `file`, and ends the builder either way. */
bool glb_finish(glb_builder *builder, byte_buffer *file, failure *why);

/* Adds `item` to a top-level array, taking the reference. */
uint32_t glb_append(glb_builder *builder, const char *array, json_t *item);

uint32_t glb_add_view(glb_builder *builder, const void *data, size_t size, int target);

/* `count` packed elements of `width` components: 1 to 4, or 16 for matrices. */
uint32_t glb_add_accessor(glb_builder *builder, const void *data, uint32_t count, uint32_t width,
                          int component_type, int target);

/* Sets `object[key]` to a new accessor of floats for the vertex stage. */
void glb_set_attribute(glb_builder *builder, json_t *object, const char *key, const float *values,
                       uint32_t count, uint32_t width);

/* Copies one of the source's accessors, with its views, at most once. */
uint32_t glb_copy_accessor(glb_builder *builder, json_t *index);

/* Copies all of the source's views and accessors. On a new builder they keep their indices. */
void glb_copy_all_data(glb_builder *builder);

/* Copies the source's materials, textures and samplers, and embeds its images. */
void glb_copy_materials(glb_builder *builder);

/* Points `object` at a copy of an image of the source. Returns false if that is missing or of a
 * foreign format. */
bool glb_embed_image(glb_builder *builder, const scene_image *image, json_t *object);

/* For a source that has no document. */
uint32_t glb_add_obj_material(glb_builder *builder, const material *look);

/* Positions and key times need their range. */
void glb_set_range(json_t *accessor, const float *values, uint32_t count, uint32_t width);

void set_index(json_t *object, const char *key, uint32_t index);
json_t *json_floats(const float *values, size_t count);

#endif
