/* Subdivision by Catmull and Clark (1978) and by Loop (1987), one step at a time. Each new point is
 * a row of weights on the cage's vertices: its stencil. */
#include "core/influences/rows.h"
#include "core/status.h"
#include "geometry/subdivision/level.h"

typedef struct refiner {
    const dfm_level *level;
    bool is_loop;
    dfm_rows rows;
    uint32_t *point_children; /* Each new point plus 1, once it is made. */
    uint32_t *edge_children;
    dfm_level *finer;
} refiner;

static void add_corner(refiner *work, uint32_t corner, double weight) {
    dfm_rows_add_vertex(&work->rows, &work->level->stencils, work->level->corners[corner], weight);
}

static void add_face_center(refiner *work, uint32_t corner, double weight) {
    const uint32_t *range = work->level->face_offsets + work->level->face_of_corner[corner];
    for (uint32_t c = range[0]; c < range[1]; c++) {
        add_corner(work, c, weight / (range[1] - range[0]));
    }
}

static uint32_t end_point(refiner *work) {
    dfm_rows_end(&work->rows);
    return work->rows.table.vertex_count;
}

/* The new point on an edge: its two ends and, unless it is sharp, the two faces beside it. */
static uint32_t edge_child(refiner *work, uint32_t side) {
    const dfm_level *level = work->level;
    uint32_t *child = &work->edge_children[level->edge_of_corner[side]];
    if (*child == 0) {
        const uint32_t sides[2] = {side, level->twins[side]};
        add_corner(work, side, work->is_loop ? 3 : 1);
        add_corner(work, dfm_level_next(level, side), work->is_loop ? 3 : 1);
        for (int k = 0; k < 2 && sides[1] != DFM_NONE; k++) {
            if (work->is_loop) {
                add_corner(work, dfm_level_previous(level, sides[k]), 1);
            } else {
                add_face_center(work, sides[k], 1);
            }
        }
        *child = end_point(work);
    }
    return *child - 1;
}

/* Where an old point moves to: toward its ring, along its crease, or nowhere. */
static uint32_t point_child(refiner *work, uint32_t corner) {
    const dfm_level *level = work->level;
    const uint32_t point = level->corners[corner];
    const dfm_lists *fans = &level->corners_of_point;
    const uint32_t valence = fans->offsets[point + 1] - fans->offsets[point];
    if (work->point_children[point] != 0) {
        return work->point_children[point] - 1;
    }
    if (level->kinds[point] == DFM_SMOOTH) {
        const double neighbor = work->is_loop ? dfm_loop_weight(valence) : 1.0 / valence / valence;
        add_corner(work, corner, 1 - neighbor * valence * (work->is_loop ? 1 : 2));
        for (uint32_t i = fans->offsets[point]; i < fans->offsets[point + 1]; i++) {
            add_corner(work, dfm_level_next(level, fans->items[i]), neighbor);
            add_face_center(work, fans->items[i], work->is_loop ? 0 : neighbor);
        }
    } else {
        add_corner(work, corner, 6);
        for (size_t k = 0; k < 2 && level->kinds[point] == DFM_CREASE; k++) {
            dfm_rows_add_vertex(&work->rows, &level->stencils,
                                level->crease_ends[2 * (size_t)point + k], 1);
        }
    }
    work->point_children[point] = end_point(work);
    return work->point_children[point] - 1;
}

static void add_child(dfm_level *finer, const uint32_t *corners, uint32_t count) {
    const uint32_t first = finer->face_offsets[finer->face_count];
    memcpy(finer->corners + first, corners, count * sizeof *corners);
    finer->face_count++;
    finer->face_offsets[finer->face_count] = first + count;
}

static void refine_face(refiner *work, uint32_t face) {
    const dfm_level *level = work->level;
    const uint32_t first = level->face_offsets[face];
    uint32_t center = 0;
    uint32_t middles[3] = {0};
    DFM_ASSERT(!work->is_loop || level->face_offsets[face + 1] - first == 3);
    if (!work->is_loop) {
        add_face_center(work, first, 1);
        center = end_point(work) - 1;
    }
    for (uint32_t c = first; c < level->face_offsets[face + 1]; c++) {
        const uint32_t tip = point_child(work, c);
        const uint32_t after = edge_child(work, c);
        const uint32_t before = edge_child(work, dfm_level_previous(level, c));
        if (work->is_loop) {
            add_child(work->finer, (uint32_t[]){tip, after, before}, 3);
        } else {
            add_child(work->finer, (uint32_t[]){tip, after, center, before}, 4);
        }
        middles[(c - first) % 3] = after;
    }
    if (work->is_loop) {
        add_child(work->finer, middles, 3);
    }
}

bool dfm_level_refine(const dfm_level *level, deform_scheme scheme, const bool *wanted,
                      dfm_pool *pool, dfm_level *finer) {
    size_t corner_count = 0;
    for (uint32_t f = 0; f < level->face_count; f++) {
        if (!wanted || wanted[f]) {
            corner_count += level->face_offsets[f + 1] - level->face_offsets[f];
        }
    }
    const size_t all_points = (size_t)level->point_count + level->edge_count + level->face_count;
    *finer = (dfm_level){.face_offsets = DFM_NEW(pool, uint32_t, corner_count / 3 * 4 + 4),
                         .corners = DFM_NEW(pool, uint32_t, 4 * corner_count)};
    refiner work = {.level = level,
                    .is_loop = scheme == DEFORM_SCHEME_LOOP,
                    .point_children = DFM_NEW(pool, uint32_t, level->point_count),
                    .edge_children = DFM_NEW(pool, uint32_t, level->edge_count),
                    .finer = finer};
    if (!finer->face_offsets || !finer->corners || !work.point_children || !work.edge_children ||
        !dfm_rows_begin(&work.rows,
                        (uint32_t)(all_points < 3 * corner_count ? all_points : 3 * corner_count),
                        level->stencils.joint_count, pool)) {
        return false;
    }
    for (uint32_t f = 0; f < level->face_count; f++) {
        if (!wanted || wanted[f]) {
            refine_face(&work, f);
        }
    }
    DFM_ASSERT(finer->face_offsets[finer->face_count] == 4 * corner_count);
    finer->stencils = work.rows.table;
    finer->point_count = finer->stencils.vertex_count;
    return !work.rows.failed && dfm_level_link(finer, pool);
}

deform_status dfm_subdivide(const deform_mesh *cage, deform_scheme scheme, uint32_t level_count,
                            dfm_pool *pool, dfm_level *level, deform_error *error) {
    DFM_TRY(DFM_CHECK_CHOICE(deform_scheme, scheme, DEFORM_SCHEME_LOOP, "scheme", error));
    DFM_TRY(dfm_check_limit(level_count, DEFORM_MAX_LEVELS, "level", error));
    dfm_polygons polygons;
    DFM_TRY(dfm_read_polygons(cage, "cage", pool, &polygons, error));
    DFM_TRY(dfm_level_of_cage(&polygons, scheme, pool, level, error));
    DFM_TRY(dfm_check_limit((uint64_t)level->face_offsets[level->face_count] << 2 * level_count,
                            DEFORM_MAX_VERTICES, "level: the refined faces' corners", error));
    for (uint32_t i = 0; i < level_count; i++) {
        const dfm_level coarser = *level;
        if (!dfm_level_refine(&coarser, scheme, NULL, pool, level)) {
            return DFM_NO_MEMORY(error);
        }
    }
    return DEFORM_OK;
}
