/* Morph targets: the rest pose plus the weighted deltas that touch each block. */
#ifndef DFM_KERNELS_MORPH_H
#define DFM_KERNELS_MORPH_H

#include "kernel/dispatch.h"
#include "kernel/kernels/attributes.h"

DFM_INLINE void morph_blocks(const dfm_morph_arguments *arguments, attribute_stream stream,
                             size_t attribute, size_t first_block, size_t block_count) {
    const dfm_delta_blocks deltas = arguments->deltas[attribute];
    const float *weights = arguments->weights;
    for (size_t block = first_block; block < first_block + block_count; block++) {
        wide_attribute value = read_next(&stream);
        wide3 sum = value.xyz;
        for (size_t entry = deltas.offsets[block]; entry < deltas.offsets[block + 1]; entry++) {
            const float weight = weights[deltas.targets[entry]];
            if (weight != 0) {
                sum = wide3_madd(wide3_load(deltas.deltas + entry * 3 * WIDE_LANES),
                                 wide_set(weight), sum);
            }
        }
        value.xyz = attribute == DFM_POSITION ? sum : wide3_normalize(sum, value.xyz);
        write_next(&stream, value);
    }
}

DFM_INLINE void morph_attribute(const dfm_morph_arguments *arguments, const dfm_streams *streams,
                                size_t attribute, size_t first_block, size_t block_count) {
    const attribute_stream stream = open_stream(arguments->rest, streams, attribute, first_block);
    /* A skin's input is most often packed, which gets a loop with no choices in it. */
    if (attribute != DFM_TANGENT && is_rest_to_packed(&stream)) {
        morph_blocks(arguments, as_rest_to_packed(stream), attribute, first_block, block_count);
    } else if (stream.wanted) {
        morph_blocks(arguments, stream, attribute, first_block, block_count);
    }
}

static void morph_kernel(const void *arguments, const dfm_streams *streams, uint32_t first_block,
                         uint32_t block_count) {
    morph_attribute(arguments, streams, DFM_POSITION, first_block, block_count);
    morph_attribute(arguments, streams, DFM_NORMAL, first_block, block_count);
    morph_attribute(arguments, streams, DFM_TANGENT, first_block, block_count);
}

#endif
