#include "geometry/subdivision/level.h"

#include "core/status.h"
#include "geometry/mesh/triangulate.h"
#include "geometry/mesh/weld.h"

uint32_t dfm_level_fan(const dfm_level *level, uint32_t corner, uint32_t *first) {
    *first = corner;
    while (level->twins[*first] != DFM_NONE) {
        *first = dfm_level_next(level, level->twins[*first]);
        if (*first == corner) {
            break;
        }
    }
    uint32_t count = 1;
    for (uint32_t at = dfm_level_turn(level, *first); at != DFM_NONE && at != *first;
         at = dfm_level_turn(level, at)) {
        DFM_ASSERT(level->corners[at] == level->corners[corner]);
        count++;
    }
    return count;
}

typedef struct edge_record {
    uint32_t owner; /* The lower point, plus 1. */
    uint32_t side;
    uint32_t edge;
} edge_record;

/* Edges are found at their lower point. A second side pairs up; a third undoes that. */
static void link_side(dfm_level *level, uint32_t point, uint32_t side, edge_record *record) {
    level->twins[side] = DFM_NONE;
    if (record->owner != point + 1) {
        *record = (edge_record){.owner = point + 1, .side = side, .edge = level->edge_count};
        level->edge_count++;
    } else if (record->side != DFM_NONE && level->twins[record->side] == DFM_NONE &&
               level->corners[record->side] != level->corners[side]) {
        level->twins[side] = record->side;
        level->twins[record->side] = side;
    } else if (record->side != DFM_NONE) {
        if (level->twins[record->side] != DFM_NONE) {
            level->twins[level->twins[record->side]] = DFM_NONE;
        }
        level->twins[record->side] = DFM_NONE;
        record->side = DFM_NONE;
    }
    level->edge_of_corner[side] = record->edge;
}

/* A point is smooth with no sharp edge and one ring of faces, and on a crease with two sharp
 * edges. */
static void classify(dfm_level *level, uint32_t point) {
    const dfm_lists *fans = &level->corners_of_point;
    const uint32_t count = fans->offsets[point + 1] - fans->offsets[point];
    uint32_t *ends = level->crease_ends + 2 * (size_t)point;
    int end_count = 0;
    for (uint32_t i = 0; i < 2 * count && end_count <= 2; i++) {
        const uint32_t corner = fans->items[fans->offsets[point] + i / 2];
        const uint32_t side = i % 2 ? dfm_level_previous(level, corner) : corner;
        const uint32_t end = level->corners[i % 2 ? side : dfm_level_next(level, corner)];
        if (level->twins[side] == DFM_NONE && !dfm_is_listed(ends, end_count, end)) {
            ends[end_count % 2] = end;
            end_count++;
        }
    }
    uint32_t first = 0;
    const bool is_smooth = end_count == 0 && count > 0 &&
                           dfm_level_fan(level, fans->items[fans->offsets[point]], &first) == count;
    if (is_smooth) {
        level->kinds[point] = DFM_SMOOTH;
    } else if (end_count == 2 && count > 1) {
        level->kinds[point] = DFM_CREASE;
    } else {
        level->kinds[point] = DFM_CORNER;
    }
}

bool dfm_level_link(dfm_level *level, dfm_pool *pool) {
    const uint32_t corner_count = level->face_offsets[level->face_count];
    level->face_of_corner = DFM_NEW(pool, uint32_t, corner_count);
    level->edge_of_corner = DFM_NEW(pool, uint32_t, corner_count);
    level->twins = DFM_NEW(pool, uint32_t, corner_count);
    level->kinds = DFM_NEW(pool, uint8_t, level->point_count);
    level->crease_ends = DFM_NEW(pool, uint32_t, 2 * (size_t)level->point_count);
    edge_record *records = DFM_NEW(pool, edge_record, level->point_count);
    if (!level->face_of_corner || !level->edge_of_corner || !level->twins || !level->kinds ||
        !level->crease_ends || !records ||
        !dfm_lists_by_key(&level->corners_of_point, level->point_count, level->corners,
                          corner_count, pool)) {
        return false;
    }
    for (uint32_t f = 0; f < level->face_count; f++) {
        DFM_ASSERT(level->face_offsets[f + 1] - level->face_offsets[f] >= 3);
        for (uint32_t c = level->face_offsets[f]; c < level->face_offsets[f + 1]; c++) {
            level->face_of_corner[c] = f;
        }
    }
    const dfm_lists *fans = &level->corners_of_point;
    /* Pair the sides: at each corner, the one that leaves it and the one that arrives. */
    for (uint32_t p = 0; p < level->point_count; p++) {
        for (uint32_t i = 2 * fans->offsets[p]; i < 2 * fans->offsets[p + 1]; i++) {
            const uint32_t corner = fans->items[i / 2];
            const uint32_t side = i % 2 ? dfm_level_previous(level, corner) : corner;
            const uint32_t end = level->corners[i % 2 ? side : dfm_level_next(level, corner)];
            if (end > p) {
                link_side(level, p, side, &records[end]);
            }
        }
    }
    for (uint32_t p = 0; p < level->point_count; p++) {
        classify(level, p);
    }
    return true;
}

