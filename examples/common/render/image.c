#include "render/image.h"

#include "base/color.h"

#include <limits.h>
#include <stb_image.h>
#include <stb_image_write.h>
#include <stdlib.h>
#include <string.h>

#if defined(WITH_WEBP)
#include <webp/decode.h>
#endif

static bool is_webp(byte_span encoded) {
    return encoded.size >= 12 && memcmp(encoded.data, "RIFF", 4) == 0 &&
           memcmp(encoded.data + 8, "WEBP", 4) == 0;
}

/* A header can claim a huge image that is not there, and a decoder would fill it in. */
static bool take_pixels(int width, int height, uint64_t *allowance, failure *why) {
    /* A BMP with its top row first has a negative height. */
    const uint64_t claimed = 4 * (uint64_t)llabs(width) * (uint64_t)llabs(height);
    if (claimed > *allowance) {
        return FAIL(why,
                    "%d by %d pixels are past the limit of 64 MiB plus %d times the file's size",
                    width, height, USE_FACTOR);
    }
    *allowance -= claimed;
    return true;
}

static bool decode_webp(byte_span encoded, uint64_t *allowance, arena *memory, image *result,
                        failure *why) {
#if defined(WITH_WEBP)
    int width = 0;
    int height = 0;
    if (!WebPGetInfo(encoded.data, encoded.size, &width, &height)) {
        return FAIL(why, "the WebP image is damaged");
    }
    if (!take_pixels(width, height, allowance, why)) {
        return false;
    }
    const size_t size = (size_t)width * (size_t)height * 4;
    *result = (image){(uint32_t)width, (uint32_t)height, NEW(memory, uint8_t, size)};
    return WebPDecodeRGBAInto(encoded.data, encoded.size, result->pixels, size, 4 * width) ||
           FAIL(why, "the WebP image is damaged, or animated");
#else
    (void)encoded;
    (void)allowance;
    (void)memory;
    (void)result;
    return FAIL(why, MISSING_PACKAGE("WebP", "libwebp-dev"));
#endif
}

/* Takes the pixels' bytes from `*allowance`. */
static bool decode_within(byte_span encoded, uint64_t *allowance, arena *memory, image *result,
                          failure *why) {
    int width = 0;
    int height = 0;
    int channels = 0;
    if (encoded.size > INT_MAX) {
        return FAIL(why, "the image is larger than 2 GiB");
    }
    if (is_webp(encoded)) {
        return decode_webp(encoded, allowance, memory, result, why);
    }
    if (!stbi_info_from_memory(encoded.data, (int)encoded.size, &width, &height, &channels)) {
        return FAIL(
            why, "the image is damaged, is not PNG, JPEG, WebP, BMP or TGA, or is past the limit "
                 "of 16,384 pixels a side");
    }
    if (!take_pixels(width, height, allowance, why)) {
        return false;
    }
    uint8_t *pixels =
        stbi_load_from_memory(encoded.data, (int)encoded.size, &width, &height, &channels, 4);
    if (!pixels) {
        return FAIL(why, "cannot decode the image: %s", stbi_failure_reason());
    }
    const size_t size = (size_t)width * (size_t)height * 4;
    *result = (image){(uint32_t)width, (uint32_t)height,
                      memcpy(NEW(memory, uint8_t, size), pixels, size)};
    stbi_image_free(pixels);
    return size > 0 || FAIL(why, "the image has no pixels");
}

bool image_decode(byte_span encoded, arena *memory, image *result, failure *why) {
    uint64_t allowance = scene_allowance(&(scene){.file_size = encoded.size}, USE_FACTOR);
    return decode_within(encoded, &allowance, memory, result, why);
}

static void append_bytes(void *buffer, void *bytes, int size) {
    buffer_append(buffer, bytes, (size_t)size);
}

bool image_encode_png(const image *source, byte_buffer *file, failure *why) {
    return stbi_write_png_to_func(append_bytes, file, (int)source->width, (int)source->height, 4,
                                  source->pixels, 0) ||
           FAIL(why, "out of memory while encoding the PNG");
}

static size_t wrap_texel(double texel, uint32_t size, wrap_mode mode) {
    if (mode == WRAP_CLAMP) {
        return (size_t)fmax(0, fmin(texel, size - 1));
    }
    const double period = mode == WRAP_MIRROR ? 2.0 * size : size;
    const size_t within = (size_t)fmax(0, fmin(texel - period * floor(texel / period), period - 1));
    return within < size ? within : 2 * (size_t)size - 1 - within;
}

vec4s image_sample(const image *texture, const wrap_mode wrap[2], float u, float v) {
    const double x = isfinite(u) ? (double)u * texture->width - 0.5 : 0;
    const double y = isfinite(v) ? (double)v * texture->height - 0.5 : 0;
    const float shares[2][2] = {{(float)(1 - (x - floor(x))), (float)(x - floor(x))},
                                {(float)(1 - (y - floor(y))), (float)(y - floor(y))}};
    vec4s sum = {{0}};
    for (int corner = 0; corner < 4; corner++) {
        const size_t column = wrap_texel(floor(x) + (corner & 1), texture->width, wrap[0]);
        const size_t row = wrap_texel(floor(y) + (corner >> 1), texture->height, wrap[1]);
        const uint8_t *texel = texture->pixels + 4 * (row * texture->width + column);
        for (int k = 0; k < 4; k++) {
            sum.raw[k] += shares[0][corner & 1] * shares[1][corner >> 1] * (float)texel[k] / 255;
        }
    }
    return (vec4s){{srgb_to_linear(sum.x), srgb_to_linear(sum.y), srgb_to_linear(sum.z), sum.w}};
}

void image_blend(image *canvas, int x, int y, vec3s color, float coverage) {
    if (x < 0 || y < 0 || x >= (int)canvas->width || y >= (int)canvas->height) {
        return;
    }
    uint8_t *pixel = canvas->pixels + 4 * ((size_t)y * canvas->width + (size_t)x);
    for (int k = 0; k < 3; k++) {
        const float value = 255 * fmaxf(0, fminf(color.raw[k], 1));
        pixel[k] = (uint8_t)lroundf(glm_lerp((float)pixel[k], value, coverage));
    }
    pixel[3] = 255;
}

image *decode_textures(const scene *model, arena *memory) {
    image *textures = NEW(memory, image, model->image_count);
    bool *tried = NEW(memory, bool, model->image_count);
    uint64_t allowance = scene_allowance(model, USE_FACTOR);
    lookup first_uses = {0};
    for (uint32_t m = 0; m < model->material_count; m++) {
        const int32_t index = model->materials[m].image;
        if (index == NO_INDEX || tried[index]) {
            continue;
        }
        tried[index] = true;
        const scene_image *source = &model->images[index];
        failure why;
        const size_t first = lookup_add(&first_uses, &source->encoded, sizeof source->encoded,
                                        (size_t)index, memory);
        if (!source->problem && first != (size_t)index) {
            textures[index] = textures[first];
        } else if (source->problem ||
                   !decode_within(source->encoded, &allowance, memory, &textures[index], &why)) {
            textures[index] = (image){0};
            warn("drawing without image %d: %s", index,
                 source->problem ? source->problem : why.message);
        }
    }
    return textures;
}
