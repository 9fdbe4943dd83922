/* The octopus's surface: a signed distance field, meshed by surface nets (Gibson 1998). */
#include "octopus.h"

static const float cell_size = 0.02f;
static const vec3s grid_origin = {{-1.75f, -0.15f, -1.75f}};
enum { GRID_WIDTH = 176, GRID_HEIGHT = 80 };

static float smooth_union(float a, float b, float blend) {
    const float overlap = fmaxf(blend - fabsf(a - b), 0) / blend;
    return fminf(a, b) - overlap * overlap * blend / 4;
}

/* x across the arm, y above its axis, z along it; the arms are alike, so one serves. */
static vec3s in_nearest_arm(vec3s p) {
    const float sector = 2 * GLM_PIf / ARM_COUNT;
    const float angle = atan2f(p.x, p.z);
    const float within = angle - sector * floorf(angle / sector) - sector / 2;
    const float radius = hypotf(p.x, p.z);
    return (vec3s){{fabsf(radius * sinf(within)), p.y - ARM_HEIGHT, radius * cosf(within)}};
}

static float distance_to_arm(vec3s local) {
    const float length = arm_joint_radius(JOINTS_PER_ARM);
    const float along = glm_clamp(local.z, 0, length);
    return glms_vec3_distance(local, (vec3s){{0, 0, along}}) -
           glm_lerp(0.135f, 0.028f, along / length);
}

static vec3s eye_center(float side) {
    return (vec3s){{0.185f * side, 0.52f, 0.27f}};
}

static float distance_to_skin(vec3s p) {
    const vec3s local = in_nearest_arm(p);
    const float turn = 2 * GLM_PIf / ARM_COUNT;
    const vec3s next = {{local.z * sinf(turn) - local.x * cosf(turn), local.y,
                         local.z * cosf(turn) + local.x * sinf(turn)}};
    const float arms = smooth_union(distance_to_arm(local), distance_to_arm(next), 0.07f);
    const float mantle = glms_vec3_distance(p, (vec3s){{0, 0.84f, -0.1f}}) - 0.45f;
    const float head = glms_vec3_distance(p, (vec3s){{0, 0.4f, 0}}) - 0.31f;
    const float brow = glms_vec3_distance(p, glms_vec3_add(eye_center(copysignf(1, p.x)),
                                                           (vec3s){{0, 0.015f, -0.04f}})) -
                       0.105f;
    return smooth_union(smooth_union(smooth_union(mantle, head, 0.2f), brow, 0.05f), arms, 0.16f);
}

static vec3s skin_normal(vec3s p) {
    vec3s gradient;
    for (int k = 0; k < 3; k++) {
        vec3s step = glms_vec3_zero();
        step.raw[k] = 0.004f;
        gradient.raw[k] =
            distance_to_skin(glms_vec3_add(p, step)) - distance_to_skin(glms_vec3_sub(p, step));
    }
    return glms_vec3_normalize(gradient);
}

static vec3s skin_color(vec3s p, vec3s normal) {
    const float ripple = sinf(17 * p.x + 2 * sinf(9 * p.y)) * sinf(17 * p.y + 2 * sinf(8 * p.z)) *
                         sinf(17 * p.z + 2 * sinf(7 * p.x));
    const float spot = glm_smoothstep(0.2f, 0.45f, ripple) * glm_smoothstep(0.55f, 0.8f, p.y);
    const float radius = hypotf(p.x, p.z);
    const float band =
        glm_smoothstep(0.3f, 0.9f, sinf(34 * radius)) * glm_smoothstep(0.5f, 0.9f, radius);
    const float underside =
        glm_smoothstep(-0.15f, -0.6f, normal.y) * glm_smoothstep(0.25f, 0.15f, p.y);
    vec3s color = glms_vec3_lerp((vec3s){{0.8f, 0.14f, 0.08f}}, (vec3s){{0.9f, 0.3f, 0.08f}},
                                 glm_smoothstep(0.4f, 1.6f, radius));
    color = glms_vec3_lerp(color, (vec3s){{0.93f, 0.5f, 0.27f}}, fmaxf(0.8f * spot, 0.45f * band));
    return glms_vec3_lerp(color, (vec3s){{0.93f, 0.72f, 0.56f}}, underside);
}

