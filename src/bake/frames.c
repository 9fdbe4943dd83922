#include "bake/frames.h"

#include "core/status.h"
#include "core/tasks.h"
#include "geometry/math/affine.h"

#include <stdio.h>

deform_status dfm_check_bake_frames(const deform_view **views, uint32_t frame_count,
                                    uint32_t vertex_count, const float *given_palettes,
                                    uint32_t given_count, dfm_pool *pool, deform_error *error) {
    const uint64_t matrix_count = (uint64_t)frame_count * given_count;
    DFM_TRY(dfm_check_limit(frame_count, DEFORM_MAX_BAKED_FRAMES, "frame_count", error));
    DFM_TRY(dfm_check_limit(matrix_count, DEFORM_MAX_VERTICES, "given_palettes", error));
    DFM_TRY(dfm_require_array(*views, frame_count, "frames", error));
    DFM_TRY(dfm_check_floats(given_palettes, 16, (uint32_t)matrix_count, "given_palettes", error));
    deform_view *own = dfm_pool_copy(pool, *views, frame_count, sizeof *own);
    if (!own) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t f = 0; f < frame_count; f++) {
        char name[32];
        snprintf(name, sizeof name, "frames[%u]", f);
        DFM_TRY(dfm_require(own[f].data, name, error));
        DFM_TRY(dfm_resolve_finite(&own[f], 3, vertex_count, name, error));
    }
    *views = own;
    return DEFORM_OK;
}

/* One frame's lane of a row, among blocks that have `rows` each. */
static float *bake_lane(float *blocks, size_t rows, size_t lanes, size_t frame, size_t row) {
    return blocks + (frame / lanes * rows + row) * lanes + frame % lanes;
}

static void set_bake_matrix(const dfm_bake_frames *frames, uint32_t joint, uint32_t frame,
                            dfm_affine matrix) {
    const uint32_t lanes = frames->kernels->lanes;
    float *motion =
        bake_lane(dfm_bake_motion_of(frames, joint), DFM_BAKE_MOTION_ROWS, lanes, frame, 0);
    for (size_t k = 0; k < 4; k++) {
        dfm_vec3_to_blocks(motion + 3 * k * lanes, 0, lanes,
                           k < 3 ? matrix.axes[k] : matrix.origin);
    }
    const double volume = dfm_dot(matrix.axes[0], dfm_cross(matrix.axes[1], matrix.axes[2]));
    motion[12 * (size_t)lanes] = (float)cbrt(fabs(volume));
}

typedef struct track_loading {
    const dfm_bake_frames *frames;
    const deform_view *views;
    float *tracks;
} track_loading;

static void load_bake_tracks(const void *context, deform_range range) {
    enum { POINTS_AT_ONCE = 16 };
    const track_loading *work = context;
    const dfm_bake_frames *frames = work->frames;
    const uint32_t lanes = frames->kernels->lanes;
    const size_t track_floats = frames->blocks.count * DFM_BAKE_TRACK_ROWS * lanes;
    const double scale = 1 / frames->points->size;
    const size_t end = (size_t)range.first + range.count;
    for (size_t first = range.first; first < end; first += POINTS_AT_ONCE) {
        for (uint32_t f = 0; f < frames->count; f++) {
            float *lane = bake_lane(work->tracks, DFM_BAKE_TRACK_ROWS, lanes, f, 0);
            for (size_t p = first; p < end && p < first + POINTS_AT_ONCE; p++) {
                const dfm_vec3 place =
                    dfm_vec3_at(work->views[f], frames->points->vertex_of_point[p]);
                dfm_vec3_to_blocks(lane + p * track_floats, 0, lanes,
                                   dfm_scale(dfm_sub(place, frames->middles[f]), scale));
            }
        }
    }
}

static void load_bake_normals(const void *context, deform_range range) {
    const track_loading *work = context;
    const dfm_bake_frames *frames = work->frames;
    const dfm_lists *corners = &frames->points->corners;
    const size_t track_floats = frames->blocks.count * DFM_BAKE_TRACK_ROWS * frames->kernels->lanes;
    for (uint32_t p = range.first; p < range.first + range.count; p++) {
        frames->kernels->bake->normals(&frames->blocks, p, corners->items + corners->offsets[p],
                                       (corners->offsets[p + 1] - corners->offsets[p]) / 2,
                                       work->tracks + p * track_floats);
    }
}

