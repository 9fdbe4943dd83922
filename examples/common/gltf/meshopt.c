/* EXT_meshopt_compression, which packs whole buffer views. */
#include "gltf/reader.h"

#if defined(WITH_MESHOPT)
#include <meshoptimizer.h>

enum { MODE_ATTRIBUTES = 1, MODE_TRIANGLES, MODE_INDICES };
enum { FILTER_NONE, FILTER_OCTAHEDRAL, FILTER_QUATERNION, FILTER_EXPONENTIAL };

/* The library only asserts these. */
static bool is_valid_layout(unsigned mode, unsigned filter, size_t count, size_t stride) {
    if (mode != MODE_ATTRIBUTES) {
        return mode != 0 && filter == FILTER_NONE && (stride == 2 || stride == 4) &&
               (mode == MODE_INDICES || count % 3 == 0);
    }
    return stride > 0 && stride <= 256 && stride % 4 == 0 &&
           (filter != FILTER_OCTAHEDRAL || stride <= 8) &&
           (filter != FILTER_QUATERNION || stride == 8);
}

byte_span gltf_decode_meshopt(gltf_reader *reader, json_t *packing, byte_span packed) {
    static const char *const modes[] = {"", "ATTRIBUTES", "TRIANGLES", "INDICES", NULL};
    static const char *const filters[] = {"NONE", "OCTAHEDRAL", "QUATERNION", "EXPONENTIAL", NULL};
    const unsigned mode = gltf_choice(reader, packing, "mode", modes);
    const unsigned filter = gltf_choice(reader, packing, "filter", filters);
    const size_t count = gltf_unsigned(reader, packing, "count", GLTF_REQUIRED);
    const size_t stride = gltf_unsigned(reader, packing, "byteStride", GLTF_REQUIRED);
    if (!is_valid_layout(mode, filter, count, stride)) {
        gltf_fail(reader, MESHOPT_EXTENSION ": mode, filter, count and byteStride do not agree");
    }
    gltf_spend(reader, (uint64_t)count * stride);
    uint8_t *plain = arena_array(reader->memory, count, stride);
    int (*const decoders[])(void *, size_t, size_t, const unsigned char *, size_t) = {
        meshopt_decodeVertexBuffer, meshopt_decodeIndexBuffer, meshopt_decodeIndexSequence};
    if (decoders[mode - MODE_ATTRIBUTES](plain, count, stride, packed.data, packed.size) != 0) {
        gltf_fail(reader, MESHOPT_EXTENSION ": the data is damaged");
    }
    void (*const unfilters[])(void *, size_t, size_t) = {
        meshopt_decodeFilterOct, meshopt_decodeFilterQuat, meshopt_decodeFilterExp};
    if (filter != FILTER_NONE) {
        unfilters[filter - FILTER_OCTAHEDRAL](plain, count, stride);
    }
    return (byte_span){plain, count * stride};
}

#else

byte_span gltf_decode_meshopt(gltf_reader *reader, json_t *packing, byte_span packed) {
    (void)packing;
    (void)packed;
    gltf_fail(reader, MISSING_PACKAGE(MESHOPT_EXTENSION, "libmeshoptimizer-dev"));
}

#endif
