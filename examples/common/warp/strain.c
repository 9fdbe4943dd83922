#include "warp/strain.h"

#include "base/machine.h"

double texel_strain(const warp_subject *subject, uint32_t face, const moved_texel *texel) {
    const quad_point rest = find_quad_point(subject, subject->rest.positions, face, texel->from);
    const quad_point posed = find_quad_point(subject, subject->posed, face, texel->to);
    double by[2][3];
    for (int k = 0; k < 6; k++) {
        by[k / 3][k % 3] =
            posed.by[0][k % 3] * texel->by[k / 3].x + posed.by[1][k % 3] * texel->by[k / 3].y;
    }
    const double was[3] = {dot_of(rest.by[0], rest.by[0]), dot_of(rest.by[0], rest.by[1]),
                           dot_of(rest.by[1], rest.by[1])};
    const double is[3] = {dot_of(by[0], by[0]), dot_of(by[0], by[1]), dot_of(by[1], by[1])};
    const double area = was[0] * was[2] - was[1] * was[1];
    if (!(area > 1e-12 * was[0] * was[2])) {
        return 0;
    }
    const double mean = (was[2] * is[0] - 2 * was[1] * is[1] + was[0] * is[2]) / (2 * area);
    const double spread = sqrt(fmax(mean * mean - (is[0] * is[2] - is[1] * is[1]) / area, 0));
    return fmax(sqrt(mean + spread) - 1, 1 - sqrt(fmax(mean - spread, 0)));
}

static double rigidity_at(const warp_subject *subject, vec2s uv) {
    const double x = (uv.x - floor((double)uv.x)) * subject->map.width;
    const double y = (uv.y - floor((double)uv.y)) * subject->map.height;
    const size_t texel = (size_t)fmin(y, subject->map.height - 1) * subject->map.width +
                         (size_t)fmin(x, subject->map.width - 1);
    return subject->map.pixels[4 * texel] / 255.0;
}

enum { TASKS = 16 };

typedef struct survey {
    const warp_subject *subject;
    deform_warp_info info;
    vec2s *points[TASKS];
    double sums[TASKS][3]; /* Of weights, and of weighted plain and corrected strain. */
} survey;

static void survey_face(const survey *self, uint32_t face, vec2s *points, double sums[3]) {
    const size_t columns = self->info.grid[0];
    const vec2s cells = {{(float)(columns - 1), (float)(self->info.grid[1] - 1)}};
    deform_warp_get_points(self->subject->warp, face, (deform_buffer){points, 0}, NULL);
    for (size_t j = 0; j + 1 < self->info.grid[1]; j++) {
        for (size_t i = 0; i + 1 < columns; i++) {
            const vec2s from = {{((float)i + 0.5f) / cells.x, ((float)j + 0.5f) / cells.y}};
            const double weight = rigidity_at(self->subject, quad_uv(self->subject, face, from));
            if (weight == 0) {
                continue;
            }
            const vec2s *low = points + j * columns + i;
            const vec2s rising = glms_vec2_sub(low[columns + 1], low[0]);
            const vec2s falling = glms_vec2_sub(low[1], low[columns]);
            const moved_texel plain = unmoved_texel(from);
            const moved_texel moved = {
                from,
                glms_vec2_muladds(rising, 0.5f, low[0]),
                {glms_vec2_scale(glms_vec2_add(rising, falling), cells.x / 2),
                 glms_vec2_scale(glms_vec2_sub(rising, falling), cells.y / 2)}};
            sums[0] += weight;
            sums[1] += weight * texel_strain(self->subject, face, &plain);
            sums[2] += weight * texel_strain(self->subject, face, &moved);
        }
    }
}

static void survey_share(void *context, uint32_t task) {
    survey *self = context;
    double sums[3] = {0, 0, 0};
    for (uint32_t slot = task; slot < self->info.face_count; slot += TASKS) {
        survey_face(self, self->info.faces[slot], self->points[task], sums);
    }
    for (int k = 0; k < 3; k++) {
        self->sums[task][k] = sums[k];
    }
}

strain_summary summarise_strain(const warp_subject *subject) {
    arena scratch = {0};
    survey self = {.subject = subject, .info = subject_info(subject)};
    for (int task = 0; task < TASKS; task++) {
        self.points[task] = NEW(&scratch, vec2s, (size_t)self.info.grid[0] * self.info.grid[1]);
    }
    parallel_for(survey_share, &self, TASKS, NULL);
    arena_release(&scratch);
    for (int k = 3; k < 3 * TASKS; k++) {
        self.sums[0][k % 3] += self.sums[k / 3][k % 3];
    }
    const double *total = self.sums[0];
    return total[0] > 0 ? (strain_summary){total[1] / total[0], total[2] / total[0]}
                        : (strain_summary){0, 0};
}

const char *describe_strain(strain_summary strain, arena *memory) {
    return strain.plain < 5e-5
               ? "no strain in rigid texels"
               : arena_format(
                     memory,
                     "strain in rigid texels: %.2f%% plain, %.2f%% corrected (%.1f%% removed)",
                     100 * strain.plain, 100 * strain.corrected,
                     100 - 100 * strain.corrected / strain.plain);
}
