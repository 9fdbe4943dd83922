/* Handing a range of the stream to a node's module. */
#include "pipeline/evaluate/layer.h"

/* Field by field and in place: clearing and copying the struct stalls a light module's call. */
static void describe_module_chunk(const deform_instance *instance, uint32_t node,
                                  const dfm_stream *stream, deform_range range, const float *input,
                                  float *output, deform_chunk *chunk) {
    const dfm_layer *layer = &instance->layers[node];
    chunk->size = sizeof *chunk;
    chunk->first = range.first;
    chunk->count = range.count;
    chunk->input = input;
    chunk->output = output;
    chunk->originals = dfm_originals(instance->prototype) + 3 * (size_t)range.first;
    chunk->is_bound_input = input == chunk->originals && layer->bound->is_bound_to_rest &&
                            !instance->prototype->originals_moved;
    chunk->tags = output ? NULL : stream->planes[DFM_TAGS];
    for (size_t c = 0; c < DEFORM_MAX_CHANNELS; c++) {
        chunk->channels[c] =
            c < instance->rig->channel_count ? stream->planes[DFM_CHANNELS + c] : NULL;
    }
    chunk->work = layer->work;
    chunk->history = layer->history;
}

deform_chunk dfm_module_chunk(const deform_instance *instance, uint32_t node,
                              const dfm_stream *stream, deform_range range, const float *input,
                              float *output) {
    deform_chunk chunk;
    describe_module_chunk(instance, node, stream, range, input, output, &chunk);
    return chunk;
}

void dfm_call_module(const deform_instance *instance, uint32_t node, const dfm_stream *stream,
                     deform_range range, const float *input, float *output) {
    const dfm_layer *layer = &instance->layers[node];
    deform_chunk chunk;
    describe_module_chunk(instance, node, stream, range, input, output, &chunk);
    instance->rig->nodes[node].type.deform(layer->bound->binding.state, layer->pose, &chunk);
}
