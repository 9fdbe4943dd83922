#include "weights/falloff.h"

#include "core/status.h"
#include "geometry/distance/distance.h"
#include "weights/patch.h"

static double shaped(const deform_falloff_desc *desc, float ratio) {
    const double t = (double)ratio;
    const double from_end = dfm_min(t, 1 - t);
    switch (desc->shaping) {
    case DEFORM_SHAPING_CUBIC:
        return t * t * (3 - 2 * t);
    case DEFORM_SHAPING_BSPLINE: {
        const double past_knot = dfm_max(0, from_end - 1.0 / 3);
        const double lower_half =
            4.5 * from_end * from_end * from_end - 13.5 * past_knot * past_knot * past_knot;
        return t <= 0.5 ? lower_half : 1 - lower_half;
    }
    case DEFORM_SHAPING_CUSTOM:
        return (double)desc->shape(ratio, desc->user);
    default:
        return t;
    }
}

static double within_unit(double value) {
    return dfm_max(0, dfm_min(value, 1));
}

/* Turns the ratios into weights. The first `marked_count` points have one. */
static deform_status shape_weights(const deform_falloff_desc *desc, const dfm_patch *patch,
                                   float *weights, deform_error *error) {
    const double low = (double)desc->min_weight;
    const double high = (double)desc->max_weight;
    for (uint32_t p = 0; p < patch->marked_count; p++) {
        const double share =
            patch->regions[p] == DFM_FALLOFF ? shaped(desc, weights[p]) : (double)weights[p];
        if (!isfinite(share)) {
            return DFM_INVALID(error, "shape: returned %g for %g", share, (double)weights[p]);
        }
        weights[p] = (float)(low + (high - low) * within_unit(share));
    }
    return DEFORM_OK;
}

/* An offset that is listed for several copies of a point counts once. */
static void apply_edits(const deform_falloff_desc *desc, dfm_patch *patch, float *weights,
                        float *offsets, bool *listed) {
    const uint32_t *point_of_vertex = desc->surface->point_of_vertex;
    for (uint32_t i = 0; i < desc->offset_count; i++) {
        const uint32_t point =
            dfm_index_map_add(&patch->points, point_of_vertex[desc->offsets[i].vertex]);
        offsets[point] = desc->offsets[i].value;
        listed[point] = true;
    }
    for (uint32_t p = 0; p < patch->points.count; p++) {
        weights[p] = (float)within_unit((double)weights[p] + (double)offsets[p]);
        if (p < patch->marked_count) {
            listed[p] = true;
        }
    }
    for (uint32_t i = 0; i < desc->override_count; i++) {
        const uint32_t point =
            dfm_index_map_add(&patch->points, point_of_vertex[desc->overrides[i].vertex]);
        weights[point] = desc->overrides[i].value;
        listed[point] = true;
    }
}

/* Counts the vertices, and writes them once the falloff has its arrays. */
static void list_vertices(const dfm_patch *patch, const float *weights, const bool *listed,
                          deform_falloff *falloff) {
    const dfm_lists *copies = &patch->surface->vertices_of_point;
    falloff->count = 0;
    for (uint32_t p = 0; p < patch->points.count; p++) {
        const uint32_t point = patch->points.items[p];
        for (uint32_t i = copies->offsets[point]; listed[p] && i < copies->offsets[point + 1];
             i++) {
            if (falloff->vertices) {
                falloff->vertices[falloff->count] = copies->items[i];
                falloff->weights[falloff->count] = weights[p];
            }
            falloff->count++;
        }
    }
}

