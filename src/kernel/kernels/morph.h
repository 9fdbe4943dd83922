/* Morph targets: the rest pose plus the weighted deltas that touch each block. */
#ifndef DFM_KERNELS_MORPH_H
#define DFM_KERNELS_MORPH_H

#include "kernel/dispatch.h"
#include "kernel/kernels/attributes.h"

DFM_INLINE void morph_attribute(const dfm_morph_arguments *arguments, size_t attribute,
                                deform_buffer output, size_t first_block, size_t block_count) {
    const dfm_delta_blocks deltas = arguments->deltas[attribute];
    const float *rest = arguments->rest->attributes[attribute];
    const float *weights = arguments->weights;
    const size_t width = dfm_attribute_width(attribute);
    for (size_t block = first_block; output.data && block < first_block + block_count; block++) {
        wide_attribute value = load_rest(rest, block, width);
        wide3 sum = value.xyz;
        for (size_t entry = deltas.offsets[block]; entry < deltas.offsets[block + 1]; entry++) {
            const float weight = weights[deltas.targets[entry]];
            if (weight != 0) {
                sum = wide3_madd(wide3_load(deltas.deltas + entry * 3 * WIDE_LANES),
                                 wide_set(weight), sum);
            }
        }
        value.xyz = attribute == DFM_POSITION ? sum : wide3_normalize(sum, value.xyz);
        store_buffer(output, block - first_block, value, width);
    }
}

static void morph_kernel(const void *arguments, const dfm_streams *streams, uint32_t first_block,
                         uint32_t block_count) {
    morph_attribute(arguments, DFM_POSITION, streams->output[DFM_POSITION], first_block,
                    block_count);
    morph_attribute(arguments, DFM_NORMAL, streams->output[DFM_NORMAL], first_block, block_count);
    morph_attribute(arguments, DFM_TANGENT, streams->output[DFM_TANGENT], first_block, block_count);
}

#endif
