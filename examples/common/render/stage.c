#include "render/stage.h"

placement place_box(deform_box bounds) {
    placement place = {.scale = 1};
    if (bounds.min[0] > bounds.max[0]) {
        return place;
    }
    double squared = 0;
    for (int k = 0; k < 3; k++) {
        place.center[k] = ((double)bounds.min[k] + bounds.max[k]) / 2;
        squared += pow(bounds.max[k] - place.center[k], 2);
    }
    place.scale = squared > 0 ? 1 / sqrt(squared) : 1;
    place.floor = place_point(&place, bounds.min).y;
    return place;
}

vec3s place_point(const placement *place, const float point[3]) {
    vec3s placed;
    for (int k = 0; k < 3; k++) {
        placed.raw[k] = (float)fmax(-1e6, fmin((point[k] - place->center[k]) * place->scale, 1e6));
    }
    return placed;
}

/* An OBJ with nothing but vertices is a point cloud. */
static uint32_t points_shown(const primitive *shape) {
    return shape->triangle_count + shape->line_count + shape->point_count ? shape->point_count
                                                                          : shape->vertex_count;
}

static vec3s placed_vertex(const stage *set, const drawable *item, uint32_t vertex) {
    return place_point(&set->place, item->positions + 3 * (size_t)vertex);
}

static void add_ribbon(stage *set, facet face, uint32_t from, uint32_t to, const projection *camera,
                       float radius) {
    const vec3s start = placed_vertex(set, face.owner, from);
    const vec3s end = placed_vertex(set, face.owner, to);
    vec3s side = glms_vec3_cross(camera->toward, glms_vec3_sub(end, start));
    side = glms_vec3_norm(side) > 1e-6f ? glms_vec3_scale_as(side, radius)
                                        : glms_vec3_scale(camera->up, radius);
    const vec3s along = glms_vec3_cross(side, camera->toward);
    const vec3s ends[2] = {glms_vec3_sub(start, along), glms_vec3_add(end, along)};
    for (int half = 0; half < 2; half++) {
        face.corners[0] = glms_vec3_add(ends[half], side);
        face.corners[1] = glms_vec3_sub(ends[half], side);
        face.corners[2] = glms_vec3_sub(ends[1 - half], side);
        face.vertices[0] = face.vertices[1] = half ? to : from;
        face.vertices[2] = half ? from : to;
        set->facets[set->facet_count++] = face;
        side = glms_vec3_negate(side);
    }
}

static const material *look_of(const picture *description, const drawable *item, int32_t index) {
    return index == NO_INDEX || item->colors ? NULL : &description->materials[index];
}

static void add_drawable(stage *set, const picture *description, const drawable *item,
                         const projection *camera, float radius) {
    const primitive *shape = item->shape;
    for (uint32_t t = 0; t < shape->triangle_count; t++) {
        facet *face = &set->facets[set->facet_count++];
        *face = (facet){.triangle = t,
                        .owner = item,
                        .look = look_of(description, item, triangle_material(shape, t)),
                        .is_surface = true};
        for (size_t k = 0; k < 3; k++) {
            face->vertices[k] = shape->triangles[3 * (size_t)t + k];
            face->corners[k] = placed_vertex(set, item, face->vertices[k]);
        }
    }
    const facet ribbon = {.owner = item, .look = look_of(description, item, shape->material)};
    for (size_t i = 0; i < shape->line_count; i++) {
        add_ribbon(set, ribbon, shape->lines[2 * i], shape->lines[2 * i + 1], camera, radius);
    }
    for (uint32_t i = 0; i < points_shown(shape); i++) {
        const uint32_t vertex = shape->point_count ? shape->points[i] : i;
        add_ribbon(set, ribbon, vertex, vertex, camera, 1.6f * radius);
    }
}

stage stage_build(const picture *description, const panel *content, placement place,
                  const projection *camera, float radius, arena *memory) {
    size_t count = 0;
    for (uint32_t i = 0; i < content->drawable_count; i++) {
        const primitive *shape = content->drawables[i].shape;
        count += shape->triangle_count + 2 * ((size_t)shape->line_count + points_shown(shape));
    }
    stage set = {place, description->textures, 0, NEW(memory, facet, count)};
    for (uint32_t i = 0; i < content->drawable_count; i++) {
        add_drawable(&set, description, &content->drawables[i], camera, radius);
    }
    return set;
}

static vec4s interpolate(const facet *face, const float *values, size_t width, vec3s shares) {
    vec4s sum = {{0}};
    for (size_t corner = 0; corner < 3; corner++) {
        for (size_t k = 0; k < width; k++) {
            sum.raw[k] += shares.raw[corner] * values[width * face->vertices[corner] + k];
        }
    }
    return sum;
}

vec4s facet_color(const stage *set, const facet *face, vec3s shares) {
    const primitive *shape = face->owner->shape;
    const material *look = face->look;
    const float *colors = face->owner->colors ? face->owner->colors : shape->colors;
    vec4s color = colors ? interpolate(face, colors, 4, shares) : glms_vec4_one();
    const vec4s mapped = shape->uvs ? interpolate(face, shape->uvs, 2, shares) : glms_vec4_zero();
    const painter *own = &face->owner->painter;
    vec2s uv = {{mapped.x, mapped.y}};
    vec4s painted;
    if (own->paint && face->is_surface &&
        own->paint(own->context, face->triangle, shares, &uv, &painted)) {
        return painted;
    }
    if (!look) {
        const vec4s bare =
            face->is_surface ? (vec4s){{0.66f, 0.47f, 0.36f, 1}} : (vec4s){{0.03f, 0.08f, 0.2f, 1}};
        return colors ? color : bare;
    }
    color = glms_vec4_mul(
        color, (vec4s){{look->color[0], look->color[1], look->color[2], look->color[3]}});
    if (look->image != NO_INDEX && set->textures[look->image].pixels && shape->uvs) {
        const float(*m)[3] = look->uv_transform;
        color = glms_vec4_mul(color, image_sample(&set->textures[look->image], look->wrap,
                                                  m[0][0] * uv.x + m[0][1] * uv.y + m[0][2],
                                                  m[1][0] * uv.x + m[1][1] * uv.y + m[1][2]));
    }
    if (look->alpha == ALPHA_MASK) {
        color.w = color.w >= look->alpha_cutoff ? 1 : 0;
    }
    return color;
}

bool facet_is_opaque(const facet *face) {
    return !face->look || face->look->alpha == ALPHA_OPAQUE;
}

static vec3s unit_or(vec3s vector, vec3s fallback) {
    const float length = glms_vec3_norm(vector);
    return length > 0 ? glms_vec3_divs(vector, length) : fallback;
}

void facet_normals(const facet *face, vec3s shares, vec3s toward, vec3s *flat, vec3s *smooth) {
    *flat = unit_or(glms_vec3_cross(glms_vec3_sub(face->corners[1], face->corners[0]),
                                    glms_vec3_sub(face->corners[2], face->corners[0])),
                    toward);
    *flat = glms_vec3_dot(*flat, toward) < 0 ? glms_vec3_negate(*flat) : *flat;
    *smooth = *flat;
    if (face->owner->normals && face->is_surface) {
        *smooth = unit_or(glms_vec3(interpolate(face, face->owner->normals, 3, shares)), *flat);
        *smooth = glms_vec3_dot(*smooth, *flat) < 0 ? glms_vec3_negate(*smooth) : *smooth;
    }
}
