/* The UV warp on the human with plates, against its skinning; and on ever larger sheets. */
#include "../warp/armour.h"
#include "benchmarks.h"
#include "race.h"

#include <stdio.h>

enum { FRAMES_PER_SECOND = 30, SHEET_COUNT = 3 };

static const option uv_warp_options[] = {
    {"--radius", "METRES", "of each plate (default 0.05)", false},
    {0},
};

/* Solves its poses in turn, each from the one before. */
typedef struct player {
    deform_uv_warp *warp;
    float **poses;
    uint32_t pose_count;
    float *uvs;
} player;

static void solve_pose(const player *self, uint32_t pose) {
    const deform_warp_solve_job job = {.size = sizeof job, .positions.data = self->poses[pose]};
    deform_uv_warp_solve(self->warp, &job, NULL);
    deform_uv_warp_get_uvs(self->warp, (deform_buffer){self->uvs, 0}, NULL);
}

static void solve_poses(void *context) {
    const player *self = context;
    for (uint32_t pose = 0; pose < self->pose_count; pose++) {
        solve_pose(self, pose);
    }
}

static void skin_human(void *context) {
    failure ignored;
    character_deform(context, &ignored);
}

typedef struct clip_player {
    deform_uv_clip *clip;
    deform_uv_clip_job job;
} clip_player;

static void play_clip(void *context) {
    const clip_player *self = context;
    deform_uv_clip_evaluate(self->clip, &self->job, NULL);
}

/* Goes through the clip once, and prints the strain at each whole second that has any. */
static bool record_poses(armour *knight, player *solver, deform_uv_clip *baked, arena *memory,
                         failure *why) {
    warp_subject *subject = &knight->subject;
    for (uint32_t frame = 0; frame < solver->pose_count; frame++) {
        const deform_uv_clip_fit_job fit = {
            .size = sizeof fit, .warp = solver->warp, .frame = frame};
        if (!character_pose(&knight->actor, knight->actor.model->clips,
                            (double)frame / FRAMES_PER_SECOND, why)) {
            return false;
        }
        subject->posed = solver->poses[frame] =
            NEW(memory, float, 3 * (size_t)subject->rest.vertex_count);
        copy_posed_parts(&knight->actor, subject->posed);
        solve_pose(solver, frame);
        deform_uv_clip_fit(baked, &fit, NULL);
        const double plain =
            frame % FRAMES_PER_SECOND ? 0 : armour_strain(knight, subject->rest.uvs);
        if (plain > 1e-3) {
            const double corrected = armour_strain(knight, solver->uvs);
            printf("At %u s: strain %.1f%% plain, %.1f%% corrected, %.0f%% removed\n",
                   frame / FRAMES_PER_SECOND, 100 * plain, 100 * corrected,
                   100 - 100 * corrected / plain);
        }
    }
    return true;
}

static bool race_human(const arguments *line, armour *knight, arena *memory, failure *why) {
    const uint32_t frame_count =
        (uint32_t)(knight->actor.model->clips->duration * FRAMES_PER_SECOND) + 1;
    player solver = {knight->subject.uv_warp, NEW(memory, float *, frame_count), frame_count,
                     knight->subject.slid_uvs};
    clip_player playback = {.job = {.size = sizeof playback.job,
                                    .frame = 20.5f,
                                    .skips_still_uvs = true,
                                    .uvs.data = solver.uvs}};
    const deform_uv_clip_desc desc = {
        .size = sizeof desc, .warp = solver.warp, .frame_count = frame_count};
    contestant all[] = {{"skinning", skin_human, &knight->actor, 0},
                        {"warm solve", solve_poses, &solver, 0},
                        {"clip", play_clip, &playback, 0}};
    deform_error error;
    const bool done = (deform_uv_clip_create(&desc, &playback.clip, &error) == DEFORM_OK ||
                       FAIL(why, "%s", error.message)) &&
                      record_poses(knight, &solver, playback.clip, memory, why) &&
                      race(line, all, 3, why);
    if (done) {
        deform_uv_clip_info info = {.size = sizeof info};
        deform_uv_clip_get_info(playback.clip, &info, NULL);
        all[1].seconds /= frame_count;
        printf("%u of %u UVs move; a frame of the clip takes %u bytes\n", info.moving_count,
               info.uv_count, info.frame_size);
        print_time_table("us a frame", all, 3, 1e6, &all[0]);
        printf("A warm solve costs %.1f times the skinning\n", all[1].seconds / all[0].seconds);
    }
    deform_uv_clip_destroy(playback.clip);
    return done;
}