static deform_status build(const deform_falloff_desc *desc, dfm_builder *builder,
                           deform_falloff **result, deform_error *error) {
    dfm_patch patch;
    if (!dfm_patch_build(&patch, desc, &builder->scratch)) {
        return DFM_NO_MEMORY(error);
    }
    if (!desc->control && dfm_patch_needs_control(&patch)) {
        return DFM_INVALID(error, "control: needed, since there is no focal region and no "
                                  "unaffected one next to the falloff region");
    }
    const size_t limit = (size_t)patch.points.count + desc->offset_count + desc->override_count;
    float *weights = DFM_NEW(&builder->scratch, float, limit);
    float *offsets = DFM_NEW(&builder->scratch, float, limit);
    bool *listed = DFM_NEW(&builder->scratch, bool, limit);
    deform_falloff *falloff = DFM_NEW(&builder->kept, deform_falloff, 1);
    if (!weights || !offsets || !listed || !falloff ||
        !dfm_patch_ratios(&patch, desc->metric, desc->control, &builder->scratch, weights)) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(shape_weights(desc, &patch, weights, error));
    apply_edits(desc, &patch, weights, offsets, listed);
    DFM_ASSERT(patch.points.count <= limit);
    list_vertices(&patch, weights, listed, falloff);
    falloff->vertices = DFM_NEW(&builder->kept, uint32_t, falloff->count);
    falloff->weights = DFM_NEW(&builder->kept, float, falloff->count);
    if (!falloff->vertices || !falloff->weights) {
        return DFM_NO_MEMORY(error);
    }
    list_vertices(&patch, weights, listed, falloff);
    falloff->surface_vertex_count = desc->surface->vertex_count;
    falloff->memory = builder->kept;
    *result = falloff;
    return DEFORM_OK;
}

static deform_status check_edits(const deform_surface *surface, const deform_vertex_value *edits,
                                 uint32_t count, bool are_weights, const char *name,
                                 deform_error *error) {
    DFM_TRY(dfm_check_limit(count, DEFORM_MAX_VERTICES, name, error));
    DFM_TRY(dfm_require_array(edits, count, name, error));
    for (uint32_t i = 0; i < count; i++) {
        if (edits[i].vertex >= surface->vertex_count) {
            return DFM_INVALID(error, "%s[%u].vertex: %u, but there are %u vertices", name, i,
                               edits[i].vertex, surface->vertex_count);
        }
        if (!isfinite(edits[i].value) ||
            (are_weights && (edits[i].value < 0 || edits[i].value > 1))) {
            return DFM_INVALID(error, "%s[%u].value: %g, but it is %s", name, i,
                               (double)edits[i].value, are_weights ? "from 0 to 1" : "finite");
        }
    }
    return DEFORM_OK;
}

static deform_status check_desc(deform_falloff_desc *desc, deform_error *error) {
    DFM_TRY(dfm_require(desc->surface, "surface", error));
    DFM_TRY(dfm_check_vertices(desc->surface, desc->focal, desc->focal_count, "focal", error));
    DFM_TRY(
        dfm_check_vertices(desc->surface, desc->falloff, desc->falloff_count, "falloff", error));
    DFM_TRY(dfm_check_floats(desc->control, 1, desc->control ? 3 : 0, "control", error));
    DFM_TRY(dfm_check_metric(desc->metric, error));
    DFM_TRY(
        DFM_CHECK_CHOICE(deform_shaping, desc->shaping, DEFORM_SHAPING_CUSTOM, "shaping", error));
    if ((desc->shaping == DEFORM_SHAPING_CUSTOM) != (desc->shape != NULL)) {
        return DFM_INVALID(error, "shape: set it if and only if shaping is DEFORM_SHAPING_CUSTOM");
    }
    desc->max_weight = desc->max_weight == 0 ? 1 : desc->max_weight;
    DFM_TRY(dfm_check_between(desc->min_weight, 0, 1, "min_weight", error));
    DFM_TRY(dfm_check_between(desc->max_weight, desc->min_weight, 1, "max_weight", error));
    DFM_TRY(check_edits(desc->surface, desc->offsets, desc->offset_count, false, "offsets", error));
    return check_edits(desc->surface, desc->overrides, desc->override_count, true, "overrides",
                       error);
}

deform_status deform_falloff_create(const deform_falloff_desc *desc, deform_falloff **falloff,
                                    deform_error *error) {
    deform_falloff_desc own;
    dfm_builder builder;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require(falloff, "falloff", error));
    DFM_TRY(check_desc(&own, error));
    DFM_TRY(dfm_builder_begin(&builder, &own.allocator, error));
    return dfm_builder_end(&builder, build(&own, &builder, falloff, error));
}

void deform_falloff_destroy(deform_falloff *falloff) {
    if (falloff) {
        dfm_pool_release(&falloff->memory);
    }
}

deform_status deform_falloff_get_info(const deform_falloff *falloff, deform_falloff_info *info,
                                      deform_error *error) {
    DFM_TRY(dfm_require(falloff, "falloff", error));
    deform_falloff_info values;
    DFM_CLEAR(values);
    values.count = falloff->count;
    values.vertices = falloff->vertices;
    values.weights = falloff->weights;
    return dfm_write_struct(info, &values, sizeof values, "info", error);
}
