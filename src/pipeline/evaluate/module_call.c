/* Handing a range of the stream to a node's module. */
#include "pipeline/evaluate/layer.h"

deform_chunk dfm_module_chunk(const deform_instance *instance, uint32_t node,
                              const dfm_stream *stream, deform_range range, const float *input,
                              float *output) {
    const dfm_layer *layer = &instance->layers[node];
    deform_chunk chunk = {.size = sizeof chunk,
                          .first = range.first,
                          .count = range.count,
                          .input = input,
                          .originals = dfm_originals(instance->prototype) + 3 * (size_t)range.first,
                          .work = layer->work,
                          .history = layer->history};
    chunk.output = output;
    chunk.tags = output ? NULL : stream->planes[DFM_TAGS];
    chunk.is_bound_input = input == chunk.originals && layer->bound->is_bound_to_rest &&
                           !instance->prototype->originals_moved;
    for (size_t c = 0; c < instance->rig->channel_count; c++) {
        chunk.channels[c] = stream->planes[DFM_CHANNELS + c];
    }
    return chunk;
}

void dfm_call_module(const deform_instance *instance, uint32_t node, const dfm_stream *stream,
                     deform_range range, const float *input, float *output) {
    const dfm_layer *layer = &instance->layers[node];
    const deform_chunk chunk = dfm_module_chunk(instance, node, stream, range, input, output);
    instance->rig->nodes[node].type.deform(layer->bound->binding.state, layer->pose, &chunk);
}