/* Triangles with a disc on every 8 by 8 cells, whose stretch swings by 2% about 1.3. */
static bool make_sheet(uint32_t cells, deform_backend backend, arena *memory, player *solver,
                       failure *why) {
    enum { TILE = 64 };
    const uint32_t row = cells + 1;
    const size_t count = (size_t)row * row;
    uint8_t disc[TILE][TILE];
    float *rest = NEW(memory, float, 3 * count);
    uint32_t *triangles = NEW(memory, uint32_t, 6 * (size_t)cells * cells);
    *solver = (player){NULL, NEW(memory, float *, 2), 2, NEW(memory, float, 2 * count)};
    solver->poses[0] = NEW(memory, float, 3 * count);
    solver->poses[1] = NEW(memory, float, 3 * count);
    for (int y = 0; y < TILE; y++) {
        for (int x = 0; x < TILE; x++) {
            disc[y][x] = hypot(x - 31.5, y - 31.5) < 16 ? UINT8_MAX : 0;
        }
    }
    for (size_t v = 0; v < count; v++) {
        const size_t line = v / row;
        rest[3 * v] = (float)(v % row) / 8;
        rest[3 * v + 1] = solver->poses[0][3 * v + 1] = solver->poses[1][3 * v + 1] =
            (float)line / 8;
        solver->poses[0][3 * v] = 1.29f * rest[3 * v];
        solver->poses[1][3 * v] = 1.31f * rest[3 * v];
    }
    for (uint32_t cell = 0; cell < cells * cells; cell++) {
        const uint32_t a = cell + cell / cells;
        memcpy(triangles + 6 * (size_t)cell,
               (uint32_t[]){a, a + 1, a + row + 1, a, a + row + 1, a + row}, sizeof(uint32_t[6]));
    }
    const deform_rigidity rigidity = {.size = sizeof rigidity,
                                      .width = TILE,
                                      .height = TILE,
                                      .format = DEFORM_FORMAT_U8,
                                      .image.data = disc,
                                      .uvs = {rest, sizeof(float[3])}};
    const deform_uv_warp_desc desc = {.size = sizeof desc,
                                      .mesh = {.vertex_count = row * row,
                                               .face_count = 2 * cells * cells,
                                               .positions.data = rest,
                                               .indices = triangles},
                                      .rigidity = &rigidity,
                                      .backend = backend};
    deform_error error;
    return deform_uv_warp_create(&desc, &solver->warp, &error) == DEFORM_OK ||
           FAIL(why, "%s", error.message);
}

static bool race_sheets(const arguments *line, deform_backend backend, arena *memory,
                        failure *why) {
    player solvers[SHEET_COUNT] = {{0}};
    contestant all[SHEET_COUNT];
    uint32_t triangle_counts[SHEET_COUNT];
    bool done = true;
    for (uint32_t k = 0; done && k < SHEET_COUNT; k++) {
        const uint32_t cells = 16u << (2 * k);
        triangle_counts[k] = 2 * cells * cells;
        done = make_sheet(cells, backend, memory, &solvers[k], why);
        all[k] = (contestant){arena_format(memory, "%u triangles", triangle_counts[k]), solve_poses,
                              &solvers[k], 0};
    }
    done = done && race(line, all, SHEET_COUNT, why);
    for (uint32_t k = 0; k < SHEET_COUNT; k++) {
        if (done) {
            all[k].seconds /= 2.0 * triangle_counts[k];
        }
        deform_uv_warp_destroy(solvers[k].warp);
    }
    if (done) {
        print_time_table("ns a triangle", all, SHEET_COUNT, 1e9, &all[0]);
    }
    return done;
}

static bool measure(const arguments *line, scene *model, failure *why) {
    character_options options = {.skinning.max_influences = 4};
    double radius = 0.05;
    armour knight = {0};
    const bool done = option_number(line, "--radius", 0.01, 1, &radius, why) &&
                      read_backend(line, &options.backend, why) &&
                      (model->clip_count > 0 || FAIL(why, "the model has no clip")) &&
                      put_on_armour(model, (float)radius, options, &model->memory, &knight, why) &&
                      race_human(line, &knight, &model->memory, why) &&
                      race_sheets(line, options.backend, &model->memory, why);
    deform_uv_warp_destroy(knight.subject.uv_warp);
    character_release(&knight.actor);
    return done;
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, measure, why);
}

const command uv_warp_benchmark = {
    "uv-warp",
    "human.glb [--radius METRES]",
    "Times the UV warp on one thread, and gives the strain that it removes from plates.",
    (const option *const[]){uv_warp_options, race_options, backend_options, input_options, NULL},
    run,
    READS_ONE_FILE};
