#include "warp_levels.h"

#include "warp_text.h"

#include <stdio.h>

static bool create_uv_level(const warp_request *request, bool has_grid, arena *memory,
                            warp_subject *subject, failure *why) {
    const deform_uv_warp_desc desc = {.threshold = request->solver.threshold,
                                      .leaves_fine_detail = has_grid,
                                      .backend = request->solver.backend};
    return create_subject_uv_warp(subject, desc, memory, why);
}

static bool create_grid_level(const warp_request *request, warp_subject *subject, failure *why) {
    deform_warp_desc desc = request->solver;
    desc.warps_triangles = true;
    if ((request->output == WARP_TEXT && !check_warp_text(&subject->rest, desc.grid, why)) ||
        !create_subject_warp(subject, desc, why)) {
        return false;
    }
    const deform_warp_info info = subject_info(subject);
    if (info.skipped_count > 0) {
        warn("%u rigid faces have more than four corners and get no grid; the first is face %u",
             info.skipped_count, info.skipped[0]);
    }
    printf("warping %u of %u faces at %ux%u\n", info.face_count, subject->rest.face_count,
           info.grid[0], info.grid[1]);
    return true;
}

/* What the detail calls for, as far as the output can hold it. */
static warp_levels choose_levels(const warp_request *request, float fine_share) {
    const warp_levels needed = levels_for_detail(fine_share);
    if (writes_mesh(request->output)) {
        if (needed != LEVELS_VERTICES) {
            warn("%.0f%% of the rigid detail is smaller than a face. That needs the grid, which a "
                 "mesh cannot hold: write a .deform, or subdivide the model",
                 100 * fine_share);
        }
        return LEVELS_VERTICES;
    }
    if (request->output == WARP_TEXT) {
        if (needed != LEVELS_GRID) {
            warn("%.0f%% of the rigid detail is larger than a face. That needs corrected UVs, "
                 "which a .txt cannot hold: write a .obj, .glb or .deform",
                 100 - 100 * fine_share);
        }
        return LEVELS_GRID;
    }
    return needed == LEVELS_VERTICES && request->names_grid ? LEVELS_BOTH : needed;
}

bool create_warp_levels(const warp_request *request, const character *actor, arena *memory,
                        warp_subject *subject, failure *why) {
    static const char *const names[] = {[LEVELS_VERTICES] = "vertices",
                                        [LEVELS_GRID] = "grid",
                                        [LEVELS_BOTH] = "vertices and grid"};
    warp_levels levels = request->levels;
    /* The UV warp, on the faces as they are drawn, also tells how fine the detail is. */
    *subject = make_warp_subject(merge_drawn_parts(actor, memory), request->map, memory);
    if (levels == LEVELS_AUTO || levels == LEVELS_VERTICES) {
        if (!create_uv_level(request, false, memory, subject, why)) {
            return false;
        }
        levels = levels == LEVELS_AUTO ? choose_levels(request, subject_uv_info(subject).fine_share)
                                       : levels;
    }
    printf("levels: %s\n", names[levels]);
    /* The grid does best on quads. */
    if (levels != LEVELS_VERTICES) {
        deform_uv_warp_destroy(subject->uv_warp);
        *subject = make_warp_subject(merge_textured_parts(actor, memory), request->map, memory);
    }
    if (levels == LEVELS_BOTH && !create_uv_level(request, true, memory, subject, why)) {
        return false;
    }
    if (subject->uv_warp) {
        const deform_uv_warp_info info = subject_uv_info(subject);
        printf("moving %u of %u UVs\n", info.moving_count, info.uv_count);
    }
    return levels == LEVELS_VERTICES || create_grid_level(request, subject, why);
}
