/* Plates on the human's shoulders, elbows and knees, and their strain. The measure shares no code
 * with the solver or the tool: it finds each texel at rest and in the pose, from the UVs alone. */
#ifndef TEST_ARMOUR_H
#define TEST_ARMOUR_H

#include "warp/subject.h"

#include <string.h>

enum { ARMOUR_SIZE = 1024, ARMOUR_PLATES = 6 };

typedef struct armour {
    character actor;
    warp_subject subject;
    uint32_t *rest_owners; /* By texel: the triangle that shows it, from 1. */
} armour;

static inline void triangle_sides(const warp_subject *subject, const float *values, size_t width,
                                  size_t triangle, double sides[2][3]) {
    const uint32_t *corners = subject->rest.triangles + 3 * triangle;
    for (size_t k = 0; k < 2 * width; k++) {
        sides[k / width][k % width] = (double)values[width * corners[1 + k / width] + k % width] -
                                      values[width * corners[0] + k % width];
    }
}

/* A texel's shares of a triangle's two sides. */
static inline void texel_shares(const warp_subject *subject, const float *uvs, size_t triangle,
                                int x, int y, double shares[2]) {
    const float *origin = uvs + 2 * (size_t)subject->rest.triangles[3 * triangle];
    const double u = (x + 0.5) / ARMOUR_SIZE - origin[0];
    const double v = (y + 0.5) / ARMOUR_SIZE - origin[1];
    double sides[2][3];
    triangle_sides(subject, uvs, 2, triangle, sides);
    const double area = sides[0][0] * sides[1][1] - sides[0][1] * sides[1][0];
    shares[0] = (u * sides[1][1] - v * sides[1][0]) / area;
    shares[1] = (v * sides[0][0] - u * sides[0][1]) / area;
}

static inline uint32_t *find_owners(const warp_subject *subject, const float *uvs, arena *memory) {
    uint32_t *owners = NEW(memory, uint32_t, (size_t)ARMOUR_SIZE * ARMOUR_SIZE);
    for (size_t t = 0; t < subject->rest.triangle_count; t++) {
        int low[2] = {ARMOUR_SIZE, ARMOUR_SIZE};
        int high[2] = {0, 0};
        for (size_t k = 0; k < 6; k++) {
            const int texel =
                (int)(uvs[2 * (size_t)subject->rest.triangles[3 * t + k / 2] + k % 2] *
                      ARMOUR_SIZE);
            low[k % 2] = texel < low[k % 2] ? texel : low[k % 2];
            high[k % 2] = texel > high[k % 2] ? texel : high[k % 2];
        }
        for (int y = low[1] > 0 ? low[1] : 0; y <= high[1] && y < ARMOUR_SIZE; y++) {
            for (int x = low[0] > 0 ? low[0] : 0; x <= high[0] && x < ARMOUR_SIZE; x++) {
                double shares[2];
                texel_shares(subject, uvs, t, x, y, shares);
                if (shares[0] >= 0 && shares[1] >= 0 && shares[0] + shares[1] <= 1) {
                    owners[y * ARMOUR_SIZE + x] = (uint32_t)t + 1;
                }
            }
        }
    }
    return owners;
}

/* Each plate is centred on the vertex nearest to a point just outside its joint. */
static inline bool find_plates(const armour *self, vec3s centers[ARMOUR_PLATES], failure *why) {
    static const struct {
        const char *joint;
        vec3s offset;
    } plates[ARMOUR_PLATES] = {
        {"upperarm01.L", {{0.04f, 0.06f, 0}}}, {"upperarm01.R", {{-0.04f, 0.06f, 0}}},
        {"lowerarm01.L", {{0, 0, -0.05f}}},    {"lowerarm01.R", {{0, 0, -0.05f}}},
        {"lowerleg01.L", {{0, 0, 0.06f}}},     {"lowerleg01.R", {{0, 0, 0.06f}}}};
    const scene *model = self->actor.model;
    const vec3s *vertices = (const vec3s *)self->subject.rest.positions;
    for (size_t p = 0; p < ARMOUR_PLATES; p++) {
        size_t joint = 0;
        while (joint < model->node_count &&
               strcmp(model->nodes[joint].name, plates[p].joint) != 0) {
            joint++;
        }
        if (joint == model->node_count) {
            return FAIL(why, "the model has no joint '%s': this needs human.glb", plates[p].joint);
        }
        const vec3s goal =
            glms_vec3_add(*(const vec3s *)(self->actor.world + 16 * joint + 12), plates[p].offset);
        centers[p] = vertices[0];
        for (uint32_t v = 0; v < self->subject.rest.vertex_count; v++) {
            centers[p] =
                glms_vec3_distance2(vertices[v], goal) < glms_vec3_distance2(centers[p], goal)
                    ? vertices[v]
                    : centers[p];
        }
    }
    return true;
}

