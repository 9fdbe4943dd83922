#include "render/view.h"

#include "base/color.h"
#include "base/machine.h"
#include "render/lighting.h"

/* Samples along each side of a pixel, and pixel rows drawn at once, which bounds the memory. */
enum { SAMPLES = 3, BAND_HEIGHT = 256 };

typedef struct band {
    const stage *set;
    const lighting *lights;
    const projection *camera;
    viewport area;
    int first_row;
    raster samples;
    image *canvas;
} band;

/* Transparency is the share of a pixel's samples that a triangle covers. */
static bool covers_sample(const void *context, uint32_t triangle, int x, int y) {
    const band *work = context;
    const facet *face = &work->set->facets[triangle];
    if (facet_is_opaque(face)) {
        return true;
    }
    const float threshold =
        ((float)(x % SAMPLES * SAMPLES + y % SAMPLES) + 0.5f) / (SAMPLES * SAMPLES);
    return facet_color(work->set, face, raster_shares(&work->samples.view, face->corners, x, y)).w >
           threshold;
}

static vec3s backdrop(const band *work, int x, int y) {
    const projection *camera = work->camera;
    const float height = (float)y / (float)work->area.height;
    const vec3s color = glms_vec3_lerp((vec3s){{0.69f, 0.73f, 0.79f}},
                                       (vec3s){{0.87f, 0.87f, 0.86f}}, glm_smooth(height));
    if (camera->toward.y < 0.02f) {
        return color;
    }
    vec3s point =
        glms_vec3_scale(camera->right, ((float)x + 0.5f - camera->origin_x) / camera->scale);
    point =
        glms_vec3_muladds(camera->up, (camera->origin_y - (float)y - 0.5f) / camera->scale, point);
    point = glms_vec3_muladds(camera->toward, (work->set->place.floor - point.y) / camera->toward.y,
                              point);
    /* The shadow fades out before the panel's edge would cut it. */
    const float to_edge =
        fminf(fminf((float)x, (float)(work->area.width - x)) / (float)work->area.width, 1 - height);
    return glms_vec3_scale(color, glm_lerp(1, lighting_floor(work->lights, point.x, point.z),
                                           glm_smoothstep(0, 0.08f, to_edge)));
}

/* Shadows are costly and soft, so samples of a pixel that lie together share them. */
typedef struct exposure_cache {
    float depth;
    vec3s normal;
    exposure value;
} exposure_cache;

static vec3s shade_sample(const band *work, const facet *face, int x, int y,
                          exposure_cache *cache) {
    const vec3s shares = raster_shares(&work->samples.view, face->corners, x, y);
    vec3s point = glms_vec3_zero();
    for (int k = 0; k < 3; k++) {
        point = glms_vec3_muladds(face->corners[k], shares.raw[k], point);
    }
    vec3s flat;
    vec3s smooth;
    facet_normals(face, shares, work->camera->toward, &flat, &smooth);
    const float depth = glms_vec3_dot(point, work->camera->toward);
    if (fabsf(depth - cache->depth) * work->camera->scale > 4 ||
        glms_vec3_dot(smooth, cache->normal) < 0.9f) {
        *cache =
            (exposure_cache){depth, smooth, lighting_exposure(work->lights, point, flat, smooth)};
    }
    return lighting_shade(work->lights, glms_vec3(facet_color(work->set, face, shares)), smooth,
                          cache->value);
}

static void shade_row(void *context, uint32_t index) {
    const band *work = context;
    const int row = (int)index;
    for (int column = 0; column < work->area.width; column++) {
        const vec3s behind = backdrop(work, column, work->first_row + row);
        exposure_cache cache = {0};
        vec3s sum = glms_vec3_zero();
        for (int i = 0; i < SAMPLES * SAMPLES; i++) {
            const int x = column * SAMPLES + i % SAMPLES;
            const int y = row * SAMPLES + i / SAMPLES;
            const uint32_t hit =
                work->samples.triangles[(size_t)y * (size_t)work->samples.width + (size_t)x];
            sum = glms_vec3_add(
                sum, hit ? shade_sample(work, &work->set->facets[hit - 1], x, y, &cache) : behind);
        }
        sum = glms_vec3_divs(sum, SAMPLES * SAMPLES);
        image_blend(work->canvas, work->area.left + column, work->area.top + work->first_row + row,
                    (vec3s){{linear_to_srgb(sum.x), linear_to_srgb(sum.y), linear_to_srgb(sum.z)}},
                    1);
    }
}

void draw_view(const stage *set, const projection *camera, viewport area, image *canvas) {
    arena memory = {0};
    lighting lights;
    lighting_build(&lights, set, camera, &memory);
    for (int first_row = 0; first_row < area.height; first_row += BAND_HEIGHT) {
        const int rows =
            area.height - first_row < BAND_HEIGHT ? area.height - first_row : BAND_HEIGHT;
        projection fine = *camera;
        fine.scale *= SAMPLES;
        fine.origin_x *= SAMPLES;
        fine.origin_y = (fine.origin_y - (float)first_row) * SAMPLES;
        arena scratch = {0};
        band work = {
            set,       &lights,
            camera,    area,
            first_row, raster_create(fine, area.width * SAMPLES, rows * SAMPLES, true, &scratch),
            canvas};
        work.samples.covers = covers_sample;
        work.samples.context = &work;
        for (uint32_t i = 0; i < set->facet_count; i++) {
            raster_draw(&work.samples, set->facets[i].corners, i);
        }
        parallel_for(shade_row, &work, (uint32_t)rows, NULL);
        arena_release(&scratch);
    }
    arena_release(&memory);
}