/* Keeps each point's first corner only. `seen` holds the last face to use each point, plus 1. */
static void add_face(dfm_level *level, const dfm_weld *weld, const uint32_t *vertices,
                     uint32_t count, uint32_t stamp, uint32_t *seen) {
    uint32_t end = level->face_offsets[level->face_count];
    for (uint32_t k = 0; k < count; k++) {
        const uint32_t point = weld->point_of_vertex[vertices[k]];
        level->corners[end] = point;
        if (seen[point] != stamp) {
            end++;
        }
        seen[point] = stamp;
    }
    if (end - level->face_offsets[level->face_count] >= 3) {
        level->face_count++;
        level->face_offsets[level->face_count] = end;
    }
}

/* Each refined point near a vertex or face mixes all the vertices around it. */
static deform_status check_valences(const dfm_level *level, deform_error *error) {
    const uint32_t *fans = level->corners_of_point.offsets;
    for (uint32_t p = 0; p < level->point_count; p++) {
        DFM_TRY(dfm_check_limit(fans[p + 1] - fans[p], DEFORM_MAX_VALENCE,
                                "cage: the faces at a vertex", error));
    }
    for (uint32_t f = 0; f < level->face_count; f++) {
        DFM_TRY(dfm_check_limit(level->face_offsets[f + 1] - level->face_offsets[f],
                                DEFORM_MAX_VALENCE, "cage: the corners of a face", error));
    }
    return DEFORM_OK;
}

deform_status dfm_level_of_cage(const dfm_polygons *cage, deform_scheme scheme, dfm_pool *pool,
                                dfm_level *level, deform_error *error) {
    dfm_weld weld;
    DFM_TRY(dfm_weld_vertices(cage, DFM_WELD_TOLERANCE, pool, &weld, error));
    const size_t triangle_count = dfm_triangle_count(cage);
    uint32_t *triangles = DFM_NEW(pool, uint32_t, 3 * triangle_count);
    uint32_t *seen = DFM_NEW(pool, uint32_t, weld.point_count);
    *level = (dfm_level){.point_count = weld.point_count,
                         .face_offsets = DFM_NEW(pool, uint32_t, triangle_count + 1),
                         .corners = DFM_NEW(pool, uint32_t, 3 * triangle_count)};
    level->stencils =
        (dfm_influence_table){.vertex_count = weld.point_count,
                              .joint_count = cage->vertex_count,
                              .offsets = DFM_NEW(pool, uint32_t, (size_t)weld.point_count + 1),
                              .joints = weld.vertex_of_point,
                              .weights = DFM_NEW(pool, float, weld.point_count)};
    if (!triangles || !seen || !level->face_offsets || !level->corners ||
        !level->stencils.offsets || !level->stencils.weights) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t p = 0; p < weld.point_count; p++) {
        level->stencils.offsets[p + 1] = p + 1;
        level->stencils.weights[p] = 1;
    }
    dfm_triangulate(cage, triangles);
    for (uint32_t t = 0; scheme == DEFORM_SCHEME_LOOP && t < triangle_count; t++) {
        add_face(level, &weld, triangles + 3 * (size_t)t, 3, t + 1, seen);
    }
    for (uint32_t f = 0; scheme != DEFORM_SCHEME_LOOP && f < cage->face_count; f++) {
        add_face(level, &weld, cage->corners + cage->face_offsets[f],
                 cage->face_offsets[f + 1] - cage->face_offsets[f], f + 1, seen);
    }
    if (level->face_count == 0) {
        return DFM_INVALID(error, "cage: has no face with three different corners");
    }
    return dfm_level_link(level, pool) ? check_valences(level, error) : DFM_NO_MEMORY(error);
}
