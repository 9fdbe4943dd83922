/* A vertex attribute's way through a kernel, a block at a time. */
#ifndef DFM_KERNELS_ATTRIBUTES_H
#define DFM_KERNELS_ATTRIBUTES_H

#include "kernel/kernels/stores.h"

#include <stdbool.h>
#include <string.h>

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

/* A kernel that overwrites a flag, the encoding or a stride with a constant gets a loop without
 * those branches. */
typedef struct attribute_stream {
    bool wanted;
    bool has_input;
    bool is_dense; /* The output has no gaps. */
    bool skips_cache;
    deform_encoding encoding;
    size_t attribute;
    size_t width;
    const float *rest;
    deform_view input;
    deform_buffer output;
} attribute_stream;

DFM_INLINE attribute_stream open_stream(const dfm_rest_blocks *rest, const dfm_streams *streams,
                                        size_t attribute, size_t first_block) {
    const size_t width = dfm_attribute_width(attribute);
    const float *blocks = rest->attributes[attribute];
    DFM_ASSERT(!streams->output[attribute].data || streams->input[attribute].data || blocks);
    DFM_ASSERT(rest->lanes == WIDE_LANES);
    const deform_encoding encoding = streams->encodings[attribute];
    const deform_buffer output = streams->output[attribute];
    return (attribute_stream){.wanted = output.data != NULL,
                              .has_input = streams->input[attribute].data != NULL,
                              .is_dense = output.stride == dfm_element_size(width, encoding),
                              .encoding = encoding,
                              .attribute = attribute,
                              .width = width,
                              .rest = blocks ? blocks + first_block * width * WIDE_LANES : NULL,
                              .input = streams->input[attribute],
                              .output = output};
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

/* A direction that collapses keeps its unskinned value, which in the input may have any length. */
DFM_INLINE wide_words encode_for(const attribute_stream *stream, wide_attribute value) {
    return encode(value, stream->attribute, stream->encoding, !stream->has_input);
}

DFM_INLINE size_t encoded_size(const attribute_stream *stream) {
    return stream->attribute == DFM_POSITION || stream->encoding <= DEFORM_ENCODING_SNORM16 ? 8 : 4;
}

DFM_INLINE void write_next(attribute_stream *stream, wide_attribute value) {
    if (!stream->wanted) {
        return;
    }
    if (stream->encoding != DEFORM_ENCODING_FLOAT) {
        store_words(stream->output, stream->is_dense, encode_for(stream, value),
                    encoded_size(stream));
    } else if (stream->skips_cache) {
        store_past_cache(stream->output.data, value, stream->width);
    } else if (stream->is_dense) {
        store_packed(stream->output.data, value, stream->width);
    } else {
        store_spaced(stream->output, value, stream->width);
    }
    stream->output.data = (char *)stream->output.data + WIDE_LANES * stream->output.stride;
}

/* Whether each element of `second` directly follows that of `first`, which is three floats. */
DFM_INLINE bool are_paired(const attribute_stream *first, const attribute_stream *second) {
    return WIDE_LANES > 1 && first->wanted && second->wanted &&
           first->encoding == DEFORM_ENCODING_FLOAT &&
           first->output.stride == second->output.stride &&
           (uintptr_t)second->output.data - (uintptr_t)first->output.data == PAIR_SIZE / 2;
}

/* Writes both of two paired streams, through the first. */
DFM_INLINE void write_next_pair(attribute_stream *stream, const attribute_stream *follower,
                                wide3 first, wide_attribute second) {
    if (follower->encoding != DEFORM_ENCODING_FLOAT) {
        store_encoded_pairs(stream->output, first, encode_for(follower, second),
                            encoded_size(follower));
    } else if (stream->output.stride == PAIR_SIZE) {
        store_dense_pairs(stream->output.data, first, second.xyz);
    } else {
        store_spaced_pairs(stream->output, first, second.xyz);
    }
    stream->output.data = (char *)stream->output.data + WIDE_LANES * stream->output.stride;
}

/* Dense output has any encoding; packed output is floats. */
DFM_INLINE bool is_rest_to_dense(const attribute_stream *stream) {
    return stream->wanted && !stream->has_input && stream->is_dense;
}

DFM_INLINE bool is_rest_to_packed(const attribute_stream *stream) {
    return is_rest_to_dense(stream) && stream->encoding == DEFORM_ENCODING_FLOAT;
}

DFM_INLINE bool is_packed_to_packed(const attribute_stream *stream) {
    return stream->wanted && stream->has_input && stream->is_dense &&
           stream->encoding == DEFORM_ENCODING_FLOAT &&
           stream->input.stride == stream->width * sizeof(float);
}

DFM_INLINE attribute_stream as_packed(attribute_stream stream) {
    stream.is_dense = true;
    stream.encoding = DEFORM_ENCODING_FLOAT;
    stream.output.stride = stream.width * sizeof(float);
    return stream;
}

DFM_INLINE attribute_stream as_packed_to_packed(attribute_stream stream) {
    stream.wanted = true;
    stream.has_input = true;
    stream.input.stride = stream.width * sizeof(float);
    return as_packed(stream);
}

DFM_INLINE attribute_stream as_from_rest(attribute_stream stream) {
    stream.wanted = true;
    stream.has_input = false;
    return stream;
}

DFM_INLINE attribute_stream as_rest_to_dense(attribute_stream stream) {
    stream.is_dense = true;
    return as_from_rest(stream);
}

DFM_INLINE attribute_stream as_rest_to_packed(attribute_stream stream) {
    return as_from_rest(as_packed(stream));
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
