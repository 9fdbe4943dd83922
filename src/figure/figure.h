/* The inside of a deform_figure: one binding of all parts, end to end. Each part starts on a block
 * of the widest backend, so a kernel can run it alone; the gap repeats the vertex before it. */
#ifndef DFM_FIGURE_H
#define DFM_FIGURE_H

#include "figure/placement.h"
#include "kernel/dispatch.h"

#include <deform/dqs.h>
#include <deform/figure.h>
#include <deform/links.h>

typedef struct dfm_figure_part {
    dfm_placement placement;
    bool has[DFM_ATTRIBUTE_COUNT];
} dfm_figure_part;

typedef struct dfm_layout {
    uint32_t part_count;
    uint32_t vertex_count; /* Of the parts. */
    uint32_t padded_count; /* Of the binding. */
    bool is_plain;         /* One part, with no placement given. */
    deform_range *ranges;
    dfm_figure_part *parts;
} dfm_layout;

struct deform_figure {
    dfm_pool memory;
    dfm_layout layout;
    uint32_t joint_count;
    deform_figure_method method;
    deform_skin *skin; /* The method's binding is set, and the others are NULL. */
    deform_dqs *dqs;
    deform_links *links;
    deform_mos *mos;

    const dfm_kernels *kernels;
    const dfm_rest_blocks *rest;
    const dfm_weight_blocks *weights;
    uint32_t max_influences, unweighted_vertex_count;
};

/* Returns false when memory runs out. */
bool dfm_layout_begin(dfm_layout *layout, uint32_t part_count, dfm_pool *pool);

/* Puts the next part after those before it, unless that passes the limit of vertices. */
bool dfm_layout_append(dfm_layout *layout, uint32_t part, uint32_t vertex_count);

/* The end of creating and of loading. `made` has its layout, joint count, method and binding; it is
 * copied to `*result` if `status` and the rest of the work succeed, and destroyed otherwise. */
deform_status dfm_figure_end(deform_figure *made, deform_status status, deform_backend backend,
                             dfm_builder *builder, deform_figure **result, deform_error *error);

/* The linear skin of a linear figure or of links, or NULL. */
const deform_skin *dfm_figure_skin(const deform_figure *figure);

dfm_call dfm_figure_call(const deform_figure *figure, const float *frames, deform_normal_mode mode);

/* As dfm_choose_frames. */
deform_status dfm_choose_figure_frames(const deform_figure *figure, const float **palette,
                                       const float *frames, deform_error *error);

#endif
