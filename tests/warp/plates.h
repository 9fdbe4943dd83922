/* Sheets with discs on them, and a measure of strain that knows only the UVs. A sheet is the unit
 * square at rest, so a texel's place on it can be read from its UV. */
#ifndef TEST_PLATES_H
#define TEST_PLATES_H

#include "support/host.h"

enum { PLATE_MAP_SIZE = 256 };

typedef enum plate_faces { PLATE_QUADS, PLATE_TRIANGLES, PLATE_MIXED } plate_faces;

typedef struct plate_options {
    uint32_t columns;
    plate_faces faces;
    float jitter;      /* Of inner vertices, in faces. */
    double discs;      /* Along a side. */
    double disc_share; /* Of the distance between two. */
} plate_options;

typedef struct plates {
    plate_options options;
    uint32_t vertex_count, face_count, corner_count;
    float (*rest)[3], (*posed)[3], (*uvs)[2], (*corrected)[2];
    uint32_t *corners, *sizes;
    uint8_t map[PLATE_MAP_SIZE][PLATE_MAP_SIZE];
    deform_rigidity rigidity;
    deform_uv_warp_desc desc;
} plates;

static inline bool is_on_disc(const plate_options *options, double x, double y) {
    const double across = x * options->discs - floor(x * options->discs) - 0.5;
    const double up = y * options->discs - floor(y * options->discs) - 0.5;
    return 4 * (across * across + up * up) <= options->disc_share * options->disc_share;
}

static inline void add_face(plates *self, uint32_t size, const uint32_t *corners) {
    memcpy(self->corners + self->corner_count, corners, size * sizeof *corners);
    self->corner_count += size;
    self->sizes[self->face_count++] = size;
}

/* A mixed sheet has quads, triangles cut either way, and hexagons of two cells. */
static inline void add_faces(plates *self, random_source *source) {
    const uint32_t row = self->options.columns + 1;
    for (uint32_t cell = 0; cell < (row - 1) * (row - 1); cell++) {
        const uint32_t a = cell + cell / (row - 1);
        const uint32_t kind =
            self->options.faces == PLATE_MIXED ? random_below(source, 4) : self->options.faces;
        if (kind == 3 && a % row + 2 < row) {
            add_face(self, 6, (uint32_t[]){a, a + 1, a + 2, a + row + 2, a + row + 1, a + row});
            cell++;
        } else if (kind == 2) {
            add_face(self, 3, (uint32_t[]){a, a + 1, a + row});
            add_face(self, 3, (uint32_t[]){a + 1, a + row + 1, a + row});
        } else if (kind == 1) {
            add_face(self, 3, (uint32_t[]){a, a + 1, a + row + 1});
            add_face(self, 3, (uint32_t[]){a, a + row + 1, a + row});
        } else {
            add_face(self, 4, (uint32_t[]){a, a + 1, a + row + 1, a + row});
        }
    }
}

static inline plates *make_plates(plate_options options) {
    const uint32_t row = options.columns + 1;
    const size_t count = (size_t)row * row;
    random_source source = {row};
    plates *self = ARRAY(plates, 1);
    self->options = options;
    self->vertex_count = row * row;
    self->rest = (float(*)[3])ARRAY(float, 3 * count);
    self->posed = (float(*)[3])ARRAY(float, 3 * count);
    self->uvs = (float(*)[2])ARRAY(float, 2 * count);
    self->corrected = (float(*)[2])ARRAY(float, 2 * count);
    self->corners = ARRAY(uint32_t, 6 * count);
    self->sizes = ARRAY(uint32_t, 2 * count);
    for (uint32_t k = 0; k < 2 * count; k++) {
        const uint32_t line = k % 2 ? k / 2 / row : k / 2 % row;
        const float jitter =
            line % options.columns ? options.jitter * random_between(&source, -1, 1) : 0;
        self->rest[k / 2][k % 2] = self->uvs[k / 2][k % 2] =
            ((float)line + jitter) / (float)options.columns;
    }
    add_faces(self, &source);
    for (int j = 0; j < PLATE_MAP_SIZE; j++) {
        for (int i = 0; i < PLATE_MAP_SIZE; i++) {
            self->map[j][i] =
                is_on_disc(&options, (i + 0.5) / PLATE_MAP_SIZE, (j + 0.5) / PLATE_MAP_SIZE) ? 255
                                                                                             : 0;
        }
    }
    self->rigidity = (deform_rigidity){.size = sizeof self->rigidity,
                                       .width = PLATE_MAP_SIZE,
                                       .height = PLATE_MAP_SIZE,
                                       .format = DEFORM_FORMAT_U8,
                                       .image.data = self->map,
                                       .uvs.data = self->uvs};
    self->desc = (deform_uv_warp_desc){.size = sizeof self->desc,
                                       .mesh = {self->vertex_count,
                                                self->face_count,
                                                {self->rest, 0},
                                                self->corners,
                                                self->sizes,
                                                DEFORM_FORMAT_U32},
                                       .rigidity = &self->rigidity};
    return self;
}

