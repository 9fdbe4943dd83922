#include "geometry/mesh/weld.h"

#include "core/status.h"

/* Cells this many tolerances wide: most searches look at one, and few points fit in one. */
enum { CELL_IN_TOLERANCES = 16 };

typedef struct weld_grid {
    const dfm_vec3 *positions;
    dfm_vec3 origin;
    double radius;
    double cells_per_unit;
    uint32_t bucket_mask;
    uint32_t *buckets; /* The newest point in each, plus 1. */
    uint32_t *older;   /* Likewise, the point before each one in its bucket. */
} weld_grid;

typedef struct cell {
    int64_t x, y, z;
} cell;

/* Half a cell's shift keeps the sides of the box, where many vertices lie, away from the cells'
 * borders. Unused vertices may lie anywhere: far out, where only equal floats are near enough to
 * weld, each double is a cell of its own. */
static int64_t cell_coordinate(double scaled) {
    const double distance = fabs(scaled);
    if (distance < 1e18) {
        return (int64_t)floor(scaled + 0.5);
    }
    int64_t bits;
    memcpy(&bits, &distance, sizeof bits);
    return scaled < 0 ? -bits : bits;
}

static cell cell_of(const weld_grid *grid, dfm_vec3 position, double shift) {
    const dfm_vec3 shifted =
        dfm_add(dfm_sub(position, grid->origin), (dfm_vec3){shift, shift, shift});
    const dfm_vec3 scaled = dfm_scale(shifted, grid->cells_per_unit);
    return (cell){cell_coordinate(scaled.x), cell_coordinate(scaled.y), cell_coordinate(scaled.z)};
}

static uint32_t *bucket_of(const weld_grid *grid, cell at) {
    uint64_t hash = (uint64_t)at.x * 0x9e3779b97f4a7c15u + (uint64_t)at.y * 0xc2b2ae3d27d4eb4fu +
                    (uint64_t)at.z * 0x165667b19e3779f9u;
    hash = (hash ^ hash >> 29) * 0xbf58476d1ce4e5b9u;
    return &grid->buckets[hash >> 32 & grid->bucket_mask];
}

static uint32_t find_point(const weld_grid *grid, const dfm_weld *weld, dfm_vec3 position) {
    const cell low = cell_of(grid, position, -grid->radius);
    const cell high = cell_of(grid, position, grid->radius);
    uint32_t found = DFM_NONE;
    cell at;
    for (at.x = low.x; at.x <= high.x; at.x++) {
        for (at.y = low.y; at.y <= high.y; at.y++) {
            for (at.z = low.z; at.z <= high.z; at.z++) {
                for (uint32_t link = *bucket_of(grid, at); link; link = grid->older[link - 1]) {
                    const dfm_vec3 gap =
                        dfm_sub(grid->positions[weld->vertex_of_point[link - 1]], position);
                    /* The oldest match, so that exact copies always agree. */
                    if (link - 1 < found && dfm_dot(gap, gap) <= grid->radius * grid->radius) {
                        found = link - 1;
                    }
                }
            }
        }
    }
    return found;
}

static void weld_vertex(const weld_grid *grid, uint32_t vertex, dfm_weld *weld) {
    uint32_t point = grid->radius < 0 ? DFM_NONE : find_point(grid, weld, grid->positions[vertex]);
    if (point == DFM_NONE) {
        point = weld->point_count++;
        weld->vertex_of_point[point] = vertex;
        uint32_t *bucket = bucket_of(grid, cell_of(grid, grid->positions[vertex], 0));
        grid->older[point] = *bucket;
        *bucket = point + 1;
    }
    weld->point_of_vertex[vertex] = point;
}

static double measure(const dfm_polygons *mesh, const bool *used, dfm_vec3 *low) {
    dfm_vec3 high = {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
    *low = dfm_scale(high, -1);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        if (used[v] || mesh->face_count == 0) {
            *low = dfm_lower(*low, mesh->positions[v]);
            high = dfm_upper(high, mesh->positions[v]);
        }
    }
    return mesh->vertex_count > 0 ? dfm_distance(*low, high) : 0;
}

deform_status dfm_weld_vertices(const dfm_polygons *mesh, double tolerance, dfm_pool *pool,
                                dfm_weld *weld, deform_error *error) {
    uint32_t bucket_count = 1;
    while (bucket_count < 2 * mesh->vertex_count) {
        bucket_count *= 2;
    }
    weld_grid grid = {.positions = mesh->positions, .bucket_mask = bucket_count - 1};
    grid.buckets = DFM_NEW(pool, uint32_t, bucket_count);
    grid.older = DFM_NEW(pool, uint32_t, mesh->vertex_count);
    bool *used = DFM_NEW(pool, bool, mesh->vertex_count);
    *weld = (dfm_weld){0};
    weld->point_of_vertex = DFM_NEW(pool, uint32_t, mesh->vertex_count);
    weld->vertex_of_point = DFM_NEW(pool, uint32_t, mesh->vertex_count);
    if (!grid.buckets || !grid.older || !used || !weld->point_of_vertex || !weld->vertex_of_point) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t c = 0; c < mesh->face_offsets[mesh->face_count]; c++) {
        used[mesh->corners[c]] = true;
    }
    weld->model_size = measure(mesh, used, &grid.origin);
    grid.radius = tolerance < 0 ? -1 : tolerance * weld->model_size;
    const double cell_size = CELL_IN_TOLERANCES * dfm_max(tolerance, 1e-9) * weld->model_size;
    grid.cells_per_unit = cell_size > 0 ? 1 / cell_size : 1e100;
    /* The vertices of faces first, then the unused ones. */
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t v = 0; v < mesh->vertex_count; v++) {
            if (used[v] == (pass == 0)) {
                weld_vertex(&grid, v, weld);
            }
        }
    }
    DFM_ASSERT(weld->point_count <= mesh->vertex_count);
    return DEFORM_OK;
}
