/* Small meshes to warp, and measures of the result in double precision. */
#ifndef TEST_SHEET_H
#define TEST_SHEET_H

#include "support/host.h"

enum { MAP_SIZE = 129, MOST_FACES = 16, MOST_VERTICES = 25 };

/* Unit quads over x and y, and one rigidity image across all of them. */
typedef struct sheet {
    uint32_t columns, face_count, vertex_count;
    float rest[MOST_VERTICES][3], posed[MOST_VERTICES][3], uvs[MOST_VERTICES][2];
    uint32_t corners[MOST_FACES][4], sizes[MOST_FACES];
    float map[MAP_SIZE][MAP_SIZE];
    deform_rigidity rigidity;
    deform_warp_desc desc;
} sheet;

static inline sheet *make_sheet(uint32_t columns, uint32_t grid_u, uint32_t grid_v) {
    sheet *self = ARRAY(sheet, 1);
    self->columns = columns;
    for (uint32_t j = 0; j <= columns; j++) {
        for (uint32_t i = 0; i <= columns; i++) {
            const uint32_t v = self->vertex_count++;
            self->rest[v][0] = (float)i;
            self->rest[v][1] = (float)j;
            self->uvs[v][0] = (float)i / (float)columns;
            self->uvs[v][1] = (float)j / (float)columns;
            if (i < columns && j < columns) {
                memcpy(self->corners[self->face_count],
                       (uint32_t[]){v, v + 1, v + columns + 2, v + columns + 1}, 16);
                self->sizes[self->face_count++] = 4;
            }
        }
    }
    memcpy(self->posed, self->rest, sizeof self->rest);
    self->rigidity = (deform_rigidity){.size = sizeof self->rigidity,
                                       .width = MAP_SIZE,
                                       .height = MAP_SIZE,
                                       .image.data = self->map,
                                       .uvs.data = self->uvs};
    self->desc = (deform_warp_desc){.size = sizeof self->desc,
                                    .mesh = {self->vertex_count,
                                             self->face_count,
                                             {self->rest, 0},
                                             self->corners,
                                             self->sizes,
                                             DEFORM_FORMAT_U32},
                                    .rigidity = &self->rigidity,
                                    .grid = {grid_u, grid_v},
                                    .max_tasks = 3};
    return self;
}

/* In the sheet's own units. */
static inline void paint_disc(sheet *self, double x, double y, double radius, float value) {
    for (int j = 0; j < MAP_SIZE; j++) {
        for (int i = 0; i < MAP_SIZE; i++) {
            const double scale = (double)self->columns / MAP_SIZE;
            if (hypot((i + 0.5) * scale - x, (j + 0.5) * scale - y) <= radius) {
                self->map[j][i] = value;
            }
        }
    }
}

static inline sheet *make_disc(uint32_t grid_u, uint32_t grid_v) {
    sheet *self = make_sheet(1, grid_u, grid_v);
    paint_disc(self, 0.5, 0.5, 0.2, 1);
    return self;
}

static inline void stretch(sheet *self, float x, float y) {
    for (uint32_t v = 0; v < self->vertex_count; v++) {
        self->posed[v][0] = x * self->rest[v][0];
        self->posed[v][1] = y * self->rest[v][1];
    }
}

/* Three by three faces that start at any corner and wind either way, with spots across their edges,
 * in an uneven pose. */
static inline sheet *make_dirty_sheet(random_source *source, uint32_t grid_u, uint32_t grid_v) {
    sheet *self = make_sheet(3, grid_u, grid_v);
    for (uint32_t f = 0; f < self->face_count; f++) {
        uint32_t old[4];
        const uint32_t start = random_below(source, 4);
        const uint32_t step = 1 + 2 * random_below(source, 2);
        memcpy(old, self->corners[f], sizeof old);
        for (uint32_t k = 0; k < 4; k++) {
            self->corners[f][k] = old[(start + step * k) % 4];
        }
    }
    for (int k = 0; k < 12; k++) {
        const double along = (double)(k % 3) + random_between(source, 0.35f, 0.65f);
        const double line = 1 + (k / 3) % 2;
        paint_disc(self, k < 6 ? along : line, k < 6 ? line : along, 0.16, 1);
    }
    stretch(self, 1.5f, 0.85f);
    for (uint32_t k = 0; k < 3 * self->vertex_count; k++) {
        self->posed[k / 3][k % 3] += random_between(source, -0.1f, 0.1f);
    }
    return self;
}