/* Roughly: it only keeps a character that walks far away from costing precision. */
static dfm_vec3 middle_of_frame(deform_view view, uint32_t vertex_count) {
    const uint32_t step = vertex_count / 64 + 1;
    dfm_vec3 sum = {0, 0, 0};
    double count = 0;
    for (uint32_t v = 0; v < vertex_count; v += step) {
        sum = dfm_add(sum, dfm_vec3_at(view, v));
        count++;
    }
    return dfm_scale(sum, 1 / count);
}

bool dfm_load_bake_frames(dfm_bake_frames *frames, const deform_view *views, dfm_pool *pool) {
    const dfm_bake_points *points = frames->points;
    const size_t lanes = frames->kernels->lanes;
    const size_t block_count = (frames->count + lanes - 1) / lanes;
    const size_t row_size = block_count * lanes * sizeof(float);
    float *tracks = dfm_pool_array(pool, points->count, DFM_BAKE_TRACK_ROWS * row_size);
    float *normals =
        dfm_pool_array(pool, points->normals ? points->count : 0, DFM_BAKE_TRACK_ROWS * row_size);
    float *motions = dfm_pool_array(pool, frames->capacity, DFM_BAKE_MOTION_ROWS * row_size);
    frames->blocks =
        (dfm_bake_blocks){block_count, points->rest, tracks, motions, points->normals, normals, 0};
    frames->middles = DFM_NEW(pool, dfm_vec3, frames->count);
    if (!tracks || !normals || !motions || !frames->middles) {
        return false;
    }
    for (uint32_t f = 0; f < frames->count; f++) {
        frames->middles[f] = middle_of_frame(views[f], points->vertex_count);
        for (uint32_t j = 0; j < frames->given_count; j++) {
            dfm_affine matrix =
                dfm_affine_at(frames->given_palettes, (size_t)f * frames->given_count + j);
            matrix.origin = dfm_scale(
                dfm_sub(dfm_apply(matrix, points->center), frames->middles[f]), 1 / points->size);
            set_bake_matrix(frames, j, f, matrix);
        }
    }
    dfm_for_range(&frames->scheduler, (deform_range){0, points->count}, 1024, load_bake_tracks,
                  &(track_loading){frames, views, tracks});
    dfm_for_range(&frames->scheduler, (deform_range){0, points->normals ? points->count : 0}, 1024,
                  load_bake_normals, &(track_loading){frames, views, normals});
    return true;
}

void dfm_start_bake_joint(const dfm_bake_frames *frames, uint32_t joint, int32_t anchor) {
    if (anchor >= 0) {
        memcpy(dfm_bake_motion_of(frames, joint), dfm_bake_motion_of(frames, (uint32_t)anchor),
               dfm_bake_motion_floats(frames) * sizeof(float));
        return;
    }
    for (uint32_t f = 0; f < frames->count; f++) {
        set_bake_matrix(frames, joint, f, dfm_scaling((dfm_vec3){1, 1, 1}));
    }
}

static dfm_affine found_bake_matrix(const dfm_bake_frames *frames, uint32_t joint, uint32_t frame) {
    const uint32_t lanes = frames->kernels->lanes;
    const float *motion =
        bake_lane(dfm_bake_motion_of(frames, joint), DFM_BAKE_MOTION_ROWS, lanes, frame, 0);
    dfm_affine matrix;
    for (size_t k = 0; k < 3; k++) {
        matrix.axes[k] = dfm_vec3_in_blocks(motion + 3 * k * lanes, 0, lanes);
    }
    const dfm_vec3 center = dfm_vec3_in_blocks(motion + 9 * (size_t)lanes, 0, lanes);
    matrix.origin =
        dfm_sub(dfm_add(dfm_scale(center, frames->points->size), frames->middles[frame]),
                dfm_turn(matrix, frames->points->center));
    return matrix;
}

void dfm_store_bake_palettes(const dfm_bake_frames *frames, float *palettes) {
    const size_t given_floats = 16 * (size_t)frames->given_count;
    for (uint32_t f = 0; f < frames->count; f++) {
        float *palette = palettes + 16 * (size_t)f * frames->joint_count;
        if (given_floats > 0) {
            memcpy(palette, frames->given_palettes + f * given_floats,
                   given_floats * sizeof *palette);
        }
        for (uint32_t j = frames->given_count; j < frames->joint_count; j++) {
            dfm_affine_store(palette, j, found_bake_matrix(frames, j, f));
        }
    }
}
