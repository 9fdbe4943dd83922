/* Binding frames: how a module turns space, from its own derivative or else by differences. */
#include "kernel/tables/frame_kernels.h"
#include "pipeline/evaluate/layer.h"

typedef struct probes {
    float axes[3][3 * DFM_CHUNK];
    float sites[3 * DFM_CHUNK];
} probes;

/* Central differences, for a module that only says where positions go. */
static void probe_module(const deform_instance *instance, uint32_t node, const deform_chunk *chunk,
                         const deform_slopes *slopes) {
    const dfm_layer *layer = &instance->layers[node];
    const deform_module_type *type = &instance->rig->nodes[node].type;
    DFM_ASSERT(chunk->count <= DFM_CHUNK);
    float shifted[3 * DFM_CHUNK];
    float behind[3 * DFM_CHUNK];
    deform_chunk probe = *chunk;
    probe.is_bound_input = false;
    probe.input = shifted;
    dfm_clear_padding(behind, chunk->count);
    type->deform(layer->bound->binding.state, layer->pose, chunk);
    for (size_t axis = 0; axis < 3; axis++) {
        for (int side = 0; side < 2; side++) {
            dfm_shift_points(shifted, chunk->input, chunk->count, axis,
                             side ? -slopes->step : slopes->step);
            probe.output = side ? behind : slopes->axes[axis];
            type->deform(layer->bound->binding.state, layer->pose, &probe);
        }
        dfm_divide_change(slopes->axes[axis], behind, chunk->count, 2 * slopes->step);
    }
    if (slopes->sites) {
        memcpy(shifted, layer->bound->binding.sites + 3 * (size_t)chunk->first,
               3 * sizeof(float) * chunk->count);
        probe.output = slopes->sites;
        type->deform(layer->bound->binding.state, layer->pose, &probe);
    }
}

static deform_slopes find_slopes(const deform_instance *instance, uint32_t node,
                                 const deform_chunk *chunk, probes *found) {
    const dfm_layer *layer = &instance->layers[node];
    const deform_module_type *type = &instance->rig->nodes[node].type;
    const deform_slopes slopes = {
        .size = sizeof slopes,
        .axes = {found->axes[0], found->axes[1], found->axes[2]},
        .sites = layer->bound->binding.sites ? found->sites : NULL,
        .step = (float)(instance->prototype->model.size / DFM_STEPS_IN_MODEL)};
    for (size_t k = 0; k < 4; k++) {
        dfm_clear_padding(k < 3 ? found->axes[k] : found->sites, chunk->count);
    }
    if (type->derive) {
        type->derive(layer->bound->binding.state, layer->pose, chunk, &slopes);
    } else {
        probe_module(instance, node, chunk, &slopes);
    }
    return slopes;
}

/* Turns what a module did to the originals by the incoming axes: its output, sites and slopes. */
static void turn_effect(const dfm_frame_kernels *kernels, const dfm_chunk *chunk, float *output,
                        const deform_slopes *slopes) {
    const float *const axes[3] = {chunk->stream.planes[DFM_AXES],
                                  chunk->stream.planes[DFM_AXES + 1],
                                  chunk->stream.planes[DFM_AXES + 2]};
    kernels->turn_moves(axes, chunk->originals, output, chunk->count);
    if (slopes->sites) {
        kernels->turn_moves(axes, chunk->originals, slopes->sites, chunk->count);
    }
    if (slopes->axes[0]) {
        kernels->turn_slopes(axes, slopes->axes, chunk->count);
    }
}

static bool writes_axes(const deform_instance *instance, const dfm_node *own) {
    return own->writes_axes || (own->writes_frames && instance->is_inspected);
}

/* A derivative costs several times the module itself. It gives the axes, the posed sites, and the
 * turn of a hierarchical point about its frame's origin, if it lies off that. */
static bool needs_slopes(const deform_instance *instance, uint32_t node) {
    const dfm_node *own = &instance->rig->nodes[node];
    if (own->type.kind != DEFORM_MODULE_SPACE) {
        return false;
    }
    return writes_axes(instance, own) ||
           (own->writes_frames && instance->layers[node].bound->binding.sites) ||
           (own->desc.mode == DEFORM_MODE_HIERARCHICAL &&
            dfm_arrives_off_frames(instance->prototype, node));
}

void dfm_follow_frames(const deform_instance *instance, uint32_t node, dfm_chunk *chunk,
                       const dfm_mix_arguments *mix) {
    const dfm_node *own = &instance->rig->nodes[node];
    const dfm_layer *layer = &instance->layers[node];
    DFM_ASSERT(instance->rig->has_frames);
    const deform_chunk given = dfm_module_chunk(
        instance, node, &chunk->stream, (deform_range){chunk->first, chunk->count},
        dfm_input_of(own->desc.mode, &chunk->stream, chunk->originals), mix->output);
    probes found;
    deform_slopes slopes = {0};
    if (needs_slopes(instance, node)) {
        slopes = find_slopes(instance, node, &given, &found);
    } else {
        own->type.deform(layer->bound->binding.state, layer->pose, &given);
    }
    if (own->desc.is_local) {
        turn_effect(instance->prototype->kernels->frames, chunk, mix->output, &slopes);
    }
    dfm_follow_arguments arguments = {.mix = *mix,
                                      .is_hierarchical = own->desc.mode == DEFORM_MODE_HIERARCHICAL,
                                      .is_space = own->type.kind == DEFORM_MODULE_SPACE,
                                      .is_offset = own->type.kind == DEFORM_MODULE_OFFSETS,
                                      .axis_rule = DFM_AXES_MULTIPLY,
                                      .slopes = {slopes.axes[0], slopes.axes[1], slopes.axes[2]},
                                      .sites = slopes.sites};
    if (own->desc.mode == DEFORM_MODE_PARALLEL) {
        arguments.axis_rule = DFM_AXES_ADD;
    } else if (own->desc.mode == DEFORM_MODE_BLENDING) {
        arguments.axis_rule = DFM_AXES_REPLACE;
    }
    for (size_t k = 0; k < 4; k++) {
        arguments.frames[k] = chunk->stream.planes[DFM_ORIGINS + k];
        /* Offsets leave the whole frame, and a module with no slopes its axes. */
        if (own->writes_frames && !arguments.is_offset &&
            (k == 0 || (slopes.axes[0] && writes_axes(instance, own)))) {
            arguments.next[k] = chunk->frames[k];
            chunk->stream.planes[DFM_ORIGINS + k] = chunk->frames[k];
        }
    }
    instance->prototype->kernels->frames->follow(&arguments);
}