static inline deform_warp *create_warp(const sheet *self) {
    deform_warp *warp = NULL;
    assert_ok(deform_warp_create(&self->desc, &warp, &last_error));
    return warp;
}

static inline deform_warp_info info_of(const deform_warp *warp) {
    deform_warp_info info = {.size = sizeof info};
    assert_ok(deform_warp_get_info(warp, &info, &last_error));
    return info;
}

static inline deform_warp_info solve_with(deform_warp *warp, const sheet *self,
                                          deform_warp_solve_job job) {
    job.size = sizeof job;
    job.positions.data = self->posed;
    assert_ok(deform_warp_solve(warp, &job, &last_error));
    return info_of(warp);
}

static inline deform_warp_info solve(deform_warp *warp, const sheet *self) {
    return solve_with(warp, self, (deform_warp_solve_job){0});
}

static inline deform_warp *solved_warp(const sheet *self) {
    deform_warp *warp = create_warp(self);
    solve(warp, self);
    return warp;
}

/* The points of one face. */
typedef struct points {
    size_t columns, rows;
    float *uv;
} points;

static inline const float *point_at(points grid, size_t i, size_t j) {
    return grid.uv + 2 * (j * grid.columns + i);
}

static inline points even_points(size_t columns, size_t rows) {
    const points grid = {columns, rows, ARRAY(float, 2 * columns * rows)};
    for (size_t j = 0; j < rows; j++) {
        for (size_t i = 0; i < columns; i++) {
            grid.uv[2 * (j * columns + i)] = (float)i / (float)(columns - 1);
            grid.uv[2 * (j * columns + i) + 1] = (float)j / (float)(rows - 1);
        }
    }
    return grid;
}

static inline points points_of(const deform_warp *warp, uint32_t face) {
    const deform_warp_info info = info_of(warp);
    const points grid = {info.grid[0], info.grid[1],
                         ARRAY(float, 2 * (size_t)info.grid[0] * info.grid[1])};
    assert_ok(deform_warp_get_points(warp, face, (deform_buffer){grid.uv, 0}, &last_error));
    return grid;
}

/* NaN if any point is. */
static inline double largest_difference(points a, points b) {
    double largest = 0;
    for (size_t k = 0; k < 2 * a.columns * a.rows; k++) {
        const double difference = fabs((double)a.uv[k] - b.uv[k]);
        largest = difference > largest || isnan(difference) ? difference : largest;
    }
    return largest;
}

static inline double largest_shift(points grid) {
    return largest_difference(grid, even_points(grid.columns, grid.rows));
}

/* The least signed area at any cell's corner, over the unwarped one. NaN if any point is. */
static inline double least_area(points grid) {
    double least = INFINITY;
    for (size_t j = 0; j + 1 < grid.rows; j++) {
        for (size_t i = 0; i + 1 < grid.columns; i++) {
            const float *ring[4] = {point_at(grid, i, j), point_at(grid, i + 1, j),
                                    point_at(grid, i + 1, j + 1), point_at(grid, i, j + 1)};
            for (int k = 0; k < 4; k++) {
                const float *a = ring[k];
                const float *b = ring[(k + 1) % 4];
                const float *c = ring[(k + 3) % 4];
                const double area = ((double)b[0] - a[0]) * ((double)c[1] - a[1]) -
                                    ((double)b[1] - a[1]) * ((double)c[0] - a[0]);
                least = area < least || isnan(area) ? area : least;
            }
        }
    }
    return least * (double)((grid.columns - 1) * (grid.rows - 1));
}

