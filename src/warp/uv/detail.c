#include "warp/uv/detail.h"

#include "core/containers/groups.h"
#include "core/containers/heap.h"
#include "core/containers/lists.h"

/* The skin that takes up a plate's strain is this many rings of faces wide, and about half as wide
 * again as the plate. */
#define LEAST_MARGIN 2
#define MARGIN_SHARE 0.5f

/* Returns the mean rigidity. */
static float sample_tile(const dfm_atlas *atlas, const deform_rigidity *map, float threshold,
                         const dfm_atlas_triangle *triangle, dfm_tile_values *values) {
    const dfm_triangle_edges edges = dfm_edges_of(atlas, triangle);
    const float *origin = atlas->nodes[triangle->nodes[0]].uv;
    float sum = 0;
    for (int j = 0; j <= DFM_TILE_PARTS; j++) {
        for (int i = 0; i + j <= DFM_TILE_PARTS; i++) {
            const dfm_vec3 offset = dfm_add(dfm_scale(edges.uv[0], (double)i / DFM_TILE_PARTS),
                                            dfm_scale(edges.uv[1], (double)j / DFM_TILE_PARTS));
            const float rigidity = dfm_sample_map(map, map->image, (double)origin[0] + offset.x,
                                                  (double)origin[1] + offset.y);
            if (rigidity > threshold) {
                const float stiffness = dfm_stiffness_of(rigidity, DFM_RIGID_COMPLIANCE);
                values->at[j][i] = (uint8_t)fminf(sqrtf(stiffness / DFM_TILE_UNIT) + 0.5f, 255);
                sum += rigidity;
            }
        }
    }
    return sum * 2 / ((DFM_TILE_PARTS + 1) * (DFM_TILE_PARTS + 2));
}

static int tile_peak(const dfm_tile_values *values) {
    int peak = 0;
    for (int j = 0; j <= DFM_TILE_PARTS; j++) {
        for (int i = 0; i + j <= DFM_TILE_PARTS; i++) {
            peak = values->at[j][i] > peak ? values->at[j][i] : peak;
        }
    }
    return peak;
}

/* Detail that covers a whole edge is more than a grid within the face can correct. */
static void mark_covered_edges(const dfm_atlas *atlas, uint32_t triangle,
                               const dfm_tile_values *values, bool *is_covered) {
    const int peak = tile_peak(values);
    for (size_t corner = 0; peak > 0 && corner < 3; corner++) {
        bool is_whole = true;
        for (int k = 0; k <= DFM_TILE_PARTS; k++) {
            const int facing[3] = {values->at[k][DFM_TILE_PARTS - k], values->at[k][0],
                                   values->at[0][k]};
            is_whole = is_whole && 8 * facing[corner] >= peak;
        }
        if (is_whole) {
            is_covered[dfm_point_at(atlas, triangle, (corner + 1) % 3)] = true;
            is_covered[dfm_point_at(atlas, triangle, (corner + 2) % 3)] = true;
        }
    }
}

static bool find_rigid_triangles(const dfm_atlas *atlas, const deform_rigidity *map,
                                 float threshold, bool leaves_fine_detail, dfm_pool *pool,
                                 dfm_detail *detail) {
    float *means = DFM_NEW(pool, float, atlas->drawn_count);
    bool *is_covered = DFM_NEW(pool, bool, atlas->point_count);
    if (!means || !is_covered) {
        return false;
    }
    for (uint32_t t = 0; t < atlas->drawn_count; t++) {
        if (atlas->triangles[t].least_area > 0) {
            means[t] = sample_tile(atlas, map, threshold, &atlas->triangles[t], &detail->values[t]);
        }
        if (means[t] > 0) {
            mark_covered_edges(atlas, t, &detail->values[t], is_covered);
        }
    }
    double all_area = 0;
    double fine_area = 0;
    for (uint32_t t = 0; t < atlas->drawn_count; t++) {
        if (means[t] == 0) {
            continue;
        }
        const bool is_fine = !is_covered[dfm_point_at(atlas, t, 0)] &&
                             !is_covered[dfm_point_at(atlas, t, 1)] &&
                             !is_covered[dfm_point_at(atlas, t, 2)];
        const double area = (double)means[t] * dfm_edges_of(atlas, &atlas->triangles[t]).rest_area;
        all_area += area;
        fine_area += is_fine ? area : 0;
        detail->is_rigid[t] = !(is_fine && leaves_fine_detail);
    }
    detail->fine_share = all_area > 0 ? (float)(fine_area / all_area) : 0;
    return true;
}

