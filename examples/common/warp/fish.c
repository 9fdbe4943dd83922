#include "warp/fish.h"

#include "formats/read.h"
#include "scene/merged.h"
#include "scene/shapes.h"

#include <string.h>

/* Each face has a square of the map to itself. */
enum { TILE = 40, MOST_FACES = 160000 };
enum { RINGS = 44, SIDES = 32 };

/* A body that narrows into an upright tail, along +Z. */
static deform_mesh generate_fish(arena *memory) {
    mesh_maker maker = new_mesh_maker(memory);
    for (uint32_t ring = 0; ring <= RINGS; ring++) {
        const double along = pow((double)ring / RINGS, 1.25);
        const double body = sqrt(along) * pow(fmax(1 - along / 0.9, 0), 0.9);
        const double tail = pow(fmax(along - 0.7, 0) / 0.3, 1.5);
        const double width = 0.62 * body + 0.035 * (1 - pow(along, 8)) * (ring > 0);
        const double height = 0.95 * body + (0.04 + 0.34 * tail) * (ring > 0);
        for (uint32_t side = 0; side < SIDES; side++) {
            const double angle = 2 * GLM_PI * side / SIDES;
            add_vertex(&maker, width * cos(angle), height * sin(angle), 1 - 2 * along);
            if (ring > 0) {
                const uint32_t first = ring * SIDES;
                const uint32_t next = (side + 1) % SIDES;
                add_face(&maker,
                         (uint32_t[]){first + side, first + next, first + next - SIDES,
                                      first + side - SIDES},
                         4);
            }
        }
    }
    return made_mesh(&maker);
}

/* The spot is round on the surface, and differs from face to face in size and place. */
static void paint_spot(const warp_subject *fish, uint32_t face, uint8_t *tile) {
    const vec2s center = {
        {0.5f + 0.07f * sinf(12.9f * (float)face), 0.5f + 0.07f * sinf(7.3f * (float)face)}};
    const quad_point middle = find_quad_point(fish, fish->rest.positions, face, center);
    const double lengths[2] = {dot_of(middle.by[0], middle.by[0]),
                               dot_of(middle.by[1], middle.by[1])};
    const double area = lengths[0] * lengths[1] - pow(dot_of(middle.by[0], middle.by[1]), 2);
    const double narrowest = sqrt(fmax(area, 0) / fmax(fmax(lengths[0], lengths[1]), 1e-300));
    const double radius = narrowest * (0.27 + 0.04 * sin(3.1 * face));
    for (size_t j = 0; radius > 0 && j < TILE; j++) {
        for (size_t i = 0; i < TILE; i++) {
            const vec2s place = {{(float)i / (TILE - 1), (float)j / (TILE - 1)}};
            const quad_point at = find_quad_point(fish, fish->rest.positions, face, place);
            const double offset[3] = {at.point[0] - middle.point[0], at.point[1] - middle.point[1],
                                      at.point[2] - middle.point[2]};
            const double inside = (radius - sqrt(dot_of(offset, offset))) / narrowest * TILE + 0.5;
            memset(tile + 4 * (j * fish->map.width + i), (int)(255 * fmin(fmax(inside, 0), 1)), 3);
        }
    }
}

