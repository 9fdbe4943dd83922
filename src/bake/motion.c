/* The update of bone transformations in Le and Deng 2012. The points are visited once, to sum what
 * does not depend on the motion; the sweeps over the joints then need only those sums. */
#include "bake/motion.h"

#include "core/tasks.h"

/* A weighted sum of q times its transpose, where q is a point at rest with a 1 after it; and
 * the same for its normal, with a 0. */
enum { BAKE_MOMENTS = 10, BAKE_MASS = 9 };
struct dfm_bake_moments {
    double sums[BAKE_MOMENTS];
};
static const uint8_t bake_moment_at[4][4] = {
    {0, 1, 2, 6}, {1, 3, 4, 7}, {2, 4, 5, 8}, {6, 7, 8, 9}};

bool dfm_begin_bake_motion(dfm_bake_motion *motion, const dfm_bake_frames *frames,
                           uint32_t max_influences, dfm_pool *pool) {
    const size_t found = frames->capacity - frames->given_count;
    const size_t pairs = found * frames->capacity;
    const size_t pull_floats = frames->blocks.count * DFM_BAKE_PULL_ROWS * frames->kernels->lanes;
    *motion = (dfm_bake_motion){.frames = frames};
    motion->starts = DFM_NEW(pool, uint32_t, (size_t)frames->capacity + 1);
    motion->members =
        DFM_NEW(pool, dfm_bake_member, (size_t)frames->points->count * max_influences);
    motion->bodies = DFM_NEW(pool, dfm_bake_body, found);
    motion->moments = DFM_NEW(pool, dfm_bake_moments, pairs);
    uint32_t *partners = DFM_NEW(pool, uint32_t, pairs);
    float(*couplings)[4][4] = dfm_pool_array(pool, pairs, sizeof *couplings);
    float *pulls = dfm_pool_array(pool, found, pull_floats * sizeof *pulls);
    if (!motion->starts || !motion->members || !motion->bodies || !motion->moments || !partners ||
        !couplings || !pulls) {
        return false;
    }
    for (size_t i = 0; i < found; i++) {
        motion->bodies[i] = (dfm_bake_body){.joint = frames->given_count + (uint32_t)i,
                                            .partners = partners + i * frames->capacity,
                                            .couplings = couplings + i * frames->capacity,
                                            .pull = pulls + i * pull_floats};
    }
    return true;
}

void dfm_list_bake_members(dfm_bake_motion *motion, const dfm_bake_row *rows,
                           const uint32_t *points, uint32_t count) {
    uint32_t *ends = motion->starts + 1;
    motion->rows = rows;
    memset(ends, 0, motion->frames->capacity * sizeof *ends);
    for (uint32_t i = 0; i < count; i++) {
        const dfm_bake_row *row = &rows[points ? points[i] : i];
        for (uint32_t k = 0; k < row->count; k++) {
            ends[row->joints[k]]++;
        }
    }
    dfm_counts_to_starts(ends, motion->frames->capacity);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t p = points ? points[i] : i;
        for (uint32_t k = 0; k < rows[p].count; k++) {
            motion->members[ends[rows[p].joints[k]]++] = (dfm_bake_member){p, rows[p].weights[k]};
        }
    }
}

/* Jacobi's method. It leaves the eigenvectors of the symmetric matrix in the rows of `axes`. */
static void find_principal_axes(double matrix[3][3], double axes[3][3]) {
    enum { TURNS = 12 };
    for (int k = 0; k < 9; k++) {
        axes[k / 3][k % 3] = k / 3 == k % 3;
    }
    for (int turn = 0; turn < TURNS; turn++) {
        const int a = turn % 3;
        const int b = (turn + 1) % 3;
        const int c = (turn + 2) % 3;
        const double shear = matrix[a][b];
        const double gap = (matrix[b][b] - matrix[a][a]) / 2;
        if (!(fabs(shear) > 1e-9 * fabs(gap) + 1e-100)) {
            continue;
        }
        const double tangent = shear / (gap + copysign(sqrt(gap * gap + shear * shear), gap));
        const double cosine = 1 / sqrt(1 + tangent * tangent);
        const double sine = tangent * cosine;
        const double with_a = matrix[a][c];
        matrix[a][a] -= tangent * shear;
        matrix[b][b] += tangent * shear;
        matrix[a][b] = matrix[b][a] = 0;
        matrix[a][c] = matrix[c][a] = cosine * with_a - sine * matrix[b][c];
        matrix[b][c] = matrix[c][b] = sine * with_a + cosine * matrix[b][c];
        for (int k = 0; k < 3; k++) {
            const double along_a = axes[a][k];
            axes[a][k] = cosine * along_a - sine * axes[b][k];
            axes[b][k] = sine * along_a + cosine * axes[b][k];
        }
    }
}

static void place_bake_body(const double *own, dfm_bake_body *body) {
    const double mass = own[BAKE_MASS];
    const double inverse_mass = mass > 1e-12 ? 1 / mass : 0;
    double spread[3][3];
    double axes[3][3];
    for (int a = 0; a < 3; a++) {
        body->center[a] = (float)(own[bake_moment_at[a][3]] * inverse_mass);
        for (int b = 0; b < 3; b++) {
            spread[a][b] = own[bake_moment_at[a][b]] -
                           own[bake_moment_at[a][3]] * own[bake_moment_at[b][3]] * inverse_mass;
        }
    }
    const double total = spread[0][0] + spread[1][1] + spread[2][2];
    find_principal_axes(spread, axes);
    for (int k = 0; k < 9; k++) {
        body->axes[k / 3][k % 3] = (float)axes[k / 3][k % 3];
    }
    body->inverse_mass = (float)inverse_mass;
    body->inverse_spread = total * inverse_mass > 1e-11 ? (float)(1 / total) : 0;
}

