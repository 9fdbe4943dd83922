#include "render/lighting.h"

#include "base/machine.h"

enum { KEY_MAP_SIZE = 1536, SKY_MAP_SIZE = 384, KEY_TAP_COUNT = 24, FLOOR_SIZE = 192 };

static const float golden_angle = 2.39996323f;
static const float floor_reach = 1.6f;

static raster shadow_map(vec3s direction, int size, arena *memory) {
    projection view = look_along(direction);
    view.origin_x = view.origin_y = (float)size / 2;
    view.scale = (float)size / 2.04f;
    return raster_create(view, size, size, false, memory);
}

typedef struct shadow_work {
    const lighting *lights;
    const stage *set;
} shadow_work;

static void draw_shadow_map(void *context, uint32_t index) {
    const shadow_work *work = context;
    const raster *map = index == 0 ? &work->lights->key : &work->lights->sky[index - 1];
    const vec3s middle = glms_vec3_broadcast(1.0f / 3);
    for (uint32_t i = 0; i < work->set->facet_count; i++) {
        const facet *face = &work->set->facets[i];
        if (face->is_surface &&
            (facet_is_opaque(face) || facet_color(work->set, face, middle).w > 0.5f)) {
            raster_draw(map, face->corners, i);
        }
    }
}

/* The lit share of the four texels around a projected point. */
static float lit_share(const raster *map, float x, float y, float depth) {
    if (!(x >= 0.5f && y >= 0.5f && x < (float)map->width - 0.5f &&
          y < (float)map->height - 0.5f)) {
        return 1;
    }
    const int column = (int)(x - 0.5f);
    const int row = (int)(y - 0.5f);
    const float across = x - 0.5f - (float)column;
    const float *above = map->depths + (size_t)row * (size_t)map->width + (size_t)column;
    const float *below = above + map->width;
    const float lit[4] = {depth >= above[0] ? 1 : 0, depth >= above[1] ? 1 : 0,
                          depth >= below[0] ? 1 : 0, depth >= below[1] ? 1 : 0};
    return glm_lerp(glm_lerp(lit[0], lit[1], across), glm_lerp(lit[2], lit[3], across),
                    y - 0.5f - (float)row);
}

/* Lifting the point by a texel or two keeps a surface from shadowing itself. */
static vec3s lifted_into(const raster *map, vec3s point, vec3s normal, float texels) {
    return project(&map->view, glms_vec3_muladds(normal, texels / map->view.scale, point));
}

static float key_exposure(const raster *map, vec3s point, vec3s normal) {
    const float blur = 7;
    const vec3s at = lifted_into(map, point, normal, blur + 1.5f);
    const vec2s turn = {{cosf(golden_angle), sinf(golden_angle)}};
    vec2s spoke = {{1, 0}};
    float sum = 0;
    for (int tap = 0; tap < KEY_TAP_COUNT; tap++) {
        const float radius = blur * sqrtf(((float)tap + 0.5f) / KEY_TAP_COUNT);
        sum += lit_share(map, at.x + radius * spoke.x, at.y + radius * spoke.y, at.z);
        spoke = (vec2s){{spoke.x * turn.x - spoke.y * turn.y, spoke.x * turn.y + spoke.y * turn.x}};
    }
    return sum / KEY_TAP_COUNT;
}

exposure lighting_exposure(const lighting *lights, vec3s point, vec3s flat_normal, vec3s normal) {
    float reached = 1e-3f;
    float possible = 1e-3f;
    for (int i = 0; i < SKY_LIGHT_COUNT; i++) {
        const raster *map = &lights->sky[i];
        const float facing = glms_vec3_dot(normal, map->view.toward);
        if (facing > 0) {
            const vec3s at = lifted_into(map, point, flat_normal, 1.6f);
            reached += facing * lit_share(map, at.x, at.y, at.z);
            possible += facing;
        }
    }
    return (exposure){key_exposure(&lights->key, point, flat_normal), reached / possible};
}

/* A few dozen lights cast separate shadows; blurring them gives one soft one. */
static void blur_floor(float *shade, float *spare) {
    for (int pass = 0; pass < 36; pass++) {
        const float *from = pass % 2 ? spare : shade;
        float *to = pass % 2 ? shade : spare;
        for (int i = 0; i < FLOOR_SIZE * FLOOR_SIZE; i++) {
            const int column = i % FLOOR_SIZE;
            const float sum = (column > 0 ? from[i - 1] : 1) + from[i] +
                              (column + 1 < FLOOR_SIZE ? from[i + 1] : 1);
            to[column * FLOOR_SIZE + i / FLOOR_SIZE] = sum / 3;
        }
    }
}

