/* Morph targets: the rest pose plus the weighted deltas that touch each block. */
#ifndef DFM_KERNELS_MORPH_H
#define DFM_KERNELS_MORPH_H

#include "kernel/dispatch.h"
#include "kernel/kernels/attributes.h"

DFM_INLINE void morph_attribute(const dfm_morph_arguments *arguments, const dfm_streams *streams,
                                size_t attribute, size_t first_block, size_t block_count) {
    const dfm_delta_blocks deltas = arguments->deltas[attribute];
    const float *weights = arguments->weights;
    attribute_stream stream = open_stream(arguments->rest, streams, attribute, first_block);
    for (size_t block = first_block; stream.wanted && block < first_block + block_count; block++) {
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

static void morph_kernel(const void *arguments, const dfm_streams *streams, uint32_t first_block,
                         uint32_t block_count) {
    morph_attribute(arguments, streams, DFM_POSITION, first_block, block_count);
    morph_attribute(arguments, streams, DFM_NORMAL, first_block, block_count);
    morph_attribute(arguments, streams, DFM_TANGENT, first_block, block_count);
}

#endif
