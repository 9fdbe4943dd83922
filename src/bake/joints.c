/* Adding joints where the fit is worst, and removing those that do nothing. */
#include "bake/fit.h"

#include "core/containers/sort.h"

static double blame_of_point(const dfm_bake_fit *fit, uint32_t point, bool for_worst) {
    const double worst = (double)fit->distances[point][2];
    return for_worst ? worst * worst * worst * worst : (double)fit->squares[point];
}

static bool has_more_blame(const void *context, uint32_t a, uint32_t b) {
    const double *blame = context;
    return blame[a] > blame[b];
}

typedef struct patch_seed {
    const dfm_bake_points *points;
    dfm_vec3 place;
} patch_seed;

static bool is_nearer_seed(const void *context, uint32_t a, uint32_t b) {
    const patch_seed *seed = context;
    const dfm_vec3 to_a = dfm_sub(dfm_bake_rest(seed->points, a), seed->place);
    const dfm_vec3 to_b = dfm_sub(dfm_bake_rest(seed->points, b), seed->place);
    return dfm_dot(to_a, to_a) < dfm_dot(to_b, to_b);
}

/* Of the points that `parent` moves most, the quarter around the worst go wholly to a new joint. */
static bool split_bake_joint(dfm_bake_fit *fit, uint32_t parent, bool for_worst) {
    dfm_bake_frames *frames = &fit->frames;
    uint32_t count = 0;
    uint32_t seed = 0;
    for (uint32_t i = fit->motion.starts[parent]; i < fit->motion.starts[parent + 1]; i++) {
        const uint32_t point = fit->motion.members[i].point;
        if (fit->rows[point].joints[0] == parent) {
            if (count == 0 ||
                blame_of_point(fit, point, for_worst) > blame_of_point(fit, seed, for_worst)) {
                seed = point;
            }
            fit->patch[count++] = point;
        }
    }
    if (count < (parent < frames->given_count ? 1u : 2u)) {
        return false;
    }
    dfm_sort(fit->patch, fit->spare, count, is_nearer_seed,
             &(patch_seed){frames->points, dfm_bake_rest(frames->points, seed)});
    const uint32_t joint = frames->joint_count++;
    for (uint32_t i = 0; i < (count + 3) / 4; i++) {
        fit->rows[fit->patch[i]] = (dfm_bake_row){1, {(uint16_t)joint}, {1}};
    }
    fit->anchors[joint] = fit->surface.start ? fit->surface.start[seed].joints[0] : -1;
    dfm_start_bake_joint(frames, joint, fit->surface.start ? fit->anchors[joint] : (int32_t)parent);
    return true;
}

uint32_t dfm_add_bake_joints(dfm_bake_fit *fit, uint32_t count, bool for_worst) {
    const uint32_t before = fit->frames.joint_count;
    DFM_ASSERT(before + count <= fit->frames.capacity);
    for (uint32_t j = 0; j < before; j++) {
        fit->blame[j] = 0;
        fit->ranking[j] = j;
    }
    for (uint32_t i = 0; i < fit->active_count; i++) {
        const uint32_t point = fit->active[i];
        fit->blame[fit->rows[point].joints[0]] += blame_of_point(fit, point, for_worst);
    }
    dfm_sort(fit->ranking, fit->spare_joints, before, has_more_blame, fit->blame);
    dfm_list_bake_members(&fit->motion, fit->rows, fit->active, fit->active_count);

    /* A joint with little of the blame waits: the worst may need several splits. */
    double least = 0;
    for (uint32_t i = 0; i < before && fit->frames.joint_count < before + count; i++) {
        const double blame = fit->blame[fit->ranking[i]];
        if (blame > least && split_bake_joint(fit, fit->ranking[i], for_worst) && least == 0) {
            least = 0.25 * blame;
        }
    }
    return fit->frames.joint_count - before;
}

void dfm_drop_idle_bake_joints(dfm_bake_fit *fit) {
    dfm_bake_frames *frames = &fit->frames;
    uint32_t *new_index = fit->ranking;
    dfm_list_bake_members(&fit->motion, fit->rows, fit->active, fit->active_count);
    uint32_t kept = 0;
    for (uint32_t j = 0; j < frames->joint_count; j++) {
        new_index[j] = kept;
        if (j >= frames->given_count && fit->motion.starts[j] == fit->motion.starts[j + 1]) {
            continue;
        }
        if (kept != j) {
            fit->anchors[kept] = fit->anchors[j];
            dfm_start_bake_joint(frames, kept, (int32_t)j);
        }
        kept++;
    }
    for (uint32_t i = 0; kept < frames->joint_count && i < fit->active_count; i++) {
        dfm_bake_row *row = &fit->rows[fit->active[i]];
        for (uint32_t k = 0; k < row->count; k++) {
            row->joints[k] = (uint16_t)new_index[row->joints[k]];
        }
    }
    frames->joint_count = kept;
}