/* Every quad gets vertices of its own, for its tile's UVs. Other faces are left out. */
static primitive split_quads(deform_mesh whole, uint32_t tiles, arena *memory) {
    const uint32_t *indices = whole.indices;
    float(*positions)[3] = (float(*)[3])NEW(memory, float, 12 * (size_t)whole.face_count);
    float(*uvs)[2] = (float(*)[2])NEW(memory, float, 8 * (size_t)whole.face_count);
    uint32_t *corners = NEW(memory, uint32_t, 4 * (size_t)whole.face_count);
    uint32_t *sizes = NEW(memory, uint32_t, whole.face_count);
    uint32_t *triangles = NEW(memory, uint32_t, 6 * (size_t)whole.face_count);
    uint32_t count = 0;
    for (uint32_t f = 0; whole.face_sizes && f < whole.face_count;
         indices += whole.face_sizes[f++]) {
        if (whole.face_sizes[f] != 4) {
            continue;
        }
        const uint32_t first = 4 * count;
        const uint32_t tile[2] = {count % tiles, count / tiles};
        for (uint32_t k = 0; k < 4; k++) {
            memcpy(positions[first + k],
                   (const float *)whole.positions.data + 3 * (size_t)indices[k], sizeof *positions);
            uvs[first + k][0] =
                ((float)tile[0] * TILE + (k % 3 ? TILE - 0.5f : 0.5f)) / (float)(tiles * TILE);
            uvs[first + k][1] =
                ((float)tile[1] * TILE + (k >= 2 ? TILE - 0.5f : 0.5f)) / (float)(tiles * TILE);
            corners[first + k] = first + k;
        }
        memcpy(triangles + 6 * (size_t)count,
               (uint32_t[]){first, first + 1, first + 2, first, first + 2, first + 3},
               6 * sizeof first);
        sizes[count++] = 4;
    }
    return (primitive){.vertex_count = 4 * count,
                       .file_vertex_count = 4 * count,
                       .positions = *positions,
                       .uvs = *uvs,
                       .face_count = count,
                       .face_sizes = sizes,
                       .corners = corners,
                       .triangle_count = 2 * count,
                       .triangles = triangles,
                       .material = NO_INDEX};
}

static bool spot(deform_mesh whole, arena *memory, warp_subject *fish, failure *why) {
    if (whole.face_count > MOST_FACES) {
        return FAIL(why, "the fish has %u faces; the limit is %d", whole.face_count, MOST_FACES);
    }
    const uint32_t tiles = (uint32_t)ceil(sqrt(whole.face_count));
    const primitive shape = split_quads(whole, tiles, memory);
    const uint32_t size = tiles * TILE;
    const image map = {size, size, NEW(memory, uint8_t, 4 * (size_t)size * size)};
    *fish = make_warp_subject(recover_quads(&shape, memory), map, memory);
    for (uint32_t f = 0; f < shape.face_count; f++) {
        paint_spot(fish, f, map.pixels + (size_t)4 * TILE * (f / tiles * (size_t)size + f % tiles));
    }
    return shape.face_count > 0 || FAIL(why, "the fish has no quads");
}

bool make_spotted_fish(const char *path, arena *memory, warp_subject *fish, failure *why) {
    if (!path) {
        return spot(generate_fish(memory), memory, fish, why);
    }
    scene model;
    primitive whole;
    const bool made = scene_read((scene_source){.path = path}, &model, why) &&
                      merge_scene(&model, &whole, why) &&
                      spot(primitive_mesh(&whole, whole.positions), memory, fish, why);
    scene_release(&model);
    return made;
}

void inflate_fish(const warp_subject *fish, double girth) {
    const size_t count = fish->rest.vertex_count;
    const float *rest = fish->rest.positions;
    deform_box box = EMPTY_BOX;
    double center[3] = {0, 0, 0};
    for (size_t k = 0; k < 3 * count; k++) {
        box.min[k % 3] = fminf(box.min[k % 3], rest[k]);
        box.max[k % 3] = fmaxf(box.max[k % 3], rest[k]);
        center[k % 3] += rest[k] / (double)count;
    }
    size_t axis = 0;
    for (size_t k = 1; k < 3; k++) {
        axis = box.max[k] - box.min[k] > box.max[axis] - box.min[axis] ? k : axis;
    }
    const double length = fmax((double)box.max[axis] - box.min[axis], 1e-30);
    for (size_t k = 0; k < 3 * count; k++) {
        const double along = (rest[k - k % 3 + axis] - center[axis]) / (0.3 * length);
        const double swelling = k % 3 == axis ? 0 : (girth - 1) * exp(-along * along);
        fish->posed[k] = (float)(rest[k] + swelling * (rest[k] - center[k % 3]));
    }
}
