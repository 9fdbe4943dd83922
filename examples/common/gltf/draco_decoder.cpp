#include "gltf/draco_decoder.h"

#include "gltf/constants.h"

#include <draco/compression/decode.h>

bool draco_decode(const uint8_t *data, size_t size, draco_mesh *result) {
    draco::DecoderBuffer buffer;
    buffer.Init(reinterpret_cast<const char *>(data), size);
    auto decoded = draco::Decoder().DecodeMeshFromBuffer(&buffer);
    if (!decoded.ok()) {
        return false;
    }
    draco::Mesh *mesh = std::move(decoded).value().release();
    *result = {mesh, mesh->num_points(), mesh->num_faces()};
    return true;
}

void draco_release(draco_mesh *item) {
    delete static_cast<draco::Mesh *>(item->decoded);
}

void draco_read_triangles(const draco_mesh *item, uint32_t *corners) {
    const auto *mesh = static_cast<const draco::Mesh *>(item->decoded);
    for (uint32_t t = 0; t < item->triangle_count; t++) {
        for (const draco::PointIndex &corner : mesh->face(draco::FaceIndex(t))) {
            *corners++ = corner.value();
        }
    }
}

template <typename Component>
static bool convert(const draco::PointAttribute &attribute, uint32_t count, size_t stride,
                    uint8_t *elements) {
    bool fits = true;
    for (uint32_t v = 0; fits && v < count; v++) {
        fits = attribute.ConvertValue(attribute.mapped_index(draco::PointIndex(v)),
                                      reinterpret_cast<Component *>(elements + v * stride));
    }
    return fits;
}

bool draco_read_attribute(const draco_mesh *item, uint32_t id, uint32_t component_type,
                          uint32_t width, size_t stride, uint8_t *elements) {
    const auto *found = static_cast<const draco::Mesh *>(item->decoded)->GetAttributeByUniqueId(id);
    if (!found || static_cast<uint32_t>(found->num_components()) != width) {
        return false;
    }
    const auto converter = component_type == GLTF_BYTE             ? convert<int8_t>
                           : component_type == GLTF_UNSIGNED_BYTE  ? convert<uint8_t>
                           : component_type == GLTF_SHORT          ? convert<int16_t>
                           : component_type == GLTF_UNSIGNED_SHORT ? convert<uint16_t>
                           : component_type == GLTF_UNSIGNED_INT   ? convert<uint32_t>
                                                                   : convert<float>;
    return converter(*found, item->vertex_count, stride, elements);
}