static void couple_bake_bodies(const dfm_bake_body *body, const double *shared,
                               float coupling[4][4]) {
    for (int k = 0; k < 4; k++) {
        const double sum = shared[bake_moment_at[k][3]];
        const dfm_vec3 moment = {shared[bake_moment_at[k][0]], shared[bake_moment_at[k][1]],
                                 shared[bake_moment_at[k][2]]};
        const dfm_vec3 offset = dfm_sub(moment, dfm_scale(dfm_vec3_of(body->center), sum));
        for (int m = 0; m < 3; m++) {
            coupling[m][k] = (float)dfm_dot(offset, dfm_vec3_of(body->axes[m]));
        }
        coupling[3][k] = (float)sum;
    }
}

typedef struct motion_step {
    const dfm_bake_motion *motion;
    uint32_t sweeps;
    bool is_alone;
} motion_step;

static void sum_bake_moments(const motion_step *step, dfm_bake_body *body,
                             dfm_bake_moments *moments) {
    const dfm_bake_frames *frames = step->motion->frames;
    const double lever = (double)frames->blocks.lever;
    const dfm_bake_row alone = {1, {(uint16_t)body->joint}, {1}};
    for (uint32_t i = 0; i < body->member_count; i++) {
        const dfm_bake_member member = body->members[i];
        const dfm_bake_row *row = step->is_alone ? &alone : &step->motion->rows[member.point];
        const dfm_vec3 p = dfm_bake_rest(frames->points, member.point);
        const dfm_vec3 n =
            lever > 0
                ? dfm_scale(dfm_vec3_of(frames->points->normals + 3 * (size_t)member.point), lever)
                : (dfm_vec3){0, 0, 0};
        const double terms[BAKE_MOMENTS] = {p.x * p.x + n.x * n.x,
                                            p.x * p.y + n.x * n.y,
                                            p.x * p.z + n.x * n.z,
                                            p.y * p.y + n.y * n.y,
                                            p.y * p.z + n.y * n.z,
                                            p.z * p.z + n.z * n.z,
                                            p.x,
                                            p.y,
                                            p.z,
                                            1};
        for (uint32_t k = 0; k < row->count; k++) {
            double *sums = moments[row->joints[k]].sums;
            if (sums[BAKE_MASS] == 0 && row->joints[k] != body->joint) {
                body->partners[body->partner_count++] = row->joints[k];
            }
            const double weight = (double)member.weight * (double)row->weights[k];
            DFM_ASSERT(weight > 0);
            DFM_UNROLL
            for (int m = 0; m < BAKE_MOMENTS; m++) {
                sums[m] += weight * terms[m];
            }
        }
    }
}

static void describe_bake_bodies(const void *context, deform_range range) {
    const motion_step *step = context;
    const dfm_bake_motion *motion = step->motion;
    for (size_t i = range.first; i < (size_t)range.first + range.count; i++) {
        dfm_bake_body *body = &motion->bodies[i];
        dfm_bake_moments *moments = motion->moments + i * motion->frames->capacity;
        body->members = motion->members + motion->starts[body->joint];
        body->member_count = motion->starts[body->joint + 1] - motion->starts[body->joint];
        body->partner_count = 0;
        sum_bake_moments(step, body, moments);
        place_bake_body(moments[body->joint].sums, body);
        moments[body->joint] = (dfm_bake_moments){{0}};
        for (uint32_t k = 0; k < body->partner_count; k++) {
            couple_bake_bodies(body, moments[body->partners[k]].sums, body->couplings[k]);
            moments[body->partners[k]] = (dfm_bake_moments){{0}};
        }
        motion->frames->kernels->bake->gather(&motion->frames->blocks, body);
    }
}

static void settle_bake_blocks(const void *context, deform_range range) {
    const motion_step *step = context;
    const dfm_bake_frames *frames = step->motion->frames;
    for (size_t block = range.first; block < (size_t)range.first + range.count; block++) {
        for (uint32_t sweep = 0; sweep < step->sweeps; sweep++) {
            frames->kernels->bake->settle(&frames->blocks, block, step->motion->bodies,
                                          frames->joint_count - frames->given_count);
        }
    }
}

static void run_motion_step(const motion_step *step) {
    const dfm_bake_frames *frames = step->motion->frames;
    const uint32_t found = frames->joint_count - frames->given_count;
    if (found > 0) {
        dfm_for_range(&frames->scheduler, (deform_range){0, found}, 2, describe_bake_bodies, step);
        dfm_for_range(&frames->scheduler, (deform_range){0, (uint32_t)frames->blocks.count},
                      16 / frames->kernels->lanes, settle_bake_blocks, step);
    }
}

void dfm_fit_bake_motion(const dfm_bake_motion *motion, uint32_t sweeps) {
    run_motion_step(&(motion_step){motion, sweeps, false});
}

void dfm_guess_bake_motion(const dfm_bake_motion *motion) {
    run_motion_step(&(motion_step){motion, 8, true});
}
