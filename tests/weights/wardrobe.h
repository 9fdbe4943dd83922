/* Bodies and clothes made of tubes along Y, and the transfer between them. */
#ifndef TEST_WARDROBE_H
#define TEST_WARDROBE_H

#include "support/check.h"

enum { ROOM = 4096, JOINTS = 12, SIDES = 24 };

typedef struct outline {
    float positions[ROOM][3];
    uint32_t corners[8 * ROOM];
    uint32_t vertex_count, corner_count;
} outline;

/* An ellipse about (x, 0) for each of `rings` heights, `flare` times as wide at the bottom. */
typedef struct sleeve {
    double x, width, depth, low, high;
    uint32_t rings;
    bool is_inside_out;
    double flare;
} sleeve;

static outline body, cloth;
static float painted[ROOM][JOINTS], found[ROOM][JOINTS], confidence[ROOM];

static inline void add_triangle(outline *mesh, uint32_t a, uint32_t b, uint32_t c,
                                bool is_reversed) {
    const uint32_t corners[] = {a, is_reversed ? c : b, is_reversed ? b : c};
    memcpy(mesh->corners + mesh->corner_count, corners, sizeof corners);
    mesh->corner_count += 3;
}

static inline void join_rings(outline *mesh, uint32_t a, uint32_t b, bool is_reversed) {
    for (uint32_t k = 0; k < SIDES; k++) {
        const uint32_t next = (k + 1) % SIDES;
        add_triangle(mesh, a + k, b + k, b + next, is_reversed);
        add_triangle(mesh, a + k, b + next, a + next, is_reversed);
    }
}

static inline uint32_t add_sleeve(outline *mesh, sleeve shape) {
    const uint32_t first = mesh->vertex_count;
    for (uint32_t ring = 0; ring < shape.rings; ring++) {
        const double up = (double)ring / (shape.rings - 1);
        const double size = shape.flare > 0 ? shape.flare + up * (1 - shape.flare) : 1;
        for (uint32_t k = 0; k < SIDES; k++) {
            const double angle = 2 * PI * k / SIDES;
            float *position = mesh->positions[mesh->vertex_count++];
            position[0] = (float)(shape.x + size * shape.width * cos(angle));
            position[1] = (float)(shape.low + up * (shape.high - shape.low));
            position[2] = (float)(size * shape.depth * sin(angle));
        }
        if (ring > 0) {
            join_rings(mesh, first + (ring - 1) * SIDES, first + ring * SIDES, shape.is_inside_out);
        }
    }
    return first;
}

/* A leg from 0 to 2, whose joints from `first_joint` on blend evenly from bottom to top. */
static inline void add_leg(double x, uint32_t first_joint, uint32_t joint_count) {
    for (uint32_t v = add_sleeve(&body, (sleeve){x, 0.1, 0.1, 0, 2, 41, false, 0});
         v < body.vertex_count; v++) {
        const float along = body.positions[v][1] / 2 * (float)(joint_count - 1);
        for (uint32_t j = 0; j < joint_count; j++) {
            painted[v][first_joint + j] = fmaxf(0, 1 - fabsf(along - (float)j));
        }
    }
}

static inline void start(void) {
    body.vertex_count = body.corner_count = cloth.vertex_count = cloth.corner_count = 0;
    memset(painted, 0, sizeof painted);
}

static inline deform_surface *surface_of(const outline *mesh) {
    const deform_surface_desc desc = {.size = sizeof desc,
                                      .mesh = {.vertex_count = mesh->vertex_count,
                                               .face_count = mesh->corner_count / 3,
                                               .positions.data = mesh->positions,
                                               .indices = mesh->corners}};
    deform_surface *surface = NULL;
    assert_ok(deform_surface_create(&desc, &surface, &last_error));
    return surface;
}

static inline deform_garment *try_on(float max_distance, deform_error *error) {
    deform_surface *surfaces[] = {surface_of(&body), surface_of(&cloth)};
    const deform_garment_desc desc = {.size = sizeof desc,
                                      .body = surfaces[0],
                                      .cloth = surfaces[1],
                                      .max_distance = max_distance};
    deform_garment *garment = NULL;
    deform_garment_create(&desc, &garment, error);
    deform_surface_destroy(surfaces[0]);
    deform_surface_destroy(surfaces[1]);
    return garment;
}

/* Fills in `found` and `confidence`. */
static inline void transfer(uint32_t limit) {
    static uint32_t joints[ROOM][JOINTS];
    static float weights[ROOM][JOINTS];
    for (size_t i = 0; i < (size_t)ROOM * JOINTS; i++) {
        joints[i / JOINTS][i % JOINTS] = (uint32_t)(i % JOINTS);
    }
    const deform_weights_desc given = {
        .size = sizeof given,
        .vertex_count = body.vertex_count,
        .joint_count = JOINTS,
        .influences = {.per_vertex = JOINTS, .joints.data = joints, .weights.data = painted}};
    deform_weights *tables[2] = {NULL};
    assert_ok(deform_weights_create(&given, &tables[0], &last_error));
    deform_garment *garment = try_on(0, NULL);
    const deform_weights_from_garment_desc desc = {
        .size = sizeof desc, .garment = garment, .source = tables[0], .max_influences = limit};
    assert_ok(deform_weights_from_garment(&desc, &tables[1], &last_error));
    const deform_weights_export_job job = {
        .size = sizeof job, .per_vertex = JOINTS, .joints.data = joints, .weights.data = weights};
    assert_ok(deform_weights_export(tables[1], &job, &last_error));
    deform_garment_info info = {.size = sizeof info};
    assert_ok(deform_garment_get_info(garment, &info, &last_error));
    memcpy(confidence, info.confidence, cloth.vertex_count * sizeof(float));
    memset(found, 0, sizeof found);
    for (uint32_t v = 0; v < cloth.vertex_count; v++) {
        assert_true(weights[v][0] > 0 && (limit == 0 || weights[v][limit] == 0));
        for (size_t k = 0; k < JOINTS; k++) {
            found[v][joints[v][k]] += weights[v][k];
        }
    }
    deform_garment_destroy(garment);
    deform_weights_destroy(tables[0]);
    deform_weights_destroy(tables[1]);
}

static inline void assert_alike(const float *a, const float *b, float tolerance) {
    for (size_t j = 0; j < JOINTS; j++) {
        assert_near(a[j], b[j], tolerance);
    }
}

static const sleeve skirt = {0, 0.27, 0.16, 0.4, 1.6, 25, false, 0};

static inline void add_legs(void) {
    add_leg(-0.15, 0, JOINTS / 2);
    add_leg(0.15, JOINTS / 2, JOINTS / 2);
}

#endif
