#include "warp/panels.h"

#include "base/color.h"
#include "render/heat_map.h"

typedef enum stage_shown { SHOWS_REST, SHOWS_PLAIN, SHOWS_CORRECTED } stage_shown;

typedef struct brush {
    const warp_view *view;
    stage_shown shown;
    bool is_measuring; /* The second row. */
} brush;

/* The place in a quad's domain that is nearest to a point of one of its triangles. */
static vec2s find_place(const warp_subject *subject, const float *positions, uint32_t triangle,
                        vec3s shares) {
    const uint32_t face = subject->face_of_triangle[triangle];
    const float *origin = positions + 3 * (size_t)corners_of(subject, face)[0];
    double goal[3] = {0, 0, 0};
    for (size_t k = 0; k < 9; k++) {
        const size_t vertex = subject->rest.triangles[3 * (size_t)triangle + k / 3];
        goal[k % 3] += shares.raw[k / 3] * ((double)positions[3 * vertex + k % 3] - origin[k % 3]);
    }
    vec2s place = {{0.5f, 0.5f}};
    for (int step = 0; step < 5; step++) {
        const quad_point at = find_quad_point(subject, positions, face, place);
        const double miss[3] = {goal[0] - at.point[0], goal[1] - at.point[1],
                                goal[2] - at.point[2]};
        const double uu = dot_of(at.by[0], at.by[0]);
        const double uv = dot_of(at.by[0], at.by[1]);
        const double vv = dot_of(at.by[1], at.by[1]);
        const double along[2] = {dot_of(miss, at.by[0]), dot_of(miss, at.by[1])};
        const double area = fmax(uu * vv - uv * uv, 1e-300);
        place.x = (float)fmin(fmax(place.x + (vv * along[0] - uv * along[1]) / area, 0), 1);
        place.y = (float)fmin(fmax(place.y + (uu * along[1] - uv * along[0]) / area, 0), 1);
    }
    return place;
}

static void play(const warp_view *view, uint32_t face, bool is_inverse, vec2s *places,
                 uint32_t count) {
    const deform_warp_clip_job job = {.size = sizeof job,
                                      .face = face,
                                      .count = count,
                                      .is_inverse = is_inverse,
                                      .input.data = places,
                                      .output.data = places};
    deform_warp_clip_evaluate(view->clip, &job, NULL);
}

static moved_texel follow_texel(const warp_view *view, uint32_t face, vec2s from) {
    const vec2s step = {{from.x < 0.5f ? 2e-3f : -2e-3f, from.y < 0.5f ? 2e-3f : -2e-3f}};
    vec2s places[3] = {from, {{from.x + step.x, from.y}}, {{from.x, from.y + step.y}}};
    play(view, face, false, places, 3);
    return (moved_texel){from,
                         places[0],
                         {glms_vec2_divs(glms_vec2_sub(places[1], places[0]), step.x),
                          glms_vec2_divs(glms_vec2_sub(places[2], places[0]), step.y)}};
}

static double top_strain(const warp_view *view) {
    return fmax(1.6 * view->strain.plain, 0.02);
}

static vec4s strain_color(const warp_view *view, texel_strain texel) {
    const vec3s color = heat_color((float)fmin(texel.strain / top_strain(view), 1));
    return (vec4s){{srgb_to_linear(color.x), srgb_to_linear(color.y), srgb_to_linear(color.z), 1}};
}

/* Finds the texel at a point of a triangle, and its strain if that is asked for. */
static vec2s find_texel(const brush *self, uint32_t triangle, vec3s shares, texel_strain *strain) {
    const warp_subject *subject = self->view->subject;
    const uint32_t face = subject->face_of_triangle[triangle];
    const bool is_corrected = self->shown == SHOWS_CORRECTED;
    const float *uvs = is_corrected ? corrected_uvs(subject) : subject->rest.uvs;
    if (!self->view->clip || subject->rest.face_sizes[face] > 4) {
        if (strain) {
            *strain = strain_in_triangle(subject, uvs, triangle);
        }
        return triangle_uv(subject, uvs, triangle, shares);
    }
    vec2s place =
        find_place(subject, self->shown == SHOWS_REST ? subject->rest.positions : subject->posed,
                   triangle, shares);
    if (is_corrected) {
        play(self->view, face, true, &place, 1);
    }
    if (strain) {
        const moved_texel texel =
            is_corrected ? follow_texel(self->view, face, place) : unmoved_texel(place);
        *strain = strain_in_face(subject, uvs, face, &texel);
    }
    return quad_uv(subject, uvs, face, place);
}

static bool paint(const void *context, uint32_t triangle, vec3s shares, vec2s *uv, vec4s *color) {
    const brush *self = context;
    const warp_subject *subject = self->view->subject;
    const bool shows_strain = self->is_measuring && self->shown != SHOWS_REST;
    texel_strain strain = {0, 0};
    *uv = find_texel(self, triangle, shares, shows_strain ? &strain : NULL);
    *color = strain_color(self->view, strain);
    if (shows_strain || (self->view->is_textured && !self->is_measuring)) {
        return shows_strain;
    }
    static const vec4s colors[2][2] = {{{{0.9f, 0.58f, 0.16f, 1}}, {{0.015f, 0.07f, 0.16f, 1}}},
                                       {{{0.05f, 0.05f, 0.06f, 1}}, {{0.95f, 0.95f, 0.95f, 1}}}};
    const vec4s rigidity =
        image_sample(&subject->map, (wrap_mode[2]){WRAP_REPEAT, WRAP_REPEAT}, uv->x, uv->y);
    *color = glms_vec4_lerp(colors[self->is_measuring][0], colors[self->is_measuring][1],
                            linear_to_srgb(rigidity.x));
    return true;
}

bool shows_texture(const picture *description, const primitive *shape) {
    for (uint32_t t = 0; t < shape->triangle_count; t++) {
        const int32_t index = triangle_material(shape, t);
        const int32_t texture = index == NO_INDEX ? NO_INDEX : description->materials[index].image;
        if (texture != NO_INDEX && description->textures[texture].pixels) {
            return true;
        }
    }
    return false;
}

const panel *warp_panels(const warp_view *view, arena *memory) {
    static const char *const labels[WARP_PANELS] = {"Rest",     "Plain",        "Corrected",
                                                    "Rigidity", "Plain strain", "Corrected strain"};
    panel *panels = NEW(memory, panel, WARP_PANELS);
    brush *brushes = NEW(memory, brush, WARP_PANELS);
    primitive *posed = NEW(memory, primitive, 1);
    *posed = view->subject->rest;
    posed->positions = view->subject->posed;
    for (int p = 0; p < WARP_PANELS; p++) {
        brushes[p] = (brush){view, (stage_shown)(p % 3), p >= 3};
        panels[p] = color_panel(p % 3 == SHOWS_REST ? &view->subject->rest : posed, NULL, memory);
        panels[p].drawables->painter = (painter){paint, &brushes[p]};
        panels[p].label = labels[p];
    }
    for (int p = 4; p < WARP_PANELS; p++) {
        panels[p].caption = arena_format(
            memory, "%.1f%% where rigid; yellow is %.0f%%",
            100 * (p == 4 ? view->strain.plain : view->strain.corrected), 100 * top_strain(view));
    }
    return panels;
}