static void add_vertex(octopus_surface *surface, vec3s position, vec3s normal, vec3s color) {
    buffer_append(&surface->positions, &position, sizeof position);
    buffer_append(&surface->normals, &normal, sizeof normal);
    buffer_append(&surface->colors, &color, sizeof color);
}

static void add_quad(octopus_surface *surface, uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
    const uint32_t triangles[] = {a, b, c, a, c, d};
    buffer_append(&surface->triangles, triangles, sizeof triangles);
}

static const size_t strides[3] = {1, (size_t)GRID_WIDTH *GRID_WIDTH, GRID_WIDTH};

static vec3s grid_point(size_t index) {
    const size_t steps[3] = {index % GRID_WIDTH, index / strides[1],
                             index / GRID_WIDTH % GRID_WIDTH};
    return glms_vec3_muladds((vec3s){{(float)steps[0], (float)steps[1], (float)steps[2]}},
                             cell_size, grid_origin);
}

/* `vertices` holds each cell's vertex plus 1. */
static uint32_t vertex_of_cell(octopus_surface *surface, uint32_t *vertices, size_t cell) {
    if (!vertices[cell]) {
        vec3s p = glms_vec3_adds(grid_point(cell), cell_size / 2);
        for (int step = 0; step < 3; step++) {
            p = glms_vec3_muladds(skin_normal(p), -distance_to_skin(p), p);
        }
        add_vertex(surface, p, skin_normal(p), skin_color(p, skin_normal(p)));
        vertices[cell] = (uint32_t)(surface->positions.size / sizeof p);
    }
    return vertices[cell] - 1;
}

static octopus_surface empty_surface(arena *memory) {
    const byte_buffer empty = {.memory = memory};
    return (octopus_surface){empty, empty, empty, empty};
}

octopus_surface octopus_skin(arena *memory) {
    octopus_surface surface = empty_surface(memory);
    const size_t count = strides[1] * GRID_HEIGHT;
    bool *inside = NEW(memory, bool, count);
    uint32_t *vertices = NEW(memory, uint32_t, count);
    for (size_t i = 0; i < count; i++) {
        inside[i] = distance_to_skin(grid_point(i)) < 0;
    }
    /* Each grid edge that crosses the skin joins the four cells around it. */
    for (size_t i = 2 * strides[1]; i + strides[1] < count; i++) {
        for (int axis = 0; axis < 3; axis++) {
            if (inside[i] != inside[i + strides[axis]]) {
                const size_t u = strides[(axis + (inside[i] ? 1 : 2)) % 3];
                const size_t v = strides[(axis + (inside[i] ? 2 : 1)) % 3];
                const uint32_t a = vertex_of_cell(&surface, vertices, i - u - v);
                const uint32_t b = vertex_of_cell(&surface, vertices, i - v);
                const uint32_t c = vertex_of_cell(&surface, vertices, i);
                add_quad(&surface, a, b, c, vertex_of_cell(&surface, vertices, i - u));
            }
        }
    }
    return surface;
}

octopus_surface octopus_eyes(arena *memory) {
    enum { RINGS = 24, SPOKES = 24 };
    octopus_surface surface = empty_surface(memory);
    for (uint32_t i = 0; i < 2 * (RINGS + 1) * SPOKES; i++) {
        const uint32_t spoke = i % SPOKES;
        const uint32_t ring = i / SPOKES % (RINGS + 1);
        const float side = i / SPOKES > RINGS ? 1 : -1;
        const float from_pupil = GLM_PIf * (float)ring / RINGS;
        const float around = 2 * GLM_PIf * (float)spoke / SPOKES;
        vec3s normal = {
            {sinf(from_pupil) * cosf(around), sinf(from_pupil) * sinf(around), cosf(from_pupil)}};
        normal = glms_vec3_rotate(normal, 0.25f + 0.2f * side, (vec3s){{0, 1, 0}});
        const vec3s color =
            ring <= 4 ? (vec3s){{0.004f, 0.006f, 0.012f}} : (vec3s){{0.92f, 0.9f, 0.84f}};
        add_vertex(&surface, glms_vec3_muladds(normal, 0.095f, eye_center(side)), normal, color);
        const uint32_t next = i - spoke + (spoke + 1) % SPOKES;
        if (ring < RINGS) {
            add_quad(&surface, i, i + SPOKES, next + SPOKES, next);
        }
    }
    return surface;
}
