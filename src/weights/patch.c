#include "weights/patch.h"

static size_t count_corners(const deform_falloff_desc *desc) {
    const deform_surface *surface = desc->surface;
    const uint32_t *offsets = surface->net.corners_of_point.offsets;
    size_t count = 0;
    for (uint32_t i = 0; i < desc->falloff_count && count < surface->net.triangle_count; i++) {
        const uint32_t point = surface->point_of_vertex[desc->falloff[i]];
        count += offsets[point + 1] - offsets[point];
    }
    return count < surface->net.triangle_count ? count : surface->net.triangle_count;
}

static void mark(dfm_patch *patch, const uint32_t *vertices, uint32_t count, dfm_region region) {
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t point =
            dfm_index_map_add(&patch->points, patch->surface->point_of_vertex[vertices[i]]);
        patch->regions[point] = (uint8_t)region;
    }
    patch->marked_count = patch->points.count;
}

/* A triangle is taken at its lowest falloff point. */
static void take_triangles(dfm_patch *patch, uint32_t point, uint32_t *corners) {
    const dfm_net *whole = &patch->surface->net;
    const dfm_lists *fan = &whole->corners_of_point;
    for (uint32_t i = fan->offsets[patch->points.items[point]];
         i < fan->offsets[patch->points.items[point] + 1]; i++) {
        uint32_t local[3];
        bool is_lowest = true;
        for (uint32_t k = 0; k < 3; k++) {
            local[k] = dfm_index_map_add(&patch->points, whole->corners[fan->items[i] / 3 * 3 + k]);
            if (local[k] < point && patch->regions[local[k]] == DFM_FALLOFF) {
                is_lowest = false;
            }
        }
        if (is_lowest) {
            memcpy(corners + 3 * (size_t)patch->net.triangle_count, local, sizeof local);
            patch->net.triangle_count++;
        }
    }
}

static bool link_neighbors(dfm_patch *patch, dfm_pool *pool) {
    const dfm_lists *whole = &patch->surface->neighbors;
    for (int pass = 0; pass < 2; pass++) {
        if (!dfm_lists_start_pass(&patch->neighbors, pass, patch->points.count, pool)) {
            return false;
        }
        for (uint32_t p = 0; p < patch->points.count; p++) {
            for (uint32_t i = whole->offsets[patch->points.items[p]];
                 i < whole->offsets[patch->points.items[p] + 1]; i++) {
                const uint32_t other = dfm_index_map_find(&patch->points, whole->items[i]);
                if (other != DFM_NONE &&
                    (patch->regions[p] == DFM_FALLOFF || patch->regions[other] == DFM_FALLOFF)) {
                    dfm_lists_add(&patch->neighbors, p, other);
                }
            }
        }
    }
    return true;
}

bool dfm_patch_build(dfm_patch *patch, const deform_falloff_desc *desc, dfm_pool *pool) {
    const dfm_net *whole = &desc->surface->net;
    const size_t triangle_limit = count_corners(desc);
    size_t point_limit = 2 * triangle_limit + desc->focal_count + desc->falloff_count +
                         desc->offset_count + desc->override_count;
    point_limit = point_limit < whole->point_count ? point_limit : whole->point_count;
    *patch = (dfm_patch){.surface = desc->surface, .regions = DFM_NEW(pool, uint8_t, point_limit)};
    uint32_t *corners = DFM_NEW(pool, uint32_t, 3 * triangle_limit);
    if (!patch->regions || !corners || !dfm_index_map_init(&patch->points, point_limit, pool)) {
        return false;
    }
    mark(patch, desc->falloff, desc->falloff_count, DFM_FALLOFF);
    mark(patch, desc->focal, desc->focal_count, DFM_FOCAL);
    for (uint32_t p = 0; p < patch->marked_count; p++) {
        if (patch->regions[p] == DFM_FALLOFF) {
            take_triangles(patch, p, corners);
        }
    }
    DFM_ASSERT(patch->points.count <= point_limit && patch->net.triangle_count <= triangle_limit);
    dfm_vec3 *positions = DFM_NEW(pool, dfm_vec3, patch->points.count);
    for (uint32_t p = 0; positions && p < patch->points.count; p++) {
        positions[p] = whole->positions[patch->points.items[p]];
    }
    patch->net = (dfm_net){.point_count = patch->points.count,
                           .triangle_count = patch->net.triangle_count,
                           .positions = positions,
                           .corners = corners,
                           .unit = whole->unit};
    return positions && dfm_net_link(&patch->net, pool, pool) &&
           dfm_net_flatten(&patch->net, pool) && link_neighbors(patch, pool);
}
