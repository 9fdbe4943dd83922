#include "geometry/normals/walks.h"

/* A side that is not met with its opposite this soon stays, which only makes the walk longer. */
enum { MAX_SIDES_SEARCHED = 8 };

/* A wedge alone takes its three sides, and the way there and back. */
enum { MAX_STEPS_PER_WEDGE = 5 };

/* A triangle that has the direction of its face, with its first vertex on the corner. */
typedef struct wedge {
    uint32_t vertices[3];
} wedge;

/* A straight corner spans no area, so it reaches across the face; a concave one is turned over. */
static wedge wedge_of_corner(const dfm_polygons *mesh, uint32_t face, uint32_t slot,
                             dfm_vec3 face_normal) {
    const uint32_t *corners = mesh->corners + mesh->face_offsets[face];
    const uint32_t size = mesh->face_offsets[face + 1] - mesh->face_offsets[face];
    const uint32_t next = corners[slot + 1 < size ? slot + 1 : 0];
    uint32_t previous = corners[slot > 0 ? slot - 1 : size - 1];
    const dfm_vec3 at = mesh->positions[corners[slot]];
    const dfm_vec3 forward = dfm_sub(mesh->positions[next], at);
    const dfm_vec3 back = dfm_sub(mesh->positions[previous], at);
    if (size > 3 && dfm_length(dfm_cross(forward, back)) < -0.01 * dfm_dot(forward, back)) {
        previous = corners[(slot + size / 2) % size];
    }
    const dfm_vec3 area = dfm_cross(forward, dfm_sub(mesh->positions[previous], at));
    return dfm_dot(area, face_normal) < 0 ? (wedge){{corners[slot], previous, next}}
                                          : (wedge){{corners[slot], next, previous}};
}

typedef struct side {
    uint32_t to;
    uint32_t next; /* From the same vertex. */
} side;

/* One group's sides, listed by the vertex that they leave. Side 0 ends a list. */
typedef struct side_lists {
    uint32_t *first_of_vertex;
    side *sides;
    uint32_t count;
} side_lists;

static void add_or_cancel(side_lists *lists, uint32_t from, uint32_t to) {
    uint32_t *link = &lists->first_of_vertex[to];
    for (int i = 0; *link && i < MAX_SIDES_SEARCHED; i++) {
        if (lists->sides[*link].to == from) {
            *link = lists->sides[*link].next;
            return;
        }
        link = &lists->sides[*link].next;
    }
    if (from != to) {
        lists->count++;
        lists->sides[lists->count] = (side){.to = to, .next = lists->first_of_vertex[from]};
        lists->first_of_vertex[from] = lists->count;
    }
}

/* Uses up sides from `start` on. As many enter each vertex as leave it, so that ends at `start`. A
 * later loop is reached from the walk's first vertex and back, which adds no area. */
static uint32_t append_loop(side_lists *lists, uint32_t start, uint32_t *walk, uint32_t length) {
    if (!lists->first_of_vertex[start]) {
        return length;
    }
    walk[length++] = start;
    uint32_t at = start;
    while (lists->first_of_vertex[at]) {
        const side taken = lists->sides[lists->first_of_vertex[at]];
        lists->first_of_vertex[at] = taken.next;
        at = taken.to;
        walk[length++] = at;
    }
    DFM_ASSERT(at == start);
    if (start != walk[0]) {
        walk[length++] = walk[0];
    }
    return length;
}

/* Leaves the lists empty, and returns the walk's length. */
static uint32_t walk_around(const wedge *wedges, const uint32_t *corners, uint32_t count,
                            side_lists *lists, uint32_t *walk) {
    lists->count = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t *vertices = wedges[corners[i]].vertices;
        add_or_cancel(lists, vertices[0], vertices[1]);
        add_or_cancel(lists, vertices[1], vertices[2]);
        add_or_cancel(lists, vertices[2], vertices[0]);
    }
    uint32_t length = 0;
    for (size_t k = 0; k < 3; k++) {
        for (uint32_t i = 0; i < count; i++) {
            length = append_loop(lists, wedges[corners[i]].vertices[k], walk, length);
        }
    }
    DFM_ASSERT(length <= (uint64_t)MAX_STEPS_PER_WEDGE * count);
    return length > 0 ? length - 1 : 0;
}

static bool list_wedges(const dfm_polygons *mesh, const uint32_t *group_of_vertex, dfm_pool *pool,
                        wedge *wedges, dfm_lists *corners_of_group) {
    const uint32_t corner_count = mesh->face_offsets[mesh->face_count];
    uint32_t *groups = DFM_NEW(pool, uint32_t, corner_count);
    for (uint32_t f = 0; groups && f < mesh->face_count; f++) {
        const dfm_vec3 face_normal = dfm_face_area_vector(mesh, f);
        for (uint32_t c = mesh->face_offsets[f]; c < mesh->face_offsets[f + 1]; c++) {
            groups[c] = group_of_vertex[mesh->corners[c]];
            wedges[c] = wedge_of_corner(mesh, f, c - mesh->face_offsets[f], face_normal);
        }
    }
    return groups &&
           dfm_lists_by_key(corners_of_group, mesh->vertex_count, groups, corner_count, pool);
}

bool dfm_find_walks(const dfm_polygons *mesh, const uint32_t *group_of_vertex, dfm_pool *pool,
                    dfm_lists *walks) {
    wedge *wedges = DFM_NEW(pool, wedge, mesh->face_offsets[mesh->face_count]);
    dfm_lists corners;
    if (!wedges || !list_wedges(mesh, group_of_vertex, pool, wedges, &corners) ||
        !dfm_lists_begin(walks, mesh->vertex_count, pool)) {
        return false;
    }
    uint32_t most = 0;
    for (uint32_t g = 0; g < mesh->vertex_count; g++) {
        const uint32_t count = corners.offsets[g + 1] - corners.offsets[g];
        most = count > most ? count : most;
    }
    side_lists lists = {DFM_NEW(pool, uint32_t, mesh->vertex_count),
                        DFM_NEW(pool, side, 3 * (size_t)most + 1), 0};
    uint64_t capacity = corners.offsets[mesh->vertex_count];
    walks->items = DFM_NEW(pool, uint32_t, (size_t)capacity);
    for (uint32_t g = 0; g < mesh->vertex_count; g++) {
        const uint32_t count = corners.offsets[g + 1] - corners.offsets[g];
        const uint64_t needed = walks->offsets[g] + (uint64_t)MAX_STEPS_PER_WEDGE * count;
        if (walks->items && needed > capacity) {
            capacity = needed + needed / 2;
            walks->items =
                capacity <= UINT32_MAX
                    ? dfm_pool_grow(pool, walks->items, (size_t)capacity, sizeof(uint32_t))
                    : NULL;
        }
        if (!walks->items || !lists.first_of_vertex || !lists.sides) {
            return false;
        }
        walks->offsets[g + 1] =
            walks->offsets[g] + walk_around(wedges, corners.items + corners.offsets[g], count,
                                            &lists, walks->items + walks->offsets[g]);
    }
    return walks->items && lists.first_of_vertex && lists.sides;
}

dfm_vec3 dfm_walk_area_vector(const dfm_vec3 *positions, const uint32_t *walk, uint32_t length) {
    dfm_vec3 area = {0, 0, 0};
    for (uint32_t i = 2; i < length; i++) {
        area = dfm_add(area, dfm_cross(dfm_sub(positions[walk[i - 1]], positions[walk[0]]),
                                       dfm_sub(positions[walk[i]], positions[walk[0]])));
    }
    return area;
}