static inline void stretch_plates(plates *self, float x, float y) {
    for (uint32_t v = 0; v < self->vertex_count; v++) {
        self->posed[v][0] = x * self->rest[v][0];
        self->posed[v][1] = y * self->rest[v][1];
        self->posed[v][2] = 0;
    }
}

static inline deform_uv_warp *create_uv_warp(const plates *self) {
    deform_uv_warp *warp = NULL;
    assert_ok(deform_uv_warp_create(&self->desc, &warp, &last_error));
    return warp;
}

/* Writes `corrected`. */
static inline deform_uv_warp_info solve_uvs(deform_uv_warp *warp, plates *self,
                                            deform_warp_solve_job job) {
    deform_uv_warp_info info = {.size = sizeof info};
    job.size = sizeof job;
    job.positions.data = self->posed;
    assert_ok(deform_uv_warp_solve(warp, &job, &last_error));
    assert_ok(deform_uv_warp_get_uvs(warp, (deform_buffer){self->corrected, 0}, &last_error));
    assert_ok(deform_uv_warp_get_info(warp, &info, &last_error));
    return info;
}

/* Twice the signed area. */
static inline double area_between(const float *a, const float *b, const float *c) {
    return ((double)b[0] - a[0]) * ((double)c[1] - a[1]) -
           ((double)b[1] - a[1]) * ((double)c[0] - a[0]);
}

typedef struct strain_tally {
    double area, strain;
} strain_tally;

/* One flat triangle shows the sheet's texels between `from`, at the places `to`. Its strain is the
 * most that a length changes, by the singular values of that map. */
static inline void tally_triangle(const plate_options *options, const float *const from[3],
                                  const float *const to[3], int parts, strain_tally *tally) {
    const double area = area_between(from[0], from[1], from[2]);
    double map[2][2];
    if (fabs(area) < 1e-12) {
        return;
    }
    for (int k = 0; k < 2; k++) {
        const double first = (double)to[1][k] - to[0][k];
        const double second = (double)to[2][k] - to[0][k];
        map[k][0] = (first * (from[2][1] - from[0][1]) - second * (from[1][1] - from[0][1])) / area;
        map[k][1] = (second * (from[1][0] - from[0][0]) - first * (from[2][0] - from[0][0])) / area;
    }
    const double mean = hypot(map[0][0] + map[1][1], map[1][0] - map[0][1]) / 2;
    const double spread = hypot(map[0][0] - map[1][1], map[1][0] + map[0][1]) / 2;
    for (int k = 0; k < parts * parts; k++) {
        const int line = k / parts;
        double s = (k % parts + 1 / 3.0) / parts;
        double t = (line + 1 / 3.0) / parts;
        if (s + t > 1) {
            s = 1 - s;
            t = 1 - t;
        }
        if (is_on_disc(
                options, from[0][0] + s * (from[1][0] - from[0][0]) + t * (from[2][0] - from[0][0]),
                from[0][1] + s * (from[1][1] - from[0][1]) + t * (from[2][1] - from[0][1]))) {
            tally->area += fabs(area);
            tally->strain += fabs(area) * (fabs(mean - 1) + spread);
        }
    }
}

static inline const uint32_t *triangles_of(const plates *self, uint32_t *count) {
    *count = self->corner_count - 2 * self->face_count;
    uint32_t *triangles = ARRAY(uint32_t, 3 * (size_t)*count);
    const deform_triangulate_job job = {
        .size = sizeof job, .mesh = self->desc.mesh, .triangles = triangles};
    assert_ok(deform_triangulate(&job, &last_error));
    return triangles;
}

/* The mean over the discs' texels, with `corrected` as their places on the sheet. */
static inline double disc_strain(const plates *self) {
    uint32_t count = 0;
    const uint32_t *triangle = triangles_of(self, &count);
    strain_tally tally = {0};
    for (uint32_t t = 0; t < count; t++, triangle += 3) {
        const float *from[3] = {self->corrected[triangle[0]], self->corrected[triangle[1]],
                                self->corrected[triangle[2]]};
        const float *to[3] = {self->posed[triangle[0]], self->posed[triangle[1]],
                              self->posed[triangle[2]]};
        assert_true(area_between(from[0], from[1], from[2]) > 0);
        tally_triangle(&self->options, from, to, 5, &tally);
    }
    return tally.strain / tally.area;
}

#endif
