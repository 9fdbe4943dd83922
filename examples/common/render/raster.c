#include "render/raster.h"

projection look_along(vec3s toward) {
    projection view = {.toward = glms_vec3_normalize(toward), .scale = 1};
    const vec3s upward =
        fabsf(view.toward.y) < 0.99999f ? (vec3s){{0, 1, 0}} : (vec3s){{0, 0, -view.toward.y}};
    view.right = glms_vec3_normalize(glms_vec3_cross(upward, view.toward));
    view.up = glms_vec3_cross(view.toward, view.right);
    return view;
}

raster raster_create(projection view, int width, int height, bool keep_triangles, arena *memory) {
    const size_t count = (size_t)width * (size_t)height;
    const raster target = {.view = view,
                           .width = width,
                           .height = height,
                           .depths = NEW(memory, float, count),
                           .triangles = keep_triangles ? NEW(memory, uint32_t, count) : NULL};
    for (size_t i = 0; i < count; i++) {
        target.depths[i] = -INFINITY;
    }
    return target;
}

/* Swapping a and b negates this exactly, so neighbours leave no gap between them. */
static double edge(vec3s a, vec3s b, double x, double y) {
    return (a.x - x) * (b.y - y) - (a.y - y) * (b.x - x);
}

static int first_sample(float low, int size) {
    return (int)(glm_clamp(low, 0, (float)size) + 0.499f);
}

static int end_sample(float high, int size) {
    return (int)(glm_clamp(high, 0, (float)size) + 0.501f);
}

void raster_draw(const raster *target, const vec3s corners[3], uint32_t triangle) {
    const vec3s a = project(&target->view, corners[0]);
    const vec3s b = project(&target->view, corners[1]);
    const vec3s c = project(&target->view, corners[2]);
    const double area = edge(a, b, c.x, c.y);
    if (!(fabs(area) > 0)) {
        return;
    }
    const double per_area = 1 / area;
    const vec3s low = glms_vec3_minv(a, glms_vec3_minv(b, c));
    const vec3s high = glms_vec3_maxv(a, glms_vec3_maxv(b, c));
    const int end_x = end_sample(high.x, target->width);
    const int end_y = end_sample(high.y, target->height);
    for (int y = first_sample(low.y, target->height); y < end_y; y++) {
        for (int x = first_sample(low.x, target->width); x < end_x; x++) {
            const double share_a = edge(b, c, x + 0.5, y + 0.5) * per_area;
            const double share_b = edge(c, a, x + 0.5, y + 0.5) * per_area;
            const double share_c = edge(a, b, x + 0.5, y + 0.5) * per_area;
            const float depth = (float)(share_a * a.z + share_b * b.z + share_c * c.z);
            const size_t sample = (size_t)y * (size_t)target->width + (size_t)x;
            if (share_a < 0 || share_b < 0 || share_c < 0 || depth <= target->depths[sample] ||
                (target->covers && !target->covers(target->context, triangle, x, y))) {
                continue;
            }
            target->depths[sample] = depth;
            if (target->triangles) {
                target->triangles[sample] = triangle + 1;
            }
        }
    }
}

vec3s raster_shares(const projection *view, const vec3s corners[3], int x, int y) {
    const vec3s a = project(view, corners[0]);
    const vec3s b = project(view, corners[1]);
    const vec3s c = project(view, corners[2]);
    const double area = edge(a, b, c.x, c.y);
    const double share_a = edge(b, c, x + 0.5, y + 0.5) / area;
    const double share_b = edge(c, a, x + 0.5, y + 0.5) / area;
    return (vec3s){{(float)share_a, (float)share_b, (float)(1 - share_a - share_b)}};
}
