/* Binding frames. A module only moves positions, so how it turns space is found by differences. */
#include "geometry/polar.h"
#include "pipeline/character.h"

/* As a share of the model's size: between the rounding of floats and the curvature of a bend. */
static const double probe_step = 1.0 / 256;

typedef struct probes {
    float slopes[3][3 * DFM_CHUNK];
    float sites[3 * DFM_CHUNK]; /* Posed. */
} probes;

static void probe_module(const dfm_body *body, uint32_t node, const dfm_chunk *chunk,
                         const float *input, probes *found) {
    const deform_range range = {chunk->first, chunk->count};
    const size_t float_count = 3 * dfm_padded(chunk->count);
    const float *sites = body->layers[node].binding.sites;
    const float step = (float)(probe_step * body->model.size);
    float shifted[3 * DFM_CHUNK] = {0};
    float behind[3 * DFM_CHUNK];
    for (size_t axis = 0; axis < 3; axis++) {
        for (int side = 0; side < 2; side++) {
            memcpy(shifted, input, float_count * sizeof(float));
            for (size_t i = axis; i < float_count; i += 3) {
                shifted[i] += side ? -step : step;
            }
            dfm_call_module(body, node, &chunk->stream, range, shifted,
                            side ? behind : found->slopes[axis]);
        }
        for (size_t i = 0; i < 3 * (size_t)chunk->count; i++) {
            found->slopes[axis][i] = (found->slopes[axis][i] - behind[i]) / (2 * step);
        }
    }
    if (sites) {
        memcpy(shifted, sites + 3 * (size_t)chunk->first, 3 * sizeof(float) * chunk->count);
        dfm_call_module(body, node, &chunk->stream, range, shifted, found->sites);
    }
}

static dfm_vec3 point_in(const void *plane, size_t index) {
    return dfm_vec3_of((const float *)plane + 3 * index);
}

/* The axes at weight 1 are the derivatives of the mode's formula. */
static dfm_affine turned_axes(deform_mode mode, dfm_affine slope, dfm_affine frame) {
    if (mode == DEFORM_MODE_PARALLEL) {
        const dfm_affine identity = dfm_scaling((dfm_vec3){1, 1, 1});
        for (int k = 0; k < 3; k++) {
            slope.axes[k] = dfm_add(frame.axes[k], dfm_sub(slope.axes[k], identity.axes[k]));
        }
    }
    return mode == DEFORM_MODE_PARALLEL || mode == DEFORM_MODE_BLENDING
               ? slope
               : dfm_affine_multiply(slope, frame);
}

void dfm_follow_frames(const dfm_body *body, uint32_t node, dfm_chunk *chunk,
                       const dfm_mix_arguments *mix, float *moved) {
    const dfm_node *own = &body->rig->nodes[node];
    const deform_mode mode = own->desc.mode;
    const deform_module_kind kind = own->type.kind;
    const bool writes = own->writes_frames && kind != DEFORM_MODULE_OFFSETS;
    const dfm_stream incoming = chunk->stream;
    probes found;
    if (kind == DEFORM_MODULE_SPACE) {
        probe_module(body, node, chunk, dfm_input_of(mode, &incoming, chunk->originals), &found);
    }
    for (size_t i = 0; i < chunk->count; i++) {
        const dfm_affine frame = dfm_frame_in(&incoming, i);
        const dfm_vec3 image = point_in(moved, i);
        const dfm_vec3 current = point_in(mix->start, i);
        dfm_vec3 offset = dfm_sub(current, frame.origin);
        dfm_affine next = frame;
        next.origin = mode == DEFORM_MODE_HIERARCHICAL ? image : dfm_sub(image, offset);
        if (kind == DEFORM_MODULE_SPACE) {
            const dfm_affine slope = {{point_in(found.slopes[0], i), point_in(found.slopes[1], i),
                                       point_in(found.slopes[2], i)},
                                      {0, 0, 0}};
            offset = mode == DEFORM_MODE_HIERARCHICAL
                         ? dfm_rotate(dfm_nearest_rotation(slope), offset)
                         : offset;
            next = turned_axes(mode, slope, frame);
            next.origin = body->layers[node].binding.sites ? point_in(found.sites, i) : image;
        }
        if (mode == DEFORM_MODE_HIERARCHICAL) {
            dfm_vec3_store(moved + 3 * i,
                           kind == DEFORM_MODULE_OFFSETS
                               ? dfm_add(current, dfm_turn(frame, dfm_sub(image, frame.origin)))
                               : dfm_add(image, offset));
        }
        if (writes) {
            const double weight = (double)(mix->weight * (mix->weights ? mix->weights[i] : 1));
            next.origin = dfm_add(next.origin, dfm_sub(current, point_in(mix->from, i)));
            next = weight == 0 ? frame : dfm_affine_lerp(frame, next, weight);
            for (size_t k = 0; k < 4; k++) {
                dfm_vec3_store(chunk->frames[k] + 3 * i, k == 0 ? next.origin : next.axes[k - 1]);
            }
        }
    }
    for (size_t k = 0; writes && k < 4; k++) {
        chunk->stream.planes[DFM_ORIGINS + k] = chunk->frames[k];
    }
}