static inline void place_on(const sheet *self, const float *positions, uint32_t face,
                            const float uv[2], double place[3]) {
    const double u = uv[0];
    const double v = uv[1];
    const double weights[4] = {(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v};
    for (size_t axis = 0; axis < 3; axis++) {
        place[axis] = 0;
        for (int k = 0; k < 4; k++) {
            place[axis] += weights[k] * positions[3 * (size_t)self->corners[face][k] + axis];
        }
    }
}

static inline double length_on(const sheet *self, const float *positions, uint32_t face,
                               const float *from, const float *to) {
    double ends[2][3];
    place_on(self, positions, face, from, ends[0]);
    place_on(self, positions, face, to, ends[1]);
    return length_of(ends[1][0] - ends[0][0], ends[1][1] - ends[0][1], ends[1][2] - ends[0][2]);
}

/* The summed strain of the edges and diagonals of a face's cells whose middles are on the paint. */
static inline double rigid_strain(const sheet *self, uint32_t face, points grid) {
    static const size_t ends[4][4] = {{0, 0, 1, 0}, {0, 0, 0, 1}, {0, 0, 1, 1}, {1, 0, 0, 1}};
    const points even = even_points(grid.columns, grid.rows);
    double sum = 0;
    for (size_t j = 0; j + 1 < grid.rows; j++) {
        for (size_t i = 0; i + 1 < grid.columns; i++) {
            const float *first = point_at(even, i, j);
            const float *last = point_at(even, i + 1, j + 1);
            const float middle[2] = {(first[0] + last[0]) / 2, (first[1] + last[1]) / 2};
            double texel[2] = {0, 0};
            for (int k = 0; k < 8; k++) {
                texel[k % 2] += (k / 2 % 3 ? middle[0] : 1 - middle[0]) *
                                (k >= 4 ? middle[1] : 1 - middle[1]) * MAP_SIZE *
                                self->uvs[self->corners[face][k / 2]][k % 2];
            }
            for (int k = 0; k < 4 && self->map[(int)texel[1]][(int)texel[0]] > 0; k++) {
                const size_t *e = ends[k];
                sum +=
                    fabs(length_on(self, *self->posed, face, point_at(grid, i + e[0], j + e[1]),
                                   point_at(grid, i + e[2], j + e[3])) /
                             length_on(self, *self->rest, face, point_at(even, i + e[0], j + e[1]),
                                       point_at(even, i + e[2], j + e[3])) -
                         1);
            }
        }
    }
    return sum;
}

static inline double strain_removed(const sheet *self, const deform_warp *warp) {
    double before = 0;
    double after = 0;
    for (uint32_t f = 0; f < self->face_count; f++) {
        const points grid = points_of(warp, f);
        before += rigid_strain(self, f, even_points(grid.columns, grid.rows));
        after += rigid_strain(self, f, grid);
    }
    return 1 - after / before;
}

/* The point that lies a share of the way from a face's corner to the next, as such a share. Between
 * grid points, edges are straight. */
static inline double along_edge(points grid, uint32_t corner, double share) {
    const int axis = (int)corner % 2;
    const size_t last = (axis ? grid.rows : grid.columns) - 1;
    const size_t far = corner == 1 || corner == 2;
    const double place = (corner < 2 ? share : 1 - share) * (double)last;
    double found = 0;
    for (size_t k = (size_t)place; k <= (size_t)ceil(place); k++) {
        const float *point = axis ? point_at(grid, far * (grid.columns - 1), k)
                                  : point_at(grid, k, far * (grid.rows - 1));
        assert_near(point[1 - axis], (double)far, 0);
        found += point[axis] * (1 - fabs(place - (double)k));
    }
    return corner < 2 ? found : 1 - found;
}

/* Requires exactly equal edges wherever two faces share two vertices. Returns the largest slide. */
static inline double check_edges(const sheet *self, const points *grids) {
    double largest = 0;
    for (uint32_t a = 0; a < 4 * self->face_count; a++) {
        for (uint32_t b = a / 4 * 4 + 4; b < 4 * self->face_count; b++) {
            const uint32_t ours[2] = {self->corners[a / 4][a % 4],
                                      self->corners[a / 4][(a + 1) % 4]};
            const uint32_t theirs[2] = {self->corners[b / 4][b % 4],
                                        self->corners[b / 4][(b + 1) % 4]};
            const bool is_opposed = ours[0] == theirs[1] && ours[1] == theirs[0];
            for (int k = 0; k <= 256 && (is_opposed || !memcmp(ours, theirs, sizeof ours)); k++) {
                const double share = k / 256.0;
                const double own = along_edge(grids[a / 4], a % 4, share);
                const double other =
                    along_edge(grids[b / 4], b % 4, is_opposed ? 1 - share : share);
                assert_near(own, is_opposed ? 1 - other : other, 0);
                largest = fmax(largest, fabs(own - share));
            }
        }
    }
    return largest;
}

static inline double check_warp(const sheet *self, const deform_warp *warp) {
    points grids[MOST_FACES];
    for (uint32_t f = 0; f < self->face_count; f++) {
        grids[f] = points_of(warp, f);
        assert_at_least(least_area(grids[f]), 1e-9);
    }
    return check_edges(self, grids);
}

#endif
