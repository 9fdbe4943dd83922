/* The texture warp, in a host that owns all memory and threads. */
#include "host/subject.h"
#include "support/rigs.h"

enum { SIDE = 6, FACES = SIDE * SIDE, GRID = 17, POINTS = GRID * GRID, FRAMES = 2 };

static const uint8_t spot[] = {0, 0, 0, 0, 255, 0, 0, 0, 0};
static const void *spots[FACES];
static const deform_rigidity rigidity = {.size = sizeof rigidity,
                                         .width = 3,
                                         .height = 3,
                                         .format = DEFORM_FORMAT_U8,
                                         .face_grids = spots};
static deform_warp_desc sheet;
static float stretched[(SIDE + 1) * (SIDE + 1)][3];

static void make_sheet(void) {
    const mesh_maker grid = grid_mesh(SIDE, SIDE, 1, 1);
    sheet = (deform_warp_desc){.size = sizeof sheet,
                               .mesh = made_mesh(&grid),
                               .rigidity = &rigidity,
                               .grid = {GRID, GRID},
                               .allocator = host_allocator()};
    memcpy(stretched, sheet.mesh.positions.data, sizeof stretched);
    for (size_t v = 0; v < COUNT_OF(stretched); v++) {
        stretched[v][0] *= 1.5f + 0.3f * stretched[v][0];
    }
    for (size_t f = 0; f < FACES; f++) {
        spots[f] = spot;
    }
}

static deform_status write_points(const deform_warp *warp, const work *call) {
    for (uint32_t f = 0; f < FACES; f++) {
        const deform_buffer points = {call->output + (size_t)2 * POINTS * f, 0};
        TRY(deform_warp_get_points(warp, f, points, call->error));
    }
    return DEFORM_OK;
}

/* Solving and fitting change their objects, so each run has its own. */
typedef struct bakery {
    deform_warp *warps[RUN_COUNT];
    deform_warp_clip *clips[RUN_COUNT];
} bakery;

static deform_status solve(const work *call) {
    deform_warp *warp = ((const bakery *)call->object)->warps[call->run];
    const deform_warp_solve_job job = {
        .size = sizeof job, .positions.data = stretched, .scheduler = call->scheduler};
    TRY(deform_warp_set_rigidity(warp, &rigidity, call->error));
    TRY(deform_warp_solve(warp, &job, call->error));
    return write_points(warp, call);
}

static deform_status fit(const work *call) {
    const bakery *all = call->object;
    const deform_warp_clip_fit_job job = {.size = sizeof job,
                                          .warp = all->warps[ALONE],
                                          .frame = 1,
                                          .mean_squared_error = call->output,
                                          .scheduler = call->scheduler};
    return deform_warp_clip_fit(all->clips[call->run], &job, call->error);
}

static deform_status play(const work *call) {
    static const float places[] = {0.3f, 0.6f, 0, 0.4f, 0.8f, 1};
    for (uint32_t i = 0; i < 2 * FACES; i++) {
        const deform_warp_clip_job job = {.size = sizeof job,
                                          .face = i / 2,
                                          .count = COUNT_OF(places) / 2,
                                          .frame = 0.7f,
                                          .is_inverse = i % 2,
                                          .input.data = places,
                                          .output.data = call->output + COUNT_OF(places) * i};
        TRY(deform_warp_clip_evaluate(call->object, &job, call->error));
    }
    return DEFORM_OK;
}

static deform_status save_load_and_play(const work *call) {
    size_t size = 0;
    const deform_save_job save = {.size = sizeof save,
                                  .data = call->output + OUTPUT_FLOATS / 2,
                                  .capacity = sizeof(float) * OUTPUT_FLOATS / 2,
                                  .byte_count = &size};
    TRY(deform_warp_clip_save(call->object, &save, call->error));
    const deform_load_desc load = {
        .size = sizeof load, .saved = {save.data, size}, .allocator = host_allocator()};
    deform_warp_clip *loaded = NULL;
    TRY(deform_warp_clip_load(&load, &loaded, call->error));
    const deform_status status = play(&(work){loaded, call->run, {0}, call->output, call->error});
    deform_warp_clip_destroy(loaded);
    return status;
}

TEST(solving_fitting_and_playing) {
    bakery all = {0};
    begin_watch();
    for (size_t i = 0; i < RUN_COUNT; i++) {
        assert_ok(deform_warp_create(&sheet, &all.warps[i], &last_error));
    }
    check_work(solve, &all, USES_WORKERS);
    const deform_warp_clip_desc desc = {.size = sizeof desc,
                                        .warp = all.warps[ALONE],
                                        .frame_count = FRAMES,
                                        .grid = {5, 5},
                                        .allocator = host_allocator()};
    for (size_t i = 0; i < RUN_COUNT; i++) {
        assert_ok(deform_warp_clip_create(&desc, &all.clips[i], &last_error));
    }
    check_work(fit, &all, USES_WORKERS);
    check_work(play, all.clips[ALONE], SERIAL);
    check_work(save_load_and_play, all.clips[ALONE], ALLOCATES);
    for (size_t i = 0; i < RUN_COUNT; i++) {
        deform_warp_clip_destroy(all.clips[i]);
        deform_warp_destroy(all.warps[i]);
    }
    end_watch();
}

static deform_status stretch_character(const work *call) {
    static const float wider[16] = {2, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    deform_character *character = ((deform_character *const *)call->object)[call->run];
    const deform_character_job job = {
        .size = sizeof job,
        .outputs = &(deform_part_output){.positions.data = call->output + OUTPUT_FLOATS / 2},
        .scheduler = call->scheduler};
    deform_warp *warp = NULL;
    TRY(deform_character_set_pose(character, 0, wider, COUNT_OF(wider), call->error));
    TRY(deform_character_evaluate(character, &job, call->error));
    TRY(deform_character_get_warp(character, 1, &warp, call->error));
    return write_points(warp, call);
}

TEST(the_warp_as_a_module) {
    const deform_warp_settings settings = {.size = sizeof settings, .warp = &sheet};
    const deform_node nodes[] = {NODE(.module = deform_cluster_module()),
                                 NODE(.module = deform_warp_module(&settings))};
    const deform_rig_desc stages = {.size = sizeof stages,
                                    .nodes = nodes,
                                    .node_count = COUNT_OF(nodes),
                                    .allocator = host_allocator()};
    const deform_part part = {.size = sizeof part, .mesh = sheet.mesh};
    deform_rig *rig = NULL;
    deform_character *characters[RUN_COUNT] = {0};
    begin_watch();
    assert_ok(deform_rig_create(&stages, &rig, &last_error));
    const deform_character_desc desc = {.size = sizeof desc,
                                        .rig = rig,
                                        .parts = &part,
                                        .part_count = 1,
                                        .allocator = host_allocator()};
    for (size_t i = 0; i < RUN_COUNT; i++) {
        assert_ok(deform_character_create(&desc, &characters[i], &last_error));
    }
    check_work(stretch_character, characters, USES_WORKERS);
    for (size_t i = 0; i < RUN_COUNT; i++) {
        deform_character_destroy(characters[i]);
    }
    deform_rig_destroy(rig);
    end_watch();
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(solving_fitting_and_playing),
        cmocka_unit_test(the_warp_as_a_module),
    };
    make_sheet();
    return RUN_IN_HOST(tests);
}
