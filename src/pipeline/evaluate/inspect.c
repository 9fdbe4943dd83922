/* Reading one point out of the stream. */
#include "geometry/math/affine.h"
#include "pipeline/character.h"
#include "pipeline/evaluate/tail.h"

static dfm_affine frame_in(const dfm_stream *stream, size_t point) {
    dfm_affine frame = {.origin =
                            dfm_vec3_of((const float *)stream->planes[DFM_ORIGINS] + 3 * point)};
    for (size_t k = 0; k < 3; k++) {
        frame.axes[k] = dfm_vec3_of((const float *)stream->planes[DFM_AXES + k] + 3 * point);
    }
    return frame;
}

static void keep_all_axes(deform_instance *instance) {
    if (instance->is_inspected || !instance->rig->has_frames) {
        return;
    }
    instance->is_inspected = true;
    for (uint32_t n = 0; n < instance->rig->node_count; n++) {
        instance->layers[n].has_changed = true;
    }
}

deform_status deform_character_inspect(deform_character *character, uint32_t node, uint32_t point,
                                       deform_point_info *info, deform_error *error) {
    DFM_TRY(dfm_check_node(character, node, error));
    const deform_instance *instance = &character->body.instance;
    if (point >= instance->prototype->model.mesh.vertex_count) {
        return DFM_INVALID(error, "point: %u, but there are %u", point,
                           instance->prototype->model.mesh.vertex_count);
    }
    DFM_TRY(dfm_check_struct(info, "info", error));
    keep_all_axes(&character->body.instance);
    float values[DFM_TAGS][3 * DEFORM_CHUNK_PADDING] = {{0}};
    uint8_t tags[DEFORM_CHUNK_PADDING] = {0};
    dfm_stream found;
    for (size_t p = 0; p < DFM_PLANE_COUNT; p++) {
        if (!instance->runs[0].result.planes[p]) {
            found.planes[p] = NULL;
        } else if (p == DFM_TAGS) {
            found.planes[p] = tags;
        } else {
            found.planes[p] = values[p];
        }
    }
    const size_t at = point % DEFORM_CHUNK_PADDING;
    DFM_TRY(dfm_trace(instance, instance->rig->nodes[node].run, instance->rig->nodes[node].step + 1,
                      (deform_range){point - (uint32_t)at, (uint32_t)at + 1}, &found, error));
    deform_point_info result = {.budget = instance->rig->has_budget ? values[DFM_BUDGETS][at] : 1,
                                .tag =
                                    instance->rig->has_tags ? (deform_tag)tags[at] : DEFORM_TAG_ANY,
                                .part = dfm_part_of(&instance->prototype->model, point)};
    memcpy(result.original, dfm_originals(instance->prototype) + 3 * (size_t)point,
           sizeof result.original);
    memcpy(result.position, values[DFM_POSITIONS] + 3 * at, sizeof result.position);
    for (size_t c = 0; c < DEFORM_MAX_CHANNELS; c++) {
        result.channels[c] = values[DFM_CHANNELS + c][at];
    }
    if (instance->rig->nodes[node].writes_frames) {
        const dfm_affine frame = frame_in(&found, at);
        dfm_affine_store(result.frame, 0, frame);
        dfm_vec3_store(result.projection,
                       dfm_apply(dfm_affine_inverse(frame), dfm_vec3_of(result.position)));
    }
    return dfm_write_struct(info, &result, sizeof result, "info", error);
}
