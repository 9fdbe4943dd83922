#include "crowd/warps.h"

#include "scene/quads.h"

#include <string.h>

float warp_frame(const crowd_warps *baked, const instance *person) {
    const clip *motion = person->motion;
    if (!motion) {
        return 0;
    }
    const double share = motion->duration > 0 ? person->time / motion->duration : 0;
    return (float)((double)(motion - baked->motions) * baked->frames_per_motion +
                   share * (baked->frames_per_motion - 1));
}

#if defined(DEFORM_WITH_WARP)
/* The last is in quads times frames, and keeps the clips under 150 MB. */
enum { SOLVED_GRID = 17, FITTED_GRID = 5, FRAMES_PER_SECOND = 15, MAX_BAKED_QUADS = 250000 };

static const void *const *spot_on_each_face(uint32_t face_count, arena *memory) {
    uint8_t *spot = NEW(memory, uint8_t, (size_t)SOLVED_GRID * SOLVED_GRID);
    const void **grids = NEW(memory, const void *, face_count);
    for (int row = 0; row < SOLVED_GRID; row++) {
        for (int column = 0; column < SOLVED_GRID; column++) {
            const float from_middle = hypotf((float)column / (SOLVED_GRID - 1) - 0.5f,
                                             (float)row / (SOLVED_GRID - 1) - 0.5f);
            spot[row * SOLVED_GRID + column] = from_middle <= SPOT_RADIUS ? UINT8_MAX : 0;
        }
    }
    for (uint32_t f = 0; f < face_count; f++) {
        grids[f] = spot;
    }
    return grids;
}

static deform_status create_warp(const crowd *people, const part *piece, const primitive *quads,
                                 const image *map, arena *scratch, deform_warp **warp,
                                 deform_error *error) {
    const bool uses_map = map && quads->uvs;
    deform_rigidity rigidity = {.size = sizeof rigidity,
                                .width = uses_map ? map->width : SOLVED_GRID,
                                .height = uses_map ? map->height : SOLVED_GRID,
                                .format = DEFORM_FORMAT_U8};
    if (uses_map) {
        rigidity.image = (deform_view){map->pixels, 4};
        rigidity.uvs.data = quads->uvs;
    } else {
        rigidity.face_grids = map ? NEW(scratch, const void *, quads->face_count)
                                  : spot_on_each_face(quads->face_count, scratch);
    }
    const deform_warp_desc desc = {.size = sizeof desc,
                                   .mesh = primitive_mesh(quads, piece->positions),
                                   .rigidity = &rigidity,
                                   .grid = {SOLVED_GRID, SOLVED_GRID},
                                   .backend = people->options.backend};
    return deform_warp_create(&desc, warp, error);
}

/* Makes the tables by which the shader finds a pixel's place in its quad, and a place's UV. */
static void locate_triangles(const quad_faces *found, part_warp *result, arena *memory) {
    const primitive *shape = &found->shape;
    arena scratch = {0};
    int32_t *slots = NEW(&scratch, int32_t, shape->face_count);
    const uint32_t **quads = NEW(&scratch, const uint32_t *, shape->face_count);
    float *uvs = NEW(memory, float, 8 * (size_t)result->data.face_count);
    const uint32_t *corners = shape->corners;
    for (uint32_t f = 0, slot = 0; f < shape->face_count; corners += shape->face_sizes[f++]) {
        const bool is_warped = slot < result->data.face_count && result->data.faces[slot] == f;
        for (size_t k = 0; is_warped && shape->uvs && k < 4; k++) {
            memcpy(uvs + 8 * (size_t)slot + 2 * k, shape->uvs + 2 * (size_t)corners[k],
                   sizeof(vec2));
        }
        slots[f] = is_warped ? (int32_t)slot++ : -1;
        quads[f] = corners;
    }
    warped_triangle *triangles = NEW(memory, warped_triangle, shape->triangle_count);
    for (size_t t = 0; t < shape->triangle_count; t++) {
        const uint32_t face = found->face_of_triangle[t];
        triangles[t].slot = slots[face];
        for (size_t k = 0; slots[face] >= 0 && k < 3; k++) {
            int32_t *corner = &triangles[t].corners[k];
            while (*corner < 3 && quads[face][*corner] != shape->triangles[3 * t + k]) {
                ++*corner;
            }
        }
    }
    result->triangle_count = shape->triangle_count;
    result->triangles = triangles;
    result->corner_uvs = uvs;
    arena_release(&scratch);
}

/* What is needed only while baking. */
typedef struct oven {
    arena memory;
    character actor;
    quad_faces *quads;   /* For each part. */
    deform_warp **warps; /* Likewise. */
    uint64_t quad_count;
} oven;

static bool create_warps(oven *self, const crowd *people, const image *map, failure *why) {
    self->quads = NEW(&self->memory, quad_faces, self->actor.part_count);
    self->warps = NEW(&self->memory, deform_warp *, self->actor.part_count);
    for (uint32_t p = 0; p < self->actor.part_count; p++) {
        const part *piece = &self->actor.parts[p];
        deform_warp_info info = {.size = sizeof info};
        deform_error error;
        self->quads[p] = recover_quads(piece->shape, &self->memory);
        if (create_warp(people, piece, &self->quads[p].shape, map, &self->memory, &self->warps[p],
                        &error) ||
            deform_warp_get_info(self->warps[p], &info, &error)) {
            return FAIL(why, "nodes[%u]: %s", piece->node, error.message);
        }
        self->quad_count += info.face_count;
    }
    return self->quad_count > 0 ||
           FAIL(why, "the model has no quads%s", map ? " with UVs that the map makes rigid" : "");
}

