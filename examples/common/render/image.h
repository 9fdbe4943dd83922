/* 8-bit sRGB images: textures and finished pictures. */
#ifndef RENDER_IMAGE_H
#define RENDER_IMAGE_H

#include "scene/scene.h"

#include <cglm/struct.h>

typedef struct image {
    uint32_t width;
    uint32_t height;
    uint8_t *pixels; /* RGBA, top row first. */
} image;

bool image_decode(byte_span encoded, arena *memory, image *result, failure *why);
bool image_encode_png(const image *source, byte_buffer *file, failure *why);

/* Bilinear among the stored values, and then turned into linear light. */
vec4s image_sample(const image *texture, const wrap_mode wrap[2], float u, float v);

/* Mixes an sRGB colour into a pixel, if the image has that pixel. */
void image_blend(image *canvas, int x, int y, vec3s color, float coverage);

/* Decodes the images that the scene's materials show. One that fails stays empty, with a warning.
 */
image *decode_textures(const scene *model, arena *memory);

#endif
