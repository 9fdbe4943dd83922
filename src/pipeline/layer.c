/* One node on one chunk: tags and weights, the module, and its mode. */
#include "pipeline/character.h"

#include <string.h>

deform_chunk dfm_module_chunk(const dfm_body *body, uint32_t node, const dfm_stream *stream,
                              deform_range range, const float *input, float *output) {
    const dfm_layer *layer = &body->layers[node];
    deform_chunk chunk = {.size = sizeof chunk,
                          .first = range.first,
                          .count = range.count,
                          .input = input,
                          .originals = dfm_originals(body) + 3 * (size_t)range.first,
                          .work = layer->work,
                          .history = layer->history};
    chunk.output = output;
    chunk.tags = output ? NULL : stream->planes[DFM_TAGS];
    chunk.is_bound_input =
        input == chunk.originals && layer->is_bound_to_rest && !body->originals_moved;
    for (size_t c = 0; c < body->rig->channel_count; c++) {
        chunk.channels[c] = stream->planes[DFM_CHANNELS + c];
    }
    return chunk;
}

void dfm_call_module(const dfm_body *body, uint32_t node, const dfm_stream *stream,
                     deform_range range, const float *input, float *output) {
    const dfm_layer *layer = &body->layers[node];
    const deform_chunk chunk = dfm_module_chunk(body, node, stream, range, input, output);
    body->rig->nodes[node].type.deform(layer->binding.state, layer->pose, &chunk);
}

bool dfm_is_plain(const dfm_body *body, uint32_t node) {
    const dfm_layer *layer = &body->layers[node];
    const dfm_node *own = &body->rig->nodes[node];
    return layer->is_enabled && layer->weight == 1 && !layer->weights && !layer->is_masked &&
           !body->rig->has_tags && !body->rig->has_budget && !own->writes_frames &&
           (own->desc.mode == DEFORM_MODE_SEQUENTIAL || own->desc.mode == DEFORM_MODE_BLENDING);
}

static void *make_writable(dfm_chunk *chunk, size_t plane) {
    void *own = plane == DFM_TAGS ? (void *)chunk->tags : chunk->scalars[plane - DFM_BUDGETS];
    if (chunk->stream.planes[plane] && chunk->stream.planes[plane] != own) {
        chunk->stream.planes[plane] = memcpy(own, chunk->stream.planes[plane],
                                             dfm_padded(chunk->count) * dfm_plane_stride(plane));
    }
    return chunk->stream.planes[plane];
}

/* Each point's whole weight, where tags or the budget have a say. */
static void gate_weights(const dfm_body *body, uint32_t node, dfm_chunk *chunk, float *weights) {
    const dfm_layer *layer = &body->layers[node];
    const deform_node *desc = &body->rig->nodes[node].desc;
    const uint8_t *tags = chunk->stream.planes[DFM_TAGS];
    float *budgets = make_writable(chunk, DFM_BUDGETS);
    for (size_t i = 0; i < dfm_padded(chunk->count); i++) {
        const unsigned tag = layer->is_masked && layer->is_masked[chunk->first + i] ? desc->mask_tag
                             : tags                                                 ? tags[i]
                                    : DEFORM_TAG_ANY;
        const bool is_open =
            tag == DEFORM_TAG_ANY || tag == (unsigned)DEFORM_TAG_SEQUENTIAL + desc->mode;
        weights[i] =
            is_open ? layer->weight * (layer->weights ? layer->weights[chunk->first + i] : 1) : 0;
        if (budgets) {
            weights[i] = weights[i] < 0 ? 0 : weights[i] < budgets[i] ? weights[i] : budgets[i];
            budgets[i] -= weights[i];
        }
    }
}

void dfm_apply_layer(const dfm_body *body, uint32_t node, dfm_chunk *chunk) {
    const dfm_layer *layer = &body->layers[node];
    const dfm_node *own = &body->rig->nodes[node];
    const deform_range range = {chunk->first, chunk->count};
    const float *incoming = chunk->stream.planes[DFM_POSITIONS];
    if (!dfm_is_active(layer)) {
        return;
    }
    if (own->type.kind == DEFORM_MODULE_ATTRIBUTES) {
        for (size_t plane = DFM_CHANNELS; plane < DFM_PLANE_COUNT; plane++) {
            make_writable(chunk, plane);
        }
        dfm_call_module(body, node, &chunk->stream, range, incoming, NULL);
        return;
    }
    float *moved = chunk->positions[incoming == chunk->positions[0]];
    const bool has_frames = own->writes_frames || own->desc.mode == DEFORM_MODE_HIERARCHICAL;
    if (!has_frames) {
        dfm_call_module(body, node, &chunk->stream, range,
                        dfm_input_of(own->desc.mode, &chunk->stream, chunk->originals), moved);
    }
    if (!dfm_is_plain(body, node)) {
        float gated[DFM_CHUNK];
        dfm_mix_arguments mix = {moved,
                                 incoming,
                                 moved,
                                 own->desc.mode == DEFORM_MODE_PARALLEL ? chunk->originals
                                                                        : incoming,
                                 layer->weights ? layer->weights + chunk->first : NULL,
                                 layer->weight,
                                 chunk->count};
        if (layer->is_masked || body->rig->has_tags || body->rig->has_budget) {
            gate_weights(body, node, chunk, gated);
            mix.weights = gated;
            mix.weight = 1;
        }
        if (has_frames) {
            dfm_follow_frames(body, node, chunk, &mix);
        }
        body->kernels->mix(&mix);
    }
    chunk->stream.planes[DFM_POSITIONS] = moved;
}