static bool choose_frames(crowd_warps *baked, const crowd *people, uint64_t quad_count,
                          failure *why) {
    /* The first instances have each motion once, in order. */
    const instance *all = people->instances;
    double longest = 0;
    baked->motions = all[0].motion;
    baked->motion_count = 0;
    do {
        const clip *motion = all[baked->motion_count++].motion;
        longest = fmax(longest, motion ? motion->duration : 0);
    } while (baked->motion_count < people->options.count &&
             all[baked->motion_count].motion != baked->motions);
    const uint64_t affordable = MAX_BAKED_QUADS / quad_count / baked->motion_count;
    baked->frames_per_motion =
        (uint32_t)fmin((double)affordable, 1 + ceil(longest * FRAMES_PER_SECOND));
    return affordable >= 2 ||
           FAIL(why, "%llu quads in %u clips are past the limit of %d in all%s",
                (unsigned long long)quad_count, baked->motion_count, MAX_BAKED_QUADS / 2,
                baked->motion_count > 1 ? ": choose one with --clip" : "");
}

static bool create_clips(const oven *self, crowd_warps *baked, failure *why) {
    baked->part_count = self->actor.part_count;
    baked->parts = NEW(&baked->memory, part_warp, baked->part_count);
    for (uint32_t p = 0; p < baked->part_count; p++) {
        part_warp *result = &baked->parts[p];
        const deform_warp_clip_desc desc = {.size = sizeof desc,
                                            .warp = self->warps[p],
                                            .frame_count =
                                                baked->motion_count * baked->frames_per_motion,
                                            .grid = {FITTED_GRID, FITTED_GRID}};
        deform_error error;
        result->data.size = sizeof result->data;
        if (deform_warp_clip_create(&desc, &result->clip, &error) ||
            deform_warp_clip_get_info(result->clip, &result->data, &error)) {
            return FAIL(why, "nodes[%u]: %s", self->actor.parts[p].node, error.message);
        }
        locate_triangles(&self->quads[p], result, &baked->memory);
    }
    return true;
}

static bool bake_frame(oven *self, const crowd_warps *baked, uint32_t frame, failure *why) {
    const uint32_t count = baked->frames_per_motion;
    const clip *motion = baked->motions ? &baked->motions[frame / count] : NULL;
    const double time =
        motion ? (double)motion->duration * (frame % count) / fmax(count - 1, 1) : 0;
    if (!character_pose(&self->actor, motion, time, why)) {
        return false;
    }
    for (uint32_t p = 0; p < baked->part_count; p++) {
        const part *piece = &self->actor.parts[p];
        const deform_scheduler jobs = self->actor.options.scheduler;
        const deform_warp_solve_job pose = {
            .size = sizeof pose, .positions.data = piece->positions, .scheduler = jobs};
        const deform_warp_clip_fit_job fit = {
            .size = sizeof fit, .warp = self->warps[p], .frame = frame, .scheduler = jobs};
        deform_error error;
        if (deform_warp_solve(self->warps[p], &pose, &error) ||
            deform_warp_clip_fit(baked->parts[p].clip, &fit, &error)) {
            return FAIL(why, "nodes[%u]: %s", piece->node, error.message);
        }
    }
    return true;
}

bool bake_warps(const crowd *people, const image *rigidity, crowd_warps *baked, failure *why) {
    *baked = (crowd_warps){.glsl = deform_warp_glsl()};
    oven self = {0};
    bool done =
        character_bind(people->shared.model, people->shared.options, &self.actor, why) &&
        character_pose(&self.actor, NULL, 0, why) && create_warps(&self, people, rigidity, why) &&
        choose_frames(baked, people, self.quad_count, why) && create_clips(&self, baked, why);
    for (uint32_t frame = 0; done && frame < baked->motion_count * baked->frames_per_motion;
         frame++) {
        done = bake_frame(&self, baked, frame, why);
    }
    for (uint32_t p = 0; self.warps && p < self.actor.part_count; p++) {
        deform_warp_destroy(self.warps[p]);
    }
    character_release(&self.actor);
    arena_release(&self.memory);
    return done;
}

void release_warps(crowd_warps *baked) {
    for (uint32_t p = 0; p < baked->part_count; p++) {
        deform_warp_clip_destroy(baked->parts[p].clip);
    }
    arena_release(&baked->memory);
    *baked = (crowd_warps){0};
}

#else
bool bake_warps(const crowd *people, const image *rigidity, crowd_warps *baked, failure *why) {
    (void)people;
    (void)rigidity;
    *baked = (crowd_warps){0};
    return FAIL(why, "this build has no texture warp");
}

void release_warps(crowd_warps *baked) {
    (void)baked;
}
#endif
