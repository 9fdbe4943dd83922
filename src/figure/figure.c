#include "figure/figure.h"

#include "core/status.h"
#include "mos/mos.h"
#include "skin/calls.h"

bool dfm_layout_begin(dfm_layout *layout, uint32_t part_count, dfm_pool *pool) {
    *layout = (dfm_layout){.part_count = part_count,
                           .ranges = DFM_NEW(pool, deform_range, part_count),
                           .parts = DFM_NEW(pool, dfm_figure_part, part_count)};
    return layout->ranges && layout->parts;
}

bool dfm_layout_append(dfm_layout *layout, uint32_t part, uint32_t vertex_count) {
    DFM_ASSERT(part < layout->part_count);
    const uint32_t first = dfm_block_count(layout->padded_count, DFM_MAX_LANES) * DFM_MAX_LANES;
    if (vertex_count > DEFORM_MAX_VERTICES - first) {
        return false;
    }
    layout->ranges[part] = (deform_range){first, vertex_count};
    layout->vertex_count += vertex_count;
    layout->padded_count = first + vertex_count;
    return true;
}

const deform_skin *dfm_figure_skin(const deform_figure *figure) {
    return figure->links ? deform_links_skin(figure->links) : figure->skin;
}

dfm_call dfm_figure_call(const deform_figure *figure, const float *frames,
                         deform_normal_mode mode) {
#if defined(DEFORM_WITH_MOS)
    if (figure->mos) {
        return dfm_mos_call(figure->mos, frames, mode);
    }
#endif
    return figure->dqs ? dfm_dqs_call(figure->dqs, frames, mode)
                       : dfm_skin_call(dfm_figure_skin(figure), frames, mode);
}

deform_status dfm_choose_figure_frames(const deform_figure *figure, const float **palette,
                                       const float *frames, deform_error *error) {
    const uint32_t count = deform_figure_frame_count(figure);
    dfm_frame_kind kind = DFM_FRAMES_PALETTE;
    if (figure->mos) {
        kind = DFM_FRAMES_MOS;
    } else if (figure->dqs) {
        kind = DFM_FRAMES_DQS;
    } else if (count > figure->joint_count) {
        kind = DFM_FRAMES_LINKS;
    }
    DFM_TRY(dfm_choose_frames(palette, frames, (dfm_stamp){kind, count}, error));
    return dfm_require_array(*palette, count, "frames", error);
}

static void count_influences(deform_figure *figure) {
    for (uint32_t p = 0; p < figure->layout.part_count; p++) {
        const deform_range range = figure->layout.ranges[p];
        for (uint32_t v = range.first; v < range.first + range.count; v++) {
            dfm_lane_walk walk = dfm_walk_lane(figure->weights, v, figure->rest->lanes);
            uint32_t count = 0;
            while (dfm_next_influence(&walk)) {
                count++;
            }
            figure->unweighted_vertex_count += count == 0;
            figure->max_influences =
                count > figure->max_influences ? count : figure->max_influences;
        }
    }
}

static deform_status finish(deform_figure *made, deform_backend backend, dfm_builder *builder,
                            deform_figure **result, deform_error *error) {
    DFM_TRY(dfm_choose_kernels(backend, &made->kernels, error));
    deform_figure *figure = DFM_NEW(&builder->kept, deform_figure, 1);
    const float *frames = DFM_NEW(&builder->scratch, float,
                                  DFM_FRAME_FLOATS *(size_t)deform_figure_frame_count(made));
    if (!figure || !frames) {
        return DFM_NO_MEMORY(error);
    }
    /* The methods' arguments start alike. */
    const dfm_call call = dfm_figure_call(made, frames, DEFORM_NORMALS_BLENDED);
    made->rest = call.arguments.skin.rest;
    made->weights = call.arguments.skin.weights;
    DFM_ASSERT(made->rest->vertex_count == made->layout.padded_count);
    count_influences(made);
    made->memory = builder->kept;
    *figure = *made;
    *result = figure;
    return DEFORM_OK;
}

static void destroy_binding(const deform_figure *figure) {
    deform_skin_destroy(figure->skin);
    deform_dqs_destroy(figure->dqs);
    deform_links_destroy(figure->links);
#if defined(DEFORM_WITH_MOS)
    deform_mos_destroy(figure->mos);
#endif
}

deform_status dfm_figure_end(deform_figure *made, deform_status status, deform_backend backend,
                             dfm_builder *builder, deform_figure **result, deform_error *error) {
    if (status == DEFORM_OK) {
        status = finish(made, backend, builder, result, error);
    }
    if (status != DEFORM_OK) {
        destroy_binding(made);
    }
    return status;
}

void deform_figure_destroy(deform_figure *figure) {
    if (figure) {
        destroy_binding(figure);
        dfm_pool_release(&figure->memory);
    }
}

deform_status deform_figure_get_info(const deform_figure *figure, deform_figure_info *info,
                                     deform_error *error) {
    DFM_TRY(dfm_require(figure, "figure", error));
    const deform_figure_info values = {.method = figure->method,
                                       .part_count = figure->layout.part_count,
                                       .joint_count = figure->joint_count,
                                       .vertex_count = figure->layout.vertex_count,
                                       .max_influences = figure->max_influences,
                                       .unweighted_vertex_count = figure->unweighted_vertex_count,
                                       .ranges = figure->layout.ranges,
                                       .skin = dfm_figure_skin(figure),
                                       .mos = figure->mos};
    return dfm_write_struct(info, &values, sizeof values, "info", error);
}

uint32_t deform_figure_frame_count(const deform_figure *figure) {
    if (!figure) {
        return 0;
    }
#if defined(DEFORM_WITH_MOS)
    if (figure->mos) {
        return deform_mos_frame_count(figure->mos);
    }
#endif
    if (figure->dqs) {
        return deform_dqs_frame_count(figure->dqs);
    }
    return figure->links ? deform_links_frame_count(figure->links) : figure->joint_count;
}
