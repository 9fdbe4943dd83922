/* Reading and writing one block of a vertex attribute. */
#ifndef DFM_KERNELS_ATTRIBUTES_H
#define DFM_KERNELS_ATTRIBUTES_H

#include "kernel/kernels/vector.h"
#include "kernel/streams.h"

#include <stdbool.h>
#include <string.h>

typedef struct wide_attribute {
    wide3 xyz;
    wide w; /* Tangents only. */
} wide_attribute;

DFM_INLINE wide_attribute load_rest(const float *from, size_t width) {
    wide3 xyz = wide3_load(from);
    DFM_KEEP_IN_REGISTER(xyz.x);
    DFM_KEEP_IN_REGISTER(xyz.y);
    DFM_KEEP_IN_REGISTER(xyz.z);
    return (wide_attribute){xyz,
                            width == 4 ? wide_load(from + (size_t)3 * WIDE_LANES) : wide_set(0)};
}

DFM_INLINE wide_attribute load_view(deform_view view, size_t width) {
    const size_t size = width * sizeof(float);
    const char *from = view.data;
    char packed[sizeof(float) * 4 * WIDE_LANES];
    if (view.stride != size) {
        for (size_t lane = 0; lane < WIDE_LANES; lane++) {
            memcpy(packed + lane * size, from + lane * view.stride, size);
        }
        from = packed;
    }
    wide values[4];
    if (width == 4) {
        wide_load_xyzw(from, values);
    } else {
        wide_load_xyz(from, values);
        values[3] = wide_set(0);
    }
    return (wide_attribute){{values[0], values[1], values[2]}, values[3]};
}

DFM_INLINE void store_packed(char *to, wide_attribute value, size_t width) {
    const wide values[4] = {value.xyz.x, value.xyz.y, value.xyz.z, value.w};
    if (width == 4) {
        wide_store_xyzw(to, values);
    } else {
        wide_store_xyz(to, values);
    }
}

DFM_INLINE void store_past_cache(char *to, wide_attribute value, size_t width) {
    float packed[4][WIDE_LANES];
    store_packed((char *)packed, value, width);
    for (size_t k = 0; k < width; k++) {
        wide_stream(to + k * sizeof *packed, wide_load(packed[k]));
    }
}

/* Where wide_store_quads puts a lane. */
DFM_INLINE size_t quad_of_lane(size_t lane) {
    return lane % 4 * WIDE_LANES / 4 + lane / 4;
}

DFM_INLINE void store_buffer(deform_buffer buffer, wide_attribute value, size_t width) {
    const size_t size = width * sizeof(float);
    char *to = buffer.data;
    if (buffer.stride == size) {
        store_packed(to, value, width);
        return;
    }
    const wide values[4] = {value.xyz.x, value.xyz.y, value.xyz.z, value.w};
    if (width == 3) {
        wide_store_spaced_xyz(to, buffer.stride, values);
        return;
    }
    float quads[WIDE_LANES][4];
    wide_store_quads((char *)quads, values);
    DFM_UNROLL
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        memcpy(to, quads[quad_of_lane(lane)], sizeof *quads);
        to += buffer.stride;
    }
}

enum { PAIR_SIZE = 6 * sizeof(float) };

/* Elements of six floats with no gaps are twice as many packed ones of three. */
DFM_INLINE void store_dense_pairs(char *to, wide3 first, wide3 second) {
    const wide components[3][2] = {{first.x, second.x}, {first.y, second.y}, {first.z, second.z}};
    float zipped[3][2][WIDE_LANES];
    DFM_UNROLL
    for (size_t k = 0; k < 3; k++) {
        wide_store_xy((char *)zipped[k], components[k]);
    }
    DFM_UNROLL
    for (size_t half = 0; half < 2; half++) {
        const wide xyz[3] = {wide_load(zipped[0][half]), wide_load(zipped[1][half]),
                             wide_load(zipped[2][half])};
        wide_store_xyz(to + half * (PAIR_SIZE / 2) * WIDE_LANES, xyz);
    }
}

/* With gaps, each takes two moves, where its halves on their own would take four. */
DFM_INLINE void store_spaced_pairs(deform_buffer buffer, wide3 first, wide3 second) {
    float heads[WIDE_LANES][4];
    float tails[WIDE_LANES][2];
    wide_store_quads((char *)heads, (const wide[]){first.x, first.y, first.z, second.x});
    wide_store_xy((char *)tails, (const wide[]){second.y, second.z});
    char *to = buffer.data;
    DFM_UNROLL
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        memcpy(to, heads[quad_of_lane(lane)], sizeof *heads);
        memcpy(to + sizeof *heads, tails[lane], sizeof *tails);
        to += buffer.stride;
    }
}