static void shade_floor(lighting *lights, float height, arena *memory) {
    const vec3s up = {{0, 1, 0}};
    const size_t count = (size_t)FLOOR_SIZE * FLOOR_SIZE;
    lights->floor_shade = NEW(memory, float, count);
    for (int row = 0; row < FLOOR_SIZE; row++) {
        for (int column = 0; column < FLOOR_SIZE; column++) {
            const float x = floor_reach * (2 * (float)column / (FLOOR_SIZE - 1) - 1);
            const float z = floor_reach * (2 * (float)row / (FLOOR_SIZE - 1) - 1);
            const exposure reached = lighting_exposure(lights, (vec3s){{x, height, z}}, up, up);
            const float shadow = 0.75f * (1 - reached.sky) + 0.17f * (1 - reached.key);
            lights->floor_shade[row * FLOOR_SIZE + column] =
                1 - shadow * glm_smoothstep(floor_reach, 0.3f, hypotf(x, z));
        }
    }
    blur_floor(lights->floor_shade, NEW(memory, float, count));
}

float lighting_floor(const lighting *lights, float x, float z) {
    const float u = (x / floor_reach + 1) / 2 * (FLOOR_SIZE - 1);
    const float v = (z / floor_reach + 1) / 2 * (FLOOR_SIZE - 1);
    if (!(u >= 0 && v >= 0 && u < FLOOR_SIZE - 1 && v < FLOOR_SIZE - 1)) {
        return 1;
    }
    const float *at = lights->floor_shade + (size_t)v * FLOOR_SIZE + (size_t)u;
    const float across = u - floorf(u);
    return glm_lerp(glm_lerp(at[0], at[1], across),
                    glm_lerp(at[FLOOR_SIZE], at[FLOOR_SIZE + 1], across), v - floorf(v));
}

static vec3s from_camera(const projection *camera, float right, float up, float toward) {
    return glms_vec3_normalize(glms_vec3_muladds(
        camera->right, right,
        glms_vec3_muladds(camera->up, up, glms_vec3_scale(camera->toward, toward))));
}

void lighting_build(lighting *lights, const stage *set, const projection *camera, arena *memory) {
    lights->camera = *camera;
    lights->key = shadow_map(from_camera(camera, -0.55f, 0.7f, 0.7f), KEY_MAP_SIZE, memory);
    for (int i = 0; i < SKY_LIGHT_COUNT; i++) {
        /* A spiral from the zenith to below the horizon, which stands for the floor's bounce. */
        const float height = 1 - 1.6f * ((float)i + 0.5f) / SKY_LIGHT_COUNT;
        const float ring = sqrtf(1 - height * height);
        const vec3s direction = {
            {ring * cosf(golden_angle * (float)i), height, ring * sinf(golden_angle * (float)i)}};
        lights->sky[i] = shadow_map(direction, SKY_MAP_SIZE, memory);
    }
    shadow_work work = {lights, set};
    parallel_for(draw_shadow_map, &work, SKY_LIGHT_COUNT + 1, NULL);
    shade_floor(lights, set->place.floor, memory);
}

vec3s lighting_shade(const lighting *lights, vec3s albedo, vec3s normal, exposure reached) {
    const vec3s key = lights->key.view.toward;
    const vec3s eye = lights->camera.toward;
    const float key_light = reached.key * fmaxf(0, glms_vec3_dot(normal, key));
    const float back_light =
        reached.sky *
        fmaxf(0, glms_vec3_dot(normal, from_camera(&lights->camera, 0.9f, 0.25f, -0.35f)));
    const vec3s sky = glms_vec3_lerp((vec3s){{0.2f, 0.18f, 0.17f}}, (vec3s){{0.4f, 0.43f, 0.48f}},
                                     (normal.y + 1) / 2);
    vec3s light = glms_vec3_scale(sky, 0.1f + 0.9f * reached.sky);
    light = glms_vec3_muladds((vec3s){{0.72f, 0.68f, 0.61f}}, key_light, light);
    light = glms_vec3_muladds((vec3s){{0.26f, 0.3f, 0.36f}}, back_light, light);
    const float mirror =
        fmaxf(0, glms_vec3_dot(normal, glms_vec3_normalize(glms_vec3_add(key, eye))));
    const float grazing = 1 - glm_clamp_zo(glms_vec3_dot(normal, eye));
    const float sheen =
        0.1f * key_light * powf(mirror, 48) + 0.07f * reached.sky * powf(grazing, 4);
    return glms_vec3_adds(
        glms_vec3_mul(glms_vec3_scale(glms_vec3_clamp(albedo, 0, 1), 0.88f), light), sheen);
}