static inline void paint_plates(const armour *self, const vec3s centers[ARMOUR_PLATES],
                                float radius) {
    const warp_subject *subject = &self->subject;
    for (int texel = 0; texel < ARMOUR_SIZE * ARMOUR_SIZE; texel++) {
        if (!self->rest_owners[texel]) {
            continue;
        }
        const size_t triangle = self->rest_owners[texel] - 1;
        const vec3s *vertices = (const vec3s *)subject->rest.positions;
        const uint32_t *corners = subject->rest.triangles + 3 * triangle;
        double shares[2];
        texel_shares(subject, subject->rest.uvs, triangle, texel % ARMOUR_SIZE, texel / ARMOUR_SIZE,
                     shares);
        vec3s place = glms_vec3_scale(vertices[corners[0]], (float)(1 - shares[0] - shares[1]));
        place = glms_vec3_muladds(vertices[corners[1]], (float)shares[0], place);
        place = glms_vec3_muladds(vertices[corners[2]], (float)shares[1], place);
        for (int p = 0; p < ARMOUR_PLATES; p++) {
            if (glms_vec3_distance2(place, centers[p]) < radius * radius) {
                memset(subject->map.pixels + 4 * (size_t)texel, 255, 4);
            }
        }
    }
}

/* Release the actor and destroy the subject's UV warp whether or not this succeeds. */
static inline bool put_on_armour(const scene *model, float radius, character_options options,
                                 arena *memory, armour *self, failure *why) {
    const image map = {ARMOUR_SIZE, ARMOUR_SIZE,
                       NEW(memory, uint8_t, (size_t)4 * ARMOUR_SIZE * ARMOUR_SIZE)};
    vec3s centers[ARMOUR_PLATES];
    *self = (armour){0};
    if (!character_bind(model, options, &self->actor, why) ||
        !character_pose(&self->actor, NULL, 0, why)) {
        return false;
    }
    self->subject = make_warp_subject(merge_drawn_parts(&self->actor, memory), map, memory);
    if (!find_plates(self, centers, why)) {
        return false;
    }
    self->rest_owners = find_owners(&self->subject, self->subject.rest.uvs, memory);
    paint_plates(self, centers, radius);
    return create_subject_uv_warp(&self->subject, (deform_uv_warp_desc){.backend = options.backend},
                                  memory, why);
}

/* The squared length on the surface of a step in UV space. */
static inline double squared_step(const warp_subject *subject, const float *positions,
                                  const float *uvs, size_t triangle, const double step[2]) {
    double sides[2][3];
    double surface[2][3];
    triangle_sides(subject, uvs, 2, triangle, sides);
    triangle_sides(subject, positions, 3, triangle, surface);
    const double area = sides[0][0] * sides[1][1] - sides[0][1] * sides[1][0];
    const double first = (step[0] * sides[1][1] - step[1] * sides[1][0]) / area;
    const double second = (step[1] * sides[0][0] - step[0] * sides[0][1]) / area;
    double sum = 0;
    for (int k = 0; k < 3; k++) {
        sum += (first * surface[0][k] + second * surface[1][k]) *
               (first * surface[0][k] + second * surface[1][k]);
    }
    return sum;
}

/* The mean, over the plates' texels, of the most that a length changes in any of 12 directions. */
static inline double armour_strain(const armour *self, const float *uvs) {
    const warp_subject *subject = &self->subject;
    arena scratch = {0};
    const uint32_t *owners =
        uvs == subject->rest.uvs ? self->rest_owners : find_owners(subject, uvs, &scratch);
    double sum = 0;
    double count = 0;
    for (size_t texel = 0; texel < (size_t)ARMOUR_SIZE * ARMOUR_SIZE; texel += 3) {
        if (!subject->map.pixels[4 * texel] || !owners[texel]) {
            continue;
        }
        double worst = 0;
        for (int k = 0; k < 12; k++) {
            const double step[2] = {cos(k * GLM_PI / 12), sin(k * GLM_PI / 12)};
            const double strain =
                fabs(sqrt(squared_step(subject, subject->posed, uvs, owners[texel] - 1, step) /
                          squared_step(subject, subject->rest.positions, subject->rest.uvs,
                                       self->rest_owners[texel] - 1, step)) -
                     1);
            worst = strain > worst ? strain : worst;
        }
        sum += worst;
        count++;
    }
    arena_release(&scratch);
    return sum / count;
}

#endif