/* One attribute's way through a kernel, a block at a time. A kernel that overwrites `wanted`,
 * `has_input` or a stride with a constant gets a loop without those branches. */
typedef struct attribute_stream {
    bool wanted;
    bool has_input;
    bool skips_cache;
    size_t width;
    const float *rest;
    deform_view input;
    deform_buffer output;
} attribute_stream;

DFM_INLINE attribute_stream open_stream(const dfm_rest_blocks *rest, const dfm_streams *streams,
                                        size_t attribute, size_t first_block) {
    const size_t width = dfm_attribute_width(attribute);
    const float *blocks = rest->attributes[attribute];
    return (attribute_stream){streams->output[attribute].data != NULL,
                              streams->input[attribute].data != NULL,
                              false,
                              width,
                              blocks ? blocks + first_block * width * WIDE_LANES : NULL,
                              streams->input[attribute],
                              streams->output[attribute]};
}

DFM_INLINE wide_attribute read_next(attribute_stream *stream) {
    if (!stream->wanted) {
        return (wide_attribute){{wide_set(0), wide_set(0), wide_set(0)}, wide_set(0)};
    }
    if (stream->has_input) {
        const wide_attribute value = load_view(stream->input, stream->width);
        stream->input.data = (const char *)stream->input.data + WIDE_LANES * stream->input.stride;
        return value;
    }
    const wide_attribute value = load_rest(stream->rest, stream->width);
    stream->rest += stream->width * WIDE_LANES;
    return value;
}

DFM_INLINE void write_next(attribute_stream *stream, wide_attribute value) {
    if (stream->wanted) {
        if (stream->skips_cache) {
            store_past_cache(stream->output.data, value, stream->width);
        } else {
            store_buffer(stream->output, value, stream->width);
        }
        stream->output.data = (char *)stream->output.data + WIDE_LANES * stream->output.stride;
    }
}

/* Whether each element of `second` directly follows that of `first`, both three floats wide. */
DFM_INLINE bool are_paired(const attribute_stream *first, const attribute_stream *second) {
    return first->wanted && second->wanted && first->output.stride == second->output.stride &&
           (uintptr_t)second->output.data - (uintptr_t)first->output.data == PAIR_SIZE / 2;
}

/* Writes both of two paired streams, through the first. */
DFM_INLINE void write_next_pair(attribute_stream *stream, wide3 first, wide3 second) {
    if (stream->output.stride == PAIR_SIZE) {
        store_dense_pairs(stream->output.data, first, second);
    } else {
        store_spaced_pairs(stream->output, first, second);
    }
    stream->output.data = (char *)stream->output.data + WIDE_LANES * stream->output.stride;
}

DFM_INLINE bool is_rest_to_packed(const attribute_stream *stream) {
    return stream->wanted && !stream->has_input &&
           stream->output.stride == stream->width * sizeof(float);
}

DFM_INLINE bool is_packed_to_packed(const attribute_stream *stream) {
    const size_t size = stream->width * sizeof(float);
    return stream->wanted && stream->has_input && stream->input.stride == size &&
           stream->output.stride == size;
}

DFM_INLINE attribute_stream as_packed_to_packed(attribute_stream stream) {
    stream.wanted = stream.has_input = true;
    stream.input.stride = stream.output.stride = stream.width * sizeof(float);
    return stream;
}

DFM_INLINE attribute_stream as_from_rest(attribute_stream stream) {
    stream.wanted = true;
    stream.has_input = false;
    return stream;
}

DFM_INLINE attribute_stream as_rest_to_packed(attribute_stream stream) {
    stream.output.stride = stream.width * sizeof(float);
    return as_from_rest(stream);
}

enum { LINE_FLOATS = 16 };

/* It pays only when each store fills a cache line. */
DFM_INLINE bool can_skip_cache(const attribute_stream *stream) {
    return (int)WIDE_LANES == (int)LINE_FLOATS &&
           (!stream->wanted ||
            (is_rest_to_packed(stream) && (uintptr_t)stream->output.data % sizeof(wide) == 0));
}

DFM_INLINE attribute_stream as_skipping_cache(attribute_stream stream) {
    attribute_stream packed = as_rest_to_packed(stream);
    packed.wanted = stream.wanted;
    packed.skips_cache = true;
    return packed;
}

DFM_INLINE void prefetch_vectors(const float *first, size_t count) {
    for (size_t i = 0; i < count * WIDE_LANES; i += LINE_FLOATS) {
        DFM_PREFETCH(first + i);
    }
}

DFM_INLINE void prefetch_rest(const attribute_stream *stream, size_t blocks_ahead) {
    if (stream->wanted) {
        prefetch_vectors(stream->rest + blocks_ahead * stream->width * WIDE_LANES, stream->width);
    }
}

#endif
