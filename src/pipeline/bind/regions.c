/* A region's value at each point of a model. */
#include "core/status.h"
#include "geometry/search/tree.h"
#include "pipeline/prototype.h"

#include <float.h>

enum { MAX_REGIONS = 64 };

/* The regions that one leads to, each before those that it names. */
typedef struct region_item {
    deform_region region;
    uint32_t focal, falloff, times; /* Items; 0 for none. */
    float *values;
} region_item;

static deform_status fill_shape(const deform_binder *binder, const deform_region *region,
                                float *values, deform_error *error) {
    const deform_mesh *mesh = &binder->prototype->model.mesh;
    const float *places = region->on_sites && binder->sites ? binder->sites : mesh->positions.data;
    DFM_TRY(dfm_check_floats(region->center, 3, 1, "center", error));
    DFM_TRY(dfm_check_floats(region->box.min, 3, 1, "box.min", error));
    DFM_TRY(dfm_check_floats(region->box.max, 3, 1, "box.max", error));
    DFM_TRY(dfm_check_between(region->radius, 0, FLT_MAX, "radius", error));
    DFM_TRY(dfm_check_between(region->feather, 0, FLT_MAX, "feather", error));
    for (int k = 0; k < 3; k++) {
        DFM_TRY(
            dfm_check_between(region->box.min[k], -FLT_MAX, region->box.max[k], "box.min", error));
    }
    for (size_t p = 0; p < mesh->vertex_count; p++) {
        const dfm_vec3 place = dfm_vec3_of(places + 3 * p);
        const double outside =
            region->kind == DEFORM_REGION_BOX
                ? sqrt(dfm_box_distance_squared(&region->box, place))
                : dfm_distance(place, dfm_vec3_of(region->center)) - (double)region->radius;
        double t = 1;
        if (!(outside <= 0)) {
            t = outside >= (double)region->feather ? 0 : 1 - outside / (double)region->feather;
        }
        values[p] = (float)(t * t * (3 - 2 * t));
    }
    return DEFORM_OK;
}

static deform_status fill_points(const deform_region *region, uint32_t count, float *values,
                                 deform_error *error) {
    DFM_TRY(dfm_check_limit(region->point_count, DEFORM_MAX_VERTICES, "point_count", error));
    DFM_TRY(
        dfm_check_indices(region->points, region->point_count, count, "points", "points", error));
    DFM_TRY(
        dfm_check_shares((deform_view){region->values, 0}, region->point_count, "values", error));
    for (uint32_t i = 0; i < region->point_count; i++) {
        values[region->points[i]] = region->values ? region->values[i] : 1;
    }
    return DEFORM_OK;
}

static deform_status fill_from_parts(const deform_prototype *prototype, const deform_region *region,
                                     float *values, deform_error *error) {
    if (region->kind == DEFORM_REGION_PART) {
        DFM_TRY(dfm_require(region->name, "name", error));
    } else if (region->channel >= prototype->rig->channel_count) {
        return DFM_INVALID(error, "channel: %u, but the rig has %u", region->channel,
                           prototype->rig->channel_count);
    }
    for (const deform_part *part = prototype->model.parts;
         part < prototype->model.parts + prototype->model.part_count; part++) {
        const bool is_named =
            region->kind == DEFORM_REGION_PART && strcmp(part->name, region->name) == 0;
        for (size_t v = 0; v < part->mesh.vertex_count; v++) {
            *values++ =
                region->kind == DEFORM_REGION_PART
                    ? (float)is_named
                    : fminf(fmaxf(((const float *)part->channels[region->channel].data)[v], 0), 1);
        }
    }
    return DEFORM_OK;
}

static uint32_t list_members(const float *values, uint32_t count, uint32_t *members) {
    uint32_t found = 0;
    for (uint32_t p = 0; p < count; p++) {
        if (values[p] >= 0.5f) {
            members[found] = p;
            found++;
        }
    }
    return found;
}

