#include "crowd/warps.h"

#include "warp/subject.h"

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

/* This many moving UVs cost less than one quad does. */
enum { UVS_PER_QUAD = 64 };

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

/* What is needed only while baking. */
typedef struct oven {
    arena memory;
    character actor;
    warp_subject subject;
} oven;

static bool create_spots(oven *self, deform_warp_desc desc, failure *why) {
    warp_subject *subject = &self->subject;
    *subject = make_warp_subject(merge_textured_parts(&self->actor, &self->memory), (image){0},
                                 &self->memory);
    const deform_rigidity rigidity = {
        .size = sizeof rigidity,
        .width = SOLVED_GRID,
        .height = SOLVED_GRID,
        .format = DEFORM_FORMAT_U8,
        .face_grids = spot_on_each_face(subject->rest.face_count, &self->memory)};
    deform_error error;
    desc.mesh = primitive_mesh(&subject->rest, subject->rest.positions);
    desc.rigidity = &rigidity;
    return deform_warp_create(&desc, &subject->warp, &error) == DEFORM_OK ||
           FAIL(why, "%s", error.message);
}

static image red_of(const image *map, arena *memory) {
    const size_t count = (size_t)map->width * map->height;
    const image red = {map->width, map->height, NEW(memory, uint8_t, 4 * count)};
    for (size_t k = 0; k < count; k++) {
        red.pixels[4 * k] = map->pixels[4 * k];
        red.pixels[4 * k + 3] = UINT8_MAX;
    }
    return red;
}

/* The UV warp, on the triangles as they are drawn, tells which levels the detail needs. */
static bool create_levels(oven *self, const image *rigidity, deform_warp_desc desc, failure *why) {
    arena *memory = &self->memory;
    warp_subject *subject = &self->subject;
    const image map = red_of(rigidity, memory);
    deform_uv_warp_desc uv_desc = {.backend = desc.backend};
    *subject = make_warp_subject(merge_drawn_parts(&self->actor, memory), map, memory);
    if (!create_subject_uv_warp(subject, uv_desc, memory, why)) {
        return false;
    }
    const warp_levels levels = levels_for_detail(subject_uv_info(subject).fine_share);
    if (levels == LEVELS_VERTICES) {
        return true;
    }
    deform_uv_warp_destroy(subject->uv_warp);
    *subject = make_warp_subject(merge_textured_parts(&self->actor, memory), map, memory);
    uv_desc.leaves_fine_detail = desc.warps_triangles = true;
    return (levels == LEVELS_GRID || create_subject_uv_warp(subject, uv_desc, memory, why)) &&
           create_subject_warp(subject, desc, why);
}

static void number_parts(const oven *self, crowd_warps *baked) {
    uint32_t *first_vertices = NEW(&baked->memory, uint32_t, self->actor.part_count);
    uint32_t *first_triangles = NEW(&baked->memory, uint32_t, self->actor.part_count);
    for (uint32_t p = 0; p < self->actor.part_count; p++) {
        first_vertices[p] = baked->vertex_count;
        first_triangles[p] = baked->triangle_count;
        baked->vertex_count += self->actor.parts[p].shape->vertex_count;
        baked->triangle_count += self->actor.parts[p].shape->triangle_count;
    }
    const size_t floats = 2 * (size_t)baked->vertex_count;
    baked->rest_uvs =
        memcpy(NEW(&baked->memory, float, floats), self->subject.rest.uvs, floats * sizeof(float));
    baked->first_vertices = first_vertices;
    baked->first_triangles = first_triangles;
}