/* Gives each point of a plate the width of its margin, in rings. Returns the widest. */
static float measure_plates(const dfm_atlas *atlas, const dfm_detail *detail, uint32_t *plates,
                            float *margins) {
    for (uint32_t t = 0; t < atlas->drawn_count; t++) {
        for (size_t k = 0; detail->is_rigid[t] && k < 3; k++) {
            detail->touches_rigid[dfm_point_at(atlas, t, k)] = true;
            dfm_join(plates, dfm_point_at(atlas, t, 0), dfm_point_at(atlas, t, k));
        }
    }
    /* A plate's lowest point counts its points. Going down, it is the last to be replaced. */
    for (uint32_t p = 0; p < atlas->point_count; p++) {
        margins[dfm_group_of(plates, p)] += 1;
    }
    float widest = 0;
    for (uint32_t p = atlas->point_count; p-- > 0;) {
        const float width = sqrtf(margins[dfm_group_of(plates, p)]);
        margins[p] = detail->touches_rigid[p] ? floorf(LEAST_MARGIN + MARGIN_SHARE * width) : 0;
        widest = margins[p] > widest ? margins[p] : widest;
    }
    return widest;
}

static void list_next_points(const dfm_atlas *atlas, dfm_lists *neighbors) {
    for (uint32_t t = 0; t < atlas->drawn_count; t++) {
        for (size_t k = 0; k < 3; k++) {
            dfm_lists_add(neighbors, dfm_point_at(atlas, t, k),
                          dfm_point_at(atlas, t, (k + 1) % 3));
            dfm_lists_add(neighbors, dfm_point_at(atlas, t, k),
                          dfm_point_at(atlas, t, (k + 2) % 3));
        }
    }
}

/* Dijkstra's search outward from the plates, widest margin first. */
static bool grow_margins(const dfm_atlas *atlas, dfm_pool *pool, const dfm_detail *detail) {
    uint32_t *plates = dfm_groups_new(atlas->point_count, pool);
    float *margins = DFM_NEW(pool, float, atlas->point_count);
    dfm_lists neighbors;
    dfm_heap queue;
    if (!plates || !margins || !dfm_lists_begin(&neighbors, atlas->point_count, pool) ||
        !dfm_heap_init(&queue, atlas->point_count, pool)) {
        return false;
    }
    list_next_points(atlas, &neighbors);
    if (!dfm_lists_allocate(&neighbors, pool)) {
        return false;
    }
    list_next_points(atlas, &neighbors);
    const float widest = measure_plates(atlas, detail, plates, margins);
    for (uint32_t p = 0; p < atlas->point_count; p++) {
        if (margins[p] > 0) {
            dfm_heap_push(&queue, p, widest - margins[p]);
        }
    }
    while (queue.count > 0) {
        const uint32_t p = dfm_heap_pop(&queue);
        detail->moves[p] = atlas->points[p].freedom != DFM_POINT_PINNED;
        for (uint32_t k = neighbors.offsets[p]; k < neighbors.offsets[p + 1]; k++) {
            const uint32_t next = neighbors.items[k];
            if (margins[p] - 1 > margins[next]) {
                margins[next] = margins[p] - 1;
                dfm_heap_push(&queue, next, widest - margins[next]);
            }
        }
    }
    return true;
}

bool dfm_find_detail(const dfm_atlas *atlas, const deform_rigidity *map, float threshold,
                     bool leaves_fine_detail, dfm_pool *pool, dfm_detail *detail) {
    detail->values = DFM_NEW(pool, dfm_tile_values, atlas->drawn_count);
    detail->is_rigid = DFM_NEW(pool, bool, atlas->drawn_count);
    detail->touches_rigid = DFM_NEW(pool, bool, atlas->point_count);
    detail->moves = DFM_NEW(pool, bool, atlas->point_count);
    return detail->values && detail->is_rigid && detail->touches_rigid && detail->moves &&
           find_rigid_triangles(atlas, map, threshold, leaves_fine_detail, pool, detail) &&
           grow_margins(atlas, pool, detail);
}