static deform_status fill_falloff(deform_binder *binder, const region_item *items,
                                  const region_item *item, dfm_pool *scratch, deform_error *error) {
    const uint32_t count = binder->prototype->model.mesh.vertex_count;
    DFM_TRY(dfm_require(item->region.focal, "focal", error));
    DFM_TRY(dfm_require(item->region.falloff, "falloff", error));
    uint32_t *members = DFM_NEW(scratch, uint32_t, 2 * (size_t)count);
    if (!members) {
        return DFM_NO_MEMORY(error);
    }
    deform_falloff_desc desc = {.shaping = item->region.shaping};
    if (item->region.falloff_options) {
        DFM_TRY(dfm_read_struct(&desc, sizeof desc, item->region.falloff_options, "falloff_options",
                                error));
    }
    desc.size = sizeof desc;
    desc.focal = members;
    desc.focal_count = list_members(items[item->focal].values, count, members);
    desc.falloff = members + count;
    desc.falloff_count = list_members(items[item->falloff].values, count, members + count);
    desc.allocator = scratch->allocator;
    deform_falloff *falloff = NULL;
    deform_falloff_info info = {.size = sizeof info};
    if (desc.focal_count + desc.falloff_count == 0 && !desc.offset_count && !desc.override_count) {
        return DEFORM_OK;
    }
    DFM_TRY(deform_binder_surface(binder, &desc.surface, error));
    DFM_TRY(deform_falloff_create(&desc, &falloff, error));
    const deform_status status = deform_falloff_get_info(falloff, &info, error);
    for (uint32_t i = 0; i < info.count; i++) {
        item->values[info.vertices[i]] = info.weights[i];
    }
    deform_falloff_destroy(falloff);
    return status;
}

static deform_status fill_item(deform_binder *binder, const region_item *items,
                               const region_item *item, dfm_pool *scratch, deform_error *error) {
    switch (item->region.kind) {
    case DEFORM_REGION_SPHERE:
    case DEFORM_REGION_BOX:
        return fill_shape(binder, &item->region, item->values, error);
    case DEFORM_REGION_POINTS:
        return fill_points(&item->region, binder->prototype->model.mesh.vertex_count, item->values,
                           error);
    case DEFORM_REGION_PART:
    case DEFORM_REGION_CHANNEL:
        return fill_from_parts(binder->prototype, &item->region, item->values, error);
    case DEFORM_REGION_FALLOFF:
        return fill_falloff(binder, items, item, scratch, error);
    }
    return DFM_INVALID(error, "kind: %d is not a deform_region_kind", (int)item->region.kind);
}

static deform_status add_item(region_item *items, uint32_t *count, const deform_region *region,
                              uint32_t *index, deform_error *error) {
    if (!region) {
        return DEFORM_OK;
    }
    DFM_TRY(
        dfm_check_limit(*count + 1, MAX_REGIONS, "region: the regions that it leads to", error));
    *index = *count;
    *count += 1;
    return dfm_read_struct(&items[*index].region, sizeof *region, region, "region", error);
}

static deform_status fill_all(deform_binder *binder, const deform_region *region, float *values,
                              dfm_pool *scratch, deform_error *error) {
    const uint32_t point_count = binder->prototype->model.mesh.vertex_count;
    region_item *items = DFM_NEW(scratch, region_item, MAX_REGIONS);
    uint32_t count = 0;
    if (!items) {
        return DFM_NO_MEMORY(error);
    }
    /* List the regions breadth first, then fill them from the last, so that each finds its
     * inputs. */
    DFM_TRY(add_item(items, &count, region, &(uint32_t){0}, error));
    for (region_item *item = items; item < items + count; item++) {
        DFM_TRY(add_item(items, &count, item->region.focal, &item->focal, error));
        DFM_TRY(add_item(items, &count, item->region.falloff, &item->falloff, error));
        DFM_TRY(add_item(items, &count, item->region.times, &item->times, error));
    }
    for (uint32_t i = count; i-- > 0;) {
        region_item *item = &items[i];
        DFM_ASSERT(item->times == 0 || item->times > i);
        item->values = DFM_NEW(scratch, float, point_count);
        if (!item->values) {
            return DFM_NO_MEMORY(error);
        }
        DFM_TRY(fill_item(binder, items, item, scratch, error));
        for (size_t p = 0; p < point_count; p++) {
            item->values[p] = (item->region.inverted ? 1 - item->values[p] : item->values[p]) *
                              (item->times ? items[item->times].values[p] : 1);
        }
    }
    if (point_count > 0) {
        memcpy(values, items[0].values, point_count * sizeof *values);
    }
    return DEFORM_OK;
}

deform_status deform_binder_region(deform_binder *binder, const deform_region *region,
                                   float *values, deform_error *error) {
    DFM_TRY(dfm_require(binder, "binder", error));
    DFM_TRY(dfm_require(region, "region", error));
    DFM_TRY(dfm_require_array(values, binder->prototype->model.mesh.vertex_count, "values", error));
    dfm_pool scratch = {.allocator = binder->memory.allocator};
    return dfm_pool_end(&scratch, fill_all(binder, region, values, &scratch, error));
}
