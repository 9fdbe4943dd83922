#include "warp/strain.h"

#include "base/machine.h"

/* How the surface, or the UVs, change along two directions. */
typedef struct slopes {
    double by[2][3];
} slopes;

static slopes along(slopes surface, const double first[2], const double second[2]) {
    slopes result;
    for (int k = 0; k < 3; k++) {
        result.by[0][k] = surface.by[0][k] * first[0] + surface.by[1][k] * first[1];
        result.by[1][k] = surface.by[0][k] * second[0] + surface.by[1][k] * second[1];
    }
    return result;
}

static double uv_area(slopes uvs) {
    return uvs.by[0][0] * uvs.by[1][1] - uvs.by[0][1] * uvs.by[1][0];
}

/* The rest surface under the texels that `slid` spans, where it was under those of `uvs`. */
static slopes follow_uvs(slopes rest, slopes uvs, slopes slid) {
    const double area = uv_area(uvs);
    double shares[2][2];
    if (area == 0) {
        return rest;
    }
    for (int k = 0; k < 2; k++) {
        shares[k][0] = (slid.by[k][0] * uvs.by[1][1] - slid.by[k][1] * uvs.by[1][0]) / area;
        shares[k][1] = (slid.by[k][1] * uvs.by[0][0] - slid.by[k][0] * uvs.by[0][1]) / area;
    }
    return along(rest, shares[0], shares[1]);
}

static texel_strain compare_slopes(slopes rest, slopes posed) {
    const double was[3] = {dot_of(rest.by[0], rest.by[0]), dot_of(rest.by[0], rest.by[1]),
                           dot_of(rest.by[1], rest.by[1])};
    const double is[3] = {dot_of(posed.by[0], posed.by[0]), dot_of(posed.by[0], posed.by[1]),
                          dot_of(posed.by[1], posed.by[1])};
    const double area = was[0] * was[2] - was[1] * was[1];
    if (!(area > 1e-12 * was[0] * was[2])) {
        return (texel_strain){0, 0};
    }
    const double mean = (was[2] * is[0] - 2 * was[1] * is[1] + was[0] * is[2]) / (2 * area);
    const double spread = sqrt(fmax(mean * mean - (is[0] * is[2] - is[1] * is[1]) / area, 0));
    return (texel_strain){fmax(sqrt(mean + spread) - 1, 1 - sqrt(fmax(mean - spread, 0))),
                          sqrt(area)};
}

/* Of values that have `width` floats for each vertex. */
static slopes face_slopes(const warp_subject *subject, const float *values, size_t width,
                          uint32_t face, vec2s place) {
    slopes result = {0};
    for (size_t k = 0; k < width; k++) {
        double at[4];
        for (uint32_t c = 0; c < 4; c++) {
            at[c] = values[width * quad_corner(subject, face, c) + k];
        }
        const double twist = at[2] - at[1] - at[3] + at[0];
        result.by[0][k] = at[1] - at[0] + twist * place.y;
        result.by[1][k] = at[3] - at[0] + twist * place.x;
    }
    return result;
}

static slopes triangle_slopes(const warp_subject *subject, const float *values, size_t width,
                              uint32_t triangle) {
    const uint32_t *corners = subject->rest.triangles + 3 * (size_t)triangle;
    slopes result = {0};
    for (size_t k = 0; k < width; k++) {
        result.by[0][k] = (double)values[width * corners[1] + k] - values[width * corners[0] + k];
        result.by[1][k] = (double)values[width * corners[2] + k] - values[width * corners[0] + k];
    }
    return result;
}

texel_strain strain_in_face(const warp_subject *subject, const float *uvs, uint32_t face,
                            const moved_texel *texel) {
    slopes rest = face_slopes(subject, subject->rest.positions, 3, face, texel->from);
    if (uvs != subject->rest.uvs) {
        rest = follow_uvs(rest, face_slopes(subject, subject->rest.uvs, 2, face, texel->from),
                          face_slopes(subject, uvs, 2, face, texel->from));
    }
    return compare_slopes(rest, along(face_slopes(subject, subject->posed, 3, face, texel->to),
                                      (double[]){texel->by[0].x, texel->by[0].y},
                                      (double[]){texel->by[1].x, texel->by[1].y}));
}

texel_strain strain_in_triangle(const warp_subject *subject, const float *uvs, uint32_t triangle) {
    const slopes rest = follow_uvs(triangle_slopes(subject, subject->rest.positions, 3, triangle),
                                   triangle_slopes(subject, subject->rest.uvs, 2, triangle),
                                   triangle_slopes(subject, uvs, 2, triangle));
    return compare_slopes(rest, triangle_slopes(subject, subject->posed, 3, triangle));
}

static double rigidity_at(const warp_subject *subject, vec2s uv) {
    const double x = (uv.x - floor((double)uv.x)) * subject->map.width;
    const double y = (uv.y - floor((double)uv.y)) * subject->map.height;
    const size_t texel = (size_t)fmin(y, subject->map.height - 1) * subject->map.width +
                         (size_t)fmin(x, subject->map.width - 1);
    return subject->map.pixels[4 * texel] / 255.0;
}

enum { TASKS = 16, TRIANGLE_SAMPLES = 1 << 19 };

typedef struct tally {
    double weight, strain;
} tally;

static void add_texel(tally *sum, texel_strain texel, double weight) {
    sum->weight += weight * texel.area;
    sum->strain += weight * texel.area * texel.strain;
}

