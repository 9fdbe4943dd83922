/* Draco's C++ decoder, for C. It may throw, so run it isolated. */
#ifndef GLTF_DRACO_DECODER_H
#define GLTF_DRACO_DECODER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct draco_mesh {
    void *decoded;
    uint32_t vertex_count;
    uint32_t triangle_count;
} draco_mesh;

/* False if the data is damaged. */
bool draco_decode(const uint8_t *data, size_t size, draco_mesh *result);
void draco_release(draco_mesh *item);

void draco_read_triangles(const draco_mesh *item, uint32_t *corners);

/* Converts to one of glTF's component types. False if there is no attribute of that id and width.
 */
bool draco_read_attribute(const draco_mesh *item, uint32_t id, uint32_t component_type,
                          uint32_t width, size_t stride, uint8_t *elements);

#ifdef __cplusplus
}
#endif

#endif