/* Makes the tables by which the shader finds a pixel's place in its face, and a place's UV. */
static void locate_triangles(oven *self, crowd_warps *baked) {
    const warp_subject *subject = &self->subject;
    uint32_t *slots = NEW(&self->memory, uint32_t, subject->rest.face_count); /* From 1. */
    uint32_t *face_corners = NEW(&baked->memory, uint32_t, 4 * (size_t)baked->data.face_count);
    for (size_t slot = 0; slot < baked->data.face_count; slot++) {
        slots[baked->data.faces[slot]] = (uint32_t)slot + 1;
        for (uint32_t k = 0; k < 4; k++) {
            face_corners[4 * slot + k] = (uint32_t)quad_corner(subject, baked->data.faces[slot], k);
        }
    }
    warped_triangle *triangles = NEW(&baked->memory, warped_triangle, baked->triangle_count);
    for (size_t t = 0; t < baked->triangle_count; t++) {
        const uint32_t face = subject->face_of_triangle[t];
        triangles[t].slot = (int32_t)slots[face] - 1;
        for (size_t k = 0; slots[face] > 0 && k < 3; k++) {
            uint32_t corner = 0;
            while (corner < 3 &&
                   quad_corner(subject, face, corner) != subject->rest.triangles[3 * t + k]) {
                corner++;
            }
            triangles[t].corners[k] = (int32_t)corner;
        }
    }
    baked->triangles = triangles;
    baked->face_corners = face_corners;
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

static bool create_clips(oven *self, crowd_warps *baked, failure *why) {
    const uint32_t frame_count = baked->motion_count * baked->frames_per_motion;
    const deform_uv_clip_desc uv_desc = {
        .size = sizeof uv_desc, .warp = self->subject.uv_warp, .frame_count = frame_count};
    const deform_warp_clip_desc desc = {.size = sizeof desc,
                                        .warp = self->subject.warp,
                                        .frame_count = frame_count,
                                        .grid = {FITTED_GRID, FITTED_GRID}};
    deform_error error;
    baked->data.size = sizeof baked->data;
    if ((uv_desc.warp && deform_uv_clip_create(&uv_desc, &baked->uv_clip, &error)) ||
        (desc.warp && (deform_warp_clip_create(&desc, &baked->clip, &error) ||
                       deform_warp_clip_get_info(baked->clip, &baked->data, &error)))) {
        return FAIL(why, "%s", error.message);
    }
    number_parts(self, baked);
    if (baked->clip) {
        locate_triangles(self, baked);
    }
    return true;
}

static bool bake_frame(oven *self, const bake_job *job, const crowd_warps *baked, uint32_t frame,
                       failure *why) {
    const uint32_t count = baked->frames_per_motion;
    const clip *motion = baked->motions ? &baked->motions[frame / count] : NULL;
    const double time =
        motion ? (double)motion->duration * (frame % count) / fmax(count - 1, 1) : 0;
    const deform_warp_solve_job solve = {.reset = frame % count == 0, .progress = job->progress};
    const deform_uv_clip_fit_job uv_fit = {
        .size = sizeof uv_fit, .warp = self->subject.uv_warp, .frame = frame};
    const deform_warp_clip_fit_job fit = {
        .size = sizeof fit, .warp = self->subject.warp, .frame = frame};
    deform_error error;
    if (!character_pose(&self->actor, motion, time, why)) {
        return false;
    }
    copy_posed_parts(&self->actor, self->subject.posed);
    if (!solve_subject(&self->subject, solve, why)) {
        return false;
    }
    if ((baked->uv_clip && deform_uv_clip_fit(baked->uv_clip, &uv_fit, &error)) ||
        (baked->clip && deform_warp_clip_fit(baked->clip, &fit, &error))) {
        return FAIL(why, "%s", error.message);
    }
    return true;
}

static bool prepare_oven(oven *self, const bake_job *job, crowd_warps *baked, failure *why) {
    const deform_warp_desc desc = {.size = sizeof desc,
                                   .grid = {SOLVED_GRID, SOLVED_GRID},
                                   .backend = job->people->options.backend};
    /* The job system is busy with the game. */
    character_options options = job->people->shared.options;
    options.scheduler = (deform_scheduler){0};
    if (!character_bind(job->people->shared.model, options, &self->actor, why) ||
        !character_pose(&self->actor, NULL, 0, why) ||
        !(job->rigidity ? create_levels(self, job->rigidity, desc, why)
                        : create_spots(self, desc, why))) {
        return false;
    }
    const uint64_t cost =
        subject_info(&self->subject).face_count +
        ((uint64_t)subject_uv_info(&self->subject).moving_count + UVS_PER_QUAD - 1) / UVS_PER_QUAD;
    if (cost == 0) {
        return FAIL(why, "the model has no %s",
                    job->rigidity ? "faces with UVs that the map makes rigid" : "quads");
    }
    return choose_frames(baked, job->people, cost, why) && create_clips(self, baked, why);
}

bool bake_warps(const bake_job *job, crowd_warps *baked, failure *why) {
    *baked = (crowd_warps){.glsl = deform_warp_glsl()};
    oven self = {0};
    bool done = prepare_oven(&self, job, baked, why);
    for (uint32_t frame = 0; done && frame < baked->motion_count * baked->frames_per_motion;
         frame++) {
        done = bake_frame(&self, job, baked, frame, why);
    }
    deform_warp_destroy(self.subject.warp);
    deform_uv_warp_destroy(self.subject.uv_warp);
    character_release(&self.actor);
    arena_release(&self.memory);
    return done;
}

void release_warps(crowd_warps *baked) {
    deform_uv_clip_destroy(baked->uv_clip);
    deform_warp_clip_destroy(baked->clip);
    arena_release(&baked->memory);
    *baked = (crowd_warps){0};
}

void play_warped_uvs(const crowd_warps *baked, const instance *person, float *uvs) {
    deform_uv_clip_job job = {
        .size = sizeof job, .frame = warp_frame(baked, person), .skips_still_uvs = true};
    job.uvs.data = uvs;
    deform_uv_clip_evaluate(baked->uv_clip, &job, NULL);
}

#else
bool bake_warps(const bake_job *job, crowd_warps *baked, failure *why) {
    (void)job;
    *baked = (crowd_warps){0};
    return FAIL(why, "this build has no texture warp");
}

void release_warps(crowd_warps *baked) {
    (void)baked;
}

void play_warped_uvs(const crowd_warps *baked, const instance *person, float *uvs) {
    (void)baked;
    (void)person;
    (void)uvs;
}
#endif