typedef struct survey {
    const warp_subject *subject;
    bool is_corrected;
    const float *uvs;
    deform_warp_info info;
    bool *has_grid; /* By face. */
    vec2s *points[TASKS];
    tally sums[TASKS];
} survey;

static void survey_face(const survey *self, uint32_t face, vec2s *points, tally *sum) {
    const size_t columns = self->info.grid[0];
    const vec2s cells = {{(float)(columns - 1), (float)(self->info.grid[1] - 1)}};
    if (self->is_corrected) {
        deform_warp_get_points(self->subject->warp, face, (deform_buffer){points, 0}, NULL);
    }
    for (size_t j = 0; j + 1 < self->info.grid[1]; j++) {
        for (size_t i = 0; i + 1 < columns; i++) {
            const vec2s from = {{((float)i + 0.5f) / cells.x, ((float)j + 0.5f) / cells.y}};
            const double weight =
                rigidity_at(self->subject, quad_uv(self->subject, self->uvs, face, from));
            if (weight == 0) {
                continue;
            }
            const vec2s *low = points + j * columns + i;
            const vec2s rising = glms_vec2_sub(low[columns + 1], low[0]);
            const vec2s falling = glms_vec2_sub(low[1], low[columns]);
            const moved_texel moved = {
                from,
                glms_vec2_muladds(rising, 0.5f, low[0]),
                {glms_vec2_scale(glms_vec2_add(rising, falling), cells.x / 2),
                 glms_vec2_scale(glms_vec2_sub(rising, falling), cells.y / 2)}};
            const moved_texel texel = self->is_corrected ? moved : unmoved_texel(from);
            add_texel(sum, strain_in_face(self->subject, self->uvs, face, &texel),
                      weight / cells.x / cells.y);
        }
    }
}

/* At the middles of equal parts of the triangle. One without an area in UV space has no texels. */
static void survey_triangle(const survey *self, uint32_t triangle, tally *sum) {
    const warp_subject *subject = self->subject;
    const int parts =
        (int)fmin(4 + sqrt((double)TRIANGLE_SAMPLES / subject->rest.triangle_count), 64);
    double rigidity = 0;
    if (uv_area(triangle_slopes(subject, self->uvs, 2, triangle)) == 0) {
        return;
    }
    for (int j = 0; j < parts; j++) {
        for (int i = 0; i < parts; i++) {
            const float s = ((float)i + 1 / 3.0f) / (float)parts;
            const float t = ((float)j + 1 / 3.0f) / (float)parts;
            const vec3s shares =
                i + j < parts ? (vec3s){{1 - s - t, s, t}} : (vec3s){{s + t - 1, 1 - s, 1 - t}};
            rigidity += rigidity_at(subject, triangle_uv(subject, self->uvs, triangle, shares));
        }
    }
    add_texel(sum, strain_in_triangle(subject, self->uvs, triangle),
              rigidity / (2 * parts * parts));
}

static void survey_share(void *context, uint32_t task) {
    survey *self = context;
    tally sum = {0, 0};
    for (uint32_t slot = task; slot < self->info.face_count; slot += TASKS) {
        survey_face(self, self->info.faces[slot], self->points[task], &sum);
    }
    for (uint32_t t = task; t < self->subject->rest.triangle_count; t += TASKS) {
        if (!self->has_grid[self->subject->face_of_triangle[t]]) {
            survey_triangle(self, t, &sum);
        }
    }
    self->sums[task] = sum;
}

static double mean_strain(survey *self, bool is_corrected) {
    tally total = {0, 0};
    self->is_corrected = is_corrected;
    self->uvs = is_corrected ? corrected_uvs(self->subject) : self->subject->rest.uvs;
    parallel_for(survey_share, self, TASKS, NULL);
    for (int task = 0; task < TASKS; task++) {
        total.weight += self->sums[task].weight;
        total.strain += self->sums[task].strain;
    }
    return total.weight > 0 ? total.strain / total.weight : NAN;
}

strain_summary summarise_strain(const warp_subject *subject) {
    arena scratch = {0};
    survey self = {.subject = subject,
                   .info = subject_info(subject),
                   .has_grid = NEW(&scratch, bool, subject->rest.face_count)};
    for (int task = 0; task < TASKS; task++) {
        self.points[task] = NEW(&scratch, vec2s, (size_t)self.info.grid[0] * self.info.grid[1]);
    }
    for (uint32_t slot = 0; slot < self.info.face_count; slot++) {
        self.has_grid[self.info.faces[slot]] = true;
    }
    const double plain = mean_strain(&self, false);
    const double corrected = mean_strain(&self, true);
    arena_release(&scratch);
    return isnan(plain + corrected) ? (strain_summary){0, 0, false}
                                    : (strain_summary){plain, corrected, true};
}

const char *describe_strain(strain_summary strain, arena *memory) {
    if (!strain.has_rigid_texels) {
        return "the map has no rigid texels on this model";
    }
    return strain.plain < 5e-5
               ? "no strain in rigid texels"
               : arena_format(
                     memory,
                     "strain in rigid texels: %.2f%% plain, %.2f%% corrected (%.1f%% removed)",
                     100 * strain.plain, 100 * strain.corrected,
                     round(1000 - 1000 * strain.corrected / strain.plain) / 10 + 0.0); /* Not -0. */
}
