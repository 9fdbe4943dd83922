#include "render/heat_map.h"

#include "base/color.h"

enum { RAMP_WIDTH = 2048 };

vec3s heat_color(float value) {
    static const vec3s stops[] = {{{0.2f, 0.25f, 0.58f}},
                                  {{0.53f, 0.27f, 0.68f}},
                                  {{0.88f, 0.33f, 0.47f}},
                                  {{0.99f, 0.6f, 0.24f}},
                                  {{1, 0.93f, 0.45f}}};
    const float place = fminf(4 * value, 3.9999f);
    return glms_vec3_lerp(stops[(int)place], stops[(int)place + 1], place - floorf(place));
}

/* The ramp is a texture, so that its lines are sharp on a coarse mesh. Its second row is grey. */
void use_heat_material(picture *description, int bands, arena *memory) {
    image *ramp = NEW(memory, image, 1);
    *ramp = (image){RAMP_WIDTH, 2, NEW(memory, uint8_t, (size_t)4 * 2 * RAMP_WIDTH)};
    for (int x = 0; x < RAMP_WIDTH; x++) {
        const float value = (float)x / (RAMP_WIDTH - 1);
        const float step = value * (float)bands;
        const bool on_line =
            fabsf(step - roundf(step)) < 0.06f && step > 0.5f && step < (float)bands - 0.5f;
        image_blend(ramp, x, 0, glms_vec3_scale(heat_color(value), on_line ? 0.68f : 1), 1);
        image_blend(ramp, x, 1, glms_vec3_broadcast(0.7f), 1);
    }
    material *look = NEW(memory, material, 1);
    *look = plain_material();
    look->image = 0;
    look->wrap[0] = look->wrap[1] = WRAP_CLAMP;
    description->materials = look;
    description->textures = ramp;
}

/* NULL, which draws flat faces, if the library refuses the mesh. */
static const float *smooth_normals(const primitive *shape, arena *memory) {
    const deform_normals_desc desc = {.size = sizeof desc,
                                      .mesh = primitive_mesh(shape, shape->positions)};
    const deform_normals_job job = {.size = sizeof job,
                                    .positions.data = shape->positions,
                                    .normals.data =
                                        NEW(memory, float, 3 * (size_t)shape->vertex_count)};
    deform_normals *normals = NULL;
    const bool made = deform_normals_create(&desc, &normals, NULL) == DEFORM_OK &&
                      deform_normals_evaluate(normals, &job, NULL) == DEFORM_OK;
    deform_normals_destroy(normals);
    return made ? job.normals.data : NULL;
}

panel color_panel(const primitive *shape, const float *colors, arena *memory) {
    drawable *item = NEW(memory, drawable, 1);
    *item = (drawable){.shape = shape,
                       .positions = shape->positions,
                       .normals = smooth_normals(shape, memory),
                       .colors = colors};
    return (panel){.drawable_count = 1, .drawables = item};
}

panel heat_panel(const primitive *shape, const float *values, float top, arena *memory) {
    float *uvs = NEW(memory, float, 2 * (size_t)shape->vertex_count);
    for (size_t v = 0; v < shape->vertex_count; v++) {
        uvs[2 * v] = isfinite(values[v]) && top > 0 ? values[v] / top : 0;
        uvs[2 * v + 1] = isfinite(values[v]) ? 0.0f : 1.0f;
    }
    primitive *mapped = NEW(memory, primitive, 1);
    *mapped = *shape;
    mapped->uvs = uvs;
    mapped->material = 0;
    return color_panel(mapped, NULL, memory);
}

vec3s distinct_color(uint32_t index) {
    const double hue = 2 * GLM_PI * fmod(index * 0.381966, 1);
    vec3s color;
    for (int k = 0; k < 3; k++) {
        color.raw[k] = srgb_to_linear((float)(0.64 + 0.33 * cos(hue - 2 * GLM_PI * k / 3)) *
                                      (index % 3 == 2 ? 0.85f : 1));
    }
    return color;
}

float *influence_colors(const uint32_t *joints, const float *weights, uint32_t per_vertex,
                        uint32_t vertex_count, arena *memory) {
    float *colors = NEW(memory, float, 4 * (size_t)vertex_count);
    for (size_t v = 0; v < vertex_count; v++) {
        vec3s sum = glms_vec3_zero();
        float total = 0;
        for (size_t i = v * per_vertex; i < (v + 1) * per_vertex; i++) {
            sum = glms_vec3_muladds(distinct_color(joints[i]), weights[i], sum);
            total += weights[i];
        }
        for (size_t k = 0; k < 4; k++) {
            colors[4 * v + k] =
                k < 3 ? (sum.raw[k] + 0.6f * fmaxf(0, 1 - total)) / fmaxf(total, 1) : 1;
        }
    }
    return colors;
}
