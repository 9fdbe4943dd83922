/* One node on one chunk: tags and weights, the module, and its mode. */
#include "pipeline/evaluate/layer.h"

#include "kernel/tables/frame_kernels.h"

#include <string.h>

bool dfm_is_plain(const deform_instance *instance, uint32_t node) {
    const dfm_layer *layer = &instance->layers[node];
    const dfm_node *own = &instance->rig->nodes[node];
    return layer->is_enabled && layer->weight == 1 && !layer->bound->weights &&
           !layer->bound->is_masked && !instance->rig->has_tags && !instance->rig->has_budget &&
           !own->writes_frames &&
           (own->desc.mode == DEFORM_MODE_SEQUENTIAL || own->desc.mode == DEFORM_MODE_BLENDING);
}

static void *make_writable(dfm_chunk *chunk, size_t plane) {
    DFM_ASSERT(plane >= DFM_BUDGETS && plane <= DFM_TAGS);
    void *own = plane == DFM_TAGS ? (void *)chunk->tags : chunk->scalars[plane - DFM_BUDGETS];
    if (chunk->stream.planes[plane] && chunk->stream.planes[plane] != own) {
        memcpy(own, chunk->stream.planes[plane],
               dfm_padded(chunk->count) * dfm_plane_stride(plane));
        chunk->stream.planes[plane] = own;
    }
    return chunk->stream.planes[plane];
}

/* 1 for each point that its tag, or the node's mask, leaves open to the node; else 0. These loops
 * have no branches, so that compilers turn them into vector code. */
static void find_open_points(const dfm_node *node, const uint8_t *tags, const bool *is_masked,
                             size_t count, uint8_t *restrict is_open) {
    const uint8_t own_tag = (uint8_t)node->tag;
    const uint8_t is_mask_open =
        node->desc.mask_tag == DEFORM_TAG_ANY || node->desc.mask_tag == own_tag;
    memset(is_open, 1, count);
    for (size_t i = 0; tags && i < count; i++) {
        is_open[i] = (uint8_t)((tags[i] == DEFORM_TAG_ANY) | (tags[i] == own_tag));
    }
    const uint8_t *masked = (const uint8_t *)is_masked;
    for (size_t i = 0; masked && i < count; i++) {
        is_open[i] = masked[i] ? is_mask_open : is_open[i];
    }
}

/* Each point's whole weight, where tags or the budget have a say. */
static void gate_weights(const deform_instance *instance, uint32_t node, dfm_chunk *chunk,
                         float *restrict weights) {
    const dfm_bound_node *bound = instance->layers[node].bound;
    const float weight = instance->layers[node].weight;
    const size_t count = dfm_padded(chunk->count);
    uint8_t is_open[DFM_CHUNK];
    find_open_points(&instance->rig->nodes[node], chunk->stream.planes[DFM_TAGS],
                     bound->is_masked ? bound->is_masked + chunk->first : NULL, count, is_open);
    for (size_t i = 0; i < count; i++) {
        weights[i] = weight * (float)is_open[i];
    }
    const float *point_weights = bound->weights ? bound->weights + chunk->first : NULL;
    for (size_t i = 0; point_weights && i < count; i++) {
        weights[i] *= point_weights[i];
    }
    const float *budgets = chunk->stream.planes[DFM_BUDGETS];
    if (budgets) {
        chunk->stream.planes[DFM_BUDGETS] = chunk->scalars[0];
        instance->prototype->kernels->frames->spend(weights, budgets, chunk->scalars[0], count);
    }
}

void dfm_apply_layer(const deform_instance *instance, uint32_t node, dfm_chunk *chunk) {
    const dfm_layer *layer = &instance->layers[node];
    const dfm_node *own = &instance->rig->nodes[node];
    const deform_range range = {chunk->first, chunk->count};
    const float *incoming = chunk->stream.planes[DFM_POSITIONS];
    DFM_ASSERT(chunk->count <= DFM_CHUNK);
    if (!dfm_is_active(layer)) {
        return;
    }
    if (own->type.kind == DEFORM_MODULE_ATTRIBUTES) {
        for (size_t plane = DFM_CHANNELS; plane < DFM_PLANE_COUNT; plane++) {
            make_writable(chunk, plane);
        }
        dfm_call_module(instance, node, &chunk->stream, range, incoming, NULL);
        return;
    }
    /* The chunk's two arrays take turns. */
    float *moved = incoming == chunk->positions[0] ? chunk->positions[1] : chunk->positions[0];
    const bool has_frames =
        own->writes_frames || own->desc.is_local || own->desc.mode == DEFORM_MODE_HIERARCHICAL;
    if (!has_frames) {
        dfm_call_module(instance, node, &chunk->stream, range,
                        dfm_input_of(own->desc.mode, &chunk->stream, chunk->originals), moved);
    }
    if (!dfm_is_plain(instance, node)) {
        float gated[DFM_CHUNK];
        dfm_mix_arguments mix = {
            .output = moved,
            .start = incoming,
            .to = moved,
            .from = own->desc.mode == DEFORM_MODE_PARALLEL ? chunk->originals : incoming,
            .weights = layer->bound->weights ? layer->bound->weights + chunk->first : NULL,
            .weight = layer->weight,
            .count = chunk->count};
        if (layer->bound->is_masked || instance->rig->has_tags || instance->rig->has_budget) {
            gate_weights(instance, node, chunk, gated);
            mix.weights = gated;
            mix.weight = 1;
        }
        if (has_frames) {
            dfm_follow_frames(instance, node, chunk, &mix);
        }
        instance->prototype->kernels->mix(&mix);
    }
    chunk->stream.planes[DFM_POSITIONS] = moved;
}
