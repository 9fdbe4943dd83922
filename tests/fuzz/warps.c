#include "fuzz/warps.h"

#include "fuzz/fuzzer.h"
#include "support/check.h"

#if defined(DEFORM_WITH_WARP)

enum { MOST_GRID = 9 };

static bool lie_in_domain(const float *points, size_t count) {
    for (size_t i = 0; i < 2 * count; i++) {
        if (!(points[i] >= 0 && points[i] <= 1)) {
            return false;
        }
    }
    return true;
}

static void play(const deform_warp_clip *motion) {
    static const float places[] = {0, 0, 1, 0.3f, 0.6f, 1, 0, 0.9f, 0.2f, 0, 0.5f, 0.4f, NAN, 7};
    float found[COUNT_OF(places)];
    deform_warp_clip_info info = {.size = sizeof info};
    REQUIRE_OK(deform_warp_clip_get_info(motion, &info, &last_error));
    for (uint32_t trial = 0; trial < 4 * info.face_count; trial++) {
        const deform_warp_clip_job job = {.size = sizeof job,
                                          .face = info.faces[trial / 4],
                                          .count = COUNT_OF(places) / 2,
                                          .frame = trial % 4 < 2 ? 0.6f : 1e9f,
                                          .is_inverse = trial % 2,
                                          .input.data = places,
                                          .output.data = found};
        REQUIRE_OK(deform_warp_clip_evaluate(motion, &job, &last_error));
        REQUIRE(lie_in_domain(found, job.count), "");
    }
}

deform_status check_saved_clip(const deform_load_desc *desc) {
    deform_warp_clip *motion = NULL;
    const deform_status status = deform_warp_clip_load(desc, &motion, &last_error);
    if (status == DEFORM_OK) {
        play(motion);
    }
    deform_warp_clip_destroy(motion);
    return status;
}

deform_status check_saved_uv_clip(const deform_load_desc *desc) {
    deform_uv_clip *motion = NULL;
    deform_uv_clip_info info = {.size = sizeof info};
    const deform_status status = deform_uv_clip_load(desc, &motion, &last_error);
    if (status != DEFORM_OK) {
        return status;
    }
    REQUIRE_OK(deform_uv_clip_get_info(motion, &info, &last_error));
    float *uvs = ARRAY(float, 2 * (size_t)info.uv_count);
    for (int is_last = 0; is_last < 2; is_last++) {
        const deform_uv_clip_job job = {
            .size = sizeof job, .frame = is_last ? 1e9f : 0.6f, .uvs.data = uvs};
        REQUIRE_OK(deform_uv_clip_evaluate(motion, &job, &last_error));
        for (size_t k = 0; k < 2 * (size_t)info.uv_count; k++) {
            REQUIRE(isfinite(uvs[k]), "");
        }
    }
    deform_uv_clip_destroy(motion);
    return status;
}

/* Leaves the grid following its result. */
static void check_uv_level(specimen *item, deform_rigidity rigidity, deform_warp *grid) {
    float posed[3 * MOST_VERTICES];
    float uvs[2 * MOST_VERTICES];
    const deform_uv_warp_desc desc = {
        .size = sizeof desc, .mesh = item->mesh, .rigidity = &rigidity};
    const deform_warp_solve_job job = {
        .size = sizeof job, .positions.data = posed, .max_iterations = 12};
    deform_uv_warp *warp = NULL;
    take_pose(item, posed);
    REQUIRE_OK(deform_uv_warp_create(&desc, &warp, &last_error));
    REQUIRE_OK(deform_uv_warp_solve(warp, &job, &last_error));
    REQUIRE_OK(deform_uv_warp_get_uvs(warp, (deform_buffer){uvs, 0}, &last_error));
    rigidity.uvs = (deform_view){uvs, 0};
    REQUIRE_OK(deform_warp_follow_uvs(grid, &rigidity, &last_error));
    deform_uv_warp_destroy(warp);
}

static void check_fit(specimen *item, const deform_warp *warp) {
    deform_warp_clip_desc desc = {.size = sizeof desc, .warp = warp, .frame_count = 2};
    desc.max_error = take_below(item, 2) ? 1e-4f : 0;
    const deform_warp_clip_fit_job fit = {.size = sizeof fit, .warp = warp, .frame = 1};
    deform_warp_clip *motion = NULL;
    REQUIRE_OK(deform_warp_clip_create(&desc, &motion, &last_error));
    REQUIRE_OK(deform_warp_clip_fit(motion, &fit, &last_error));
    deform_save_job job = {.size = sizeof job, .byte_count = &job.capacity};
    REQUIRE_OK(deform_warp_clip_save(motion, &job, &last_error));
    job.data = ARRAY(char, job.capacity);
    REQUIRE_OK(deform_warp_clip_save(motion, &job, &last_error));
    const deform_load_desc saved = {.size = sizeof saved, .saved = {job.data, job.capacity}};
    REQUIRE_OK(check_saved_clip(&saved));
    deform_warp_clip_destroy(motion);
}

static void check_pose(specimen *item, deform_warp *warp, uint32_t point_count) {
    float posed[3 * MOST_VERTICES];
    float points[2 * MOST_GRID * MOST_GRID];
    take_pose(item, posed);
    const deform_warp_solve_job job = {
        .size = sizeof job, .positions.data = posed, .max_iterations = 12};
    REQUIRE_OK(deform_warp_solve(warp, &job, &last_error));
    for (uint32_t f = 0; f < item->mesh.face_count; f++) {
        REQUIRE_OK(deform_warp_get_points(warp, f, (deform_buffer){points, 0}, &last_error));
        REQUIRE(lie_in_domain(points, point_count), "");
    }
}

void check_warp(specimen *item, const deform_surface *surface) {
    (void)surface;
    uint8_t texels[3 * 3];
    const deform_rigidity rigidity = {.size = sizeof rigidity,
                                      .width = 3,
                                      .height = 3,
                                      .format = DEFORM_FORMAT_U8,
                                      .image.data = texels,
                                      .uvs = {item->positions, sizeof(float[3])}};
    deform_warp_desc desc = {.size = sizeof desc,
                             .mesh = item->mesh,
                             .rigidity = &rigidity,
                             .max_tasks = 1,
                             .warps_triangles = true};
    desc.grid[0] = (2u << take_below(item, 3)) + 1;
    desc.grid[1] = (2u << take_below(item, 3)) + 1;
    for (size_t i = 0; i < sizeof texels; i++) {
        texels[i] = (uint8_t)(255 - take_below(item, 256));
    }
    deform_warp *warp = NULL;
    REQUIRE_OK(deform_warp_create(&desc, &warp, &last_error));
    check_pose(item, warp, desc.grid[0] * desc.grid[1]);
    check_uv_level(item, rigidity, warp);
    check_pose(item, warp, desc.grid[0] * desc.grid[1]);
    check_fit(item, warp);
    deform_warp_destroy(warp);
}

#else

void check_warp(specimen *item, const deform_surface *surface) {
    (void)item;
    (void)surface;
}

deform_status check_saved_clip(const deform_load_desc *desc) {
    (void)desc;
    return DEFORM_OK;
}

deform_status check_saved_uv_clip(const deform_load_desc *desc) {
    return check_saved_clip(desc);
}

#endif
