/* Which faces a solve works on, and in what order. Faces of one wave share no edge. */
#include "core/containers/sort.h"
#include "core/tasks.h"
#include "warp/grid/state.h"
#include "warp/job.h"

/* Grid points between two reports of progress. */
#define POINTS_PER_REPORT (1u << 22)

static void put_to_rest(const deform_warp *warp, uint32_t slot) {
    dfm_warp_face *face = &warp->faces[slot];
    if (face->is_warped) {
        memset(dfm_stored_level(warp, slot).shift[0], 0, 2 * sizeof(float) * dfm_warp_points(warp));
    }
    face->solved = face->rest;
    face->residual = 0;
    face->is_warped = face->is_due = false;
}

static void put_all_to_rest(const deform_warp *warp) {
    for (uint32_t slot = 0; slot < warp->face_count; slot++) {
        put_to_rest(warp, slot);
    }
}

static void mark_if_due(dfm_warp_face *face, const dfm_quad_shape *posed,
                        const deform_warp_solve_job *job) {
    if (!face->is_warped || face->has_new_rigidity || !dfm_is_same_shape(&face->solved, posed)) {
        face->solved = *posed;
        face->spent = 0;
    } else if (dfm_is_settled(job, face->residual, face->spent)) {
        return;
    }
    face->is_due = true;
    if (!face->is_warped) {
        const float strain = dfm_find_stretch(&face->rest.products, &posed->products).strain;
        face->importance = face->mean_rigidity * (0.05f + strain);
    }
}

static void find_due_faces(const deform_warp *warp, const deform_warp_solve_job *job) {
    uint32_t *returning = warp->spare;
    uint32_t returning_count = 0;
    for (uint32_t slot = 0; slot < warp->face_count; slot++) {
        dfm_warp_face *face = &warp->faces[slot];
        dfm_vec3 corners[4];
        for (int k = 0; k < 4; k++) {
            corners[k] = dfm_vec3_at(job->positions, face->vertices[k]);
        }
        const dfm_quad_shape posed = dfm_shape_of(corners, face->unit);
        face->wave = face->iterations = 0;
        face->is_due = false;
        if (!dfm_is_same_shape(&face->rest, &posed)) {
            mark_if_due(face, &posed, job);
        } else if (face->is_warped) {
            returning[returning_count++] = slot;
        }
        face->has_new_rigidity = false;
    }
    /* A face that returns to rest takes its edges along. */
    for (uint32_t k = 0; k < returning_count; k++) {
        for (int side = 0; side < DFM_SIDES; side++) {
            const int32_t code = warp->links[DFM_SIDES * (size_t)returning[k] + (size_t)side];
            if (code >= 0 && dfm_is_side_warped(warp, returning[k], side)) {
                warp->faces[dfm_read_link(code).slot].is_due = true;
            }
        }
    }
    for (uint32_t k = 0; k < returning_count; k++) {
        put_to_rest(warp, returning[k]);
    }
}

static bool is_more_important(const void *context, uint32_t a, uint32_t b) {
    const dfm_warp_face *faces = context;
    return faces[a].importance > faces[b].importance;
}

static bool has_earlier_wave(const void *context, uint32_t a, uint32_t b) {
    const dfm_warp_face *faces = context;
    return faces[a].wave < faces[b].wave;
}

/* Each face waits for its more important neighbours only. Returns how many are due. */
static uint32_t order_in_waves(const deform_warp *warp) {
    uint32_t count = 0;
    for (uint32_t slot = 0; slot < warp->face_count; slot++) {
        if (warp->faces[slot].is_due) {
            warp->order[count++] = slot;
        }
    }
    dfm_sort(warp->order, warp->spare, count, is_more_important, warp->faces);
    /* Greedy colouring: a face comes one wave after its latest neighbour. */
    for (uint32_t k = 0; k < count; k++) {
        const int32_t *links = warp->links + DFM_SIDES * (size_t)warp->order[k];
        uint32_t latest = 0;
        for (int side = 0; side < DFM_SIDES; side++) {
            const uint32_t wave =
                links[side] < 0 ? 0 : warp->faces[dfm_read_link(links[side]).slot].wave;
            latest = wave > latest ? wave : latest;
        }
        warp->faces[warp->order[k]].wave = latest + 1;
    }
    dfm_sort(warp->order, warp->spare, count, has_earlier_wave, warp->faces);
    return count;
}

typedef struct batch {
    const deform_warp *warp;
    const deform_warp_solve_job *job;
    const uint32_t *slots;
    uint32_t count, task_count;
} batch;

/* Tasks take turns, as the costly faces come first. */
static void solve_share(const void *context, deform_range tasks) {
    const batch *self = context;
    DFM_ASSERT(tasks.first + tasks.count <= self->warp->task_count);
    for (uint32_t task = tasks.first; task < tasks.first + tasks.count; task++) {
        for (uint32_t k = task; k < self->count; k += self->task_count) {
            dfm_solve_face(self->warp, self->slots[k], self->job,
                           &self->warp->workspaces[tasks.first]);
        }
    }
}

static deform_status solve_waves(const deform_warp *warp, const deform_warp_solve_job *job,
                                 deform_error *error) {
    const size_t most = POINTS_PER_REPORT / dfm_warp_points(warp) + warp->task_count;
    for (uint32_t first = 0, end = 0; first < warp->solved_count; first = end) {
        DFM_TRY(dfm_report(&job->progress, (double)first / warp->solved_count, error));
        while (end < warp->solved_count && end - first < most &&
               !has_earlier_wave(warp->faces, warp->order[first], warp->order[end])) {
            end++;
        }
        const uint32_t count = end - first;
        const batch self = {warp, job, warp->order + first, count,
                            count < warp->task_count ? count : warp->task_count};
        dfm_for_range(&job->scheduler, (deform_range){0, self.task_count}, 1, solve_share, &self);
    }
    return dfm_report(&job->progress, 1, error);
}

deform_status deform_warp_solve(deform_warp *warp, const deform_warp_solve_job *job,
                                deform_error *error) {
    deform_warp_solve_job own;
    DFM_TRY(dfm_require(warp, "warp", error));
    DFM_TRY(dfm_read_solve_job(job, warp->vertex_count, &own, error));
    if (own.reset) {
        put_all_to_rest(warp);
    }
    find_due_faces(warp, &own);
    warp->solved_count = order_in_waves(warp);
    const deform_status status = solve_waves(warp, &own, error);
    if (status != DEFORM_OK) {
        put_all_to_rest(warp);
    }
    return status;
}
