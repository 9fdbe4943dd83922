#include <deform/skeleton.h>

#include "core/containers/lists.h"
#include "core/status.h"
#include "core/view.h"
#include "geometry/hierarchy.h"
#include "kernel/tables/joint_kernels.h"

#include <cglm/cglm.h>

typedef struct skeleton_step {
    uint32_t joint;
    int32_t parent;
} skeleton_step;

struct deform_skeleton {
    dfm_pool memory;
    const dfm_kernels *kernels;
    uint32_t joint_count;
    skeleton_step *steps; /* By depth, so that a step seldom waits for the one before it. */
};

/* In place. The last row of `left` is 0 0 0 1, and that of `matrix` is taken to be. Compilers
 * make one vector of each column. */
DFM_INLINE void multiply_from_left(const float *left, float *matrix) {
    float axes[4][4];
    DFM_UNROLL
    for (size_t c = 0; c < 4; c++) {
        memcpy(axes[c], left + 4 * c, sizeof axes[c]);
    }
    DFM_UNROLL
    for (size_t c = 0; c < 4; c++) {
        float given[4];
        float product[4];
        memcpy(given, matrix + 4 * c, sizeof given);
        for (size_t row = 0; row < 4; row++) {
            const float sum =
                axes[0][row] * given[0] + axes[1][row] * given[1] + axes[2][row] * given[2];
            product[row] = c == 3 ? sum + axes[3][row] : sum;
        }
        memcpy(matrix + 4 * c, product, sizeof product);
    }
}

static float largest_component(const float rotation[4]) {
    return glm_max(glm_max(fabsf(rotation[0]), fabsf(rotation[1])),
                   glm_max(fabsf(rotation[2]), fabsf(rotation[3])));
}

static deform_status check_transforms(const deform_transform *transforms, uint32_t count,
                                      const char *name, deform_error *error) {
    _Static_assert(sizeof *transforms == 10 * sizeof(float), "a transform is ten floats");
    DFM_TRY(dfm_check_floats((const float *)transforms, 10, count, name, error));
    for (uint32_t j = 0; j < count; j++) {
        if (largest_component(transforms[j].rotation) < FLT_MIN) {
            return DFM_INVALID(error, "%s[%u].rotation: zero; no rotation is 0, 0, 0, 1", name, j);
        }
    }
    return DEFORM_OK;
}

/* Says what check_transforms does, but not why, and much sooner. */
static bool are_sound(const dfm_kernels *kernels, const deform_transform *transforms,
                      uint32_t count) {
    const float *values = (const float *)transforms;
    const size_t total = DFM_TRANSFORM_FLOATS * (size_t)count;
    if (total < 16 || !kernels->frames_are_finite(values, total / 16) ||
        !kernels->frames_are_finite(values + total - 16, 1)) {
        return false;
    }
    for (const deform_transform *each = transforms; each < transforms + count; each++) {
        if (fabsf(each->rotation[3]) < FLT_MIN && largest_component(each->rotation) < FLT_MIN) {
            return false;
        }
    }
    return true;
}

deform_status deform_transform_to_matrix(const deform_transform *transform, float matrix[16],
                                         deform_error *error) {
    DFM_TRY(check_transforms(transform, 1, "transform", error));
    DFM_TRY(dfm_require(matrix, "matrix", error));
    dfm_kernels_scalar.joints->compose((const float *)transform, 1, matrix);
    return DEFORM_OK;
}

static deform_status build(const deform_skeleton_desc *desc, dfm_builder *builder,
                           deform_skeleton **result, deform_error *error) {
    const uint32_t count = desc->joint_count;
    const dfm_kernels *kernels = NULL;
    uint32_t *order = NULL;
    DFM_TRY(dfm_check_reserved(desc->reserved, error));
    DFM_TRY(dfm_choose_kernels(desc->backend, &kernels, error));
    DFM_TRY(dfm_order_joints(desc->parents, count, &builder->scratch, &order, error));
    uint32_t *depths = DFM_NEW(&builder->scratch, uint32_t, count);
    skeleton_step *steps = DFM_NEW(&builder->kept, skeleton_step, count);
    deform_skeleton *skeleton = DFM_NEW(&builder->kept, deform_skeleton, 1);
    if (!depths || !steps || !skeleton) {
        return DFM_NO_MEMORY(error);
    }
    for (const uint32_t *joint = order; joint < order + count; joint++) {
        depths[*joint] = desc->parents[*joint] < 0 ? 0 : depths[desc->parents[*joint]] + 1;
    }
    dfm_lists by_depth;
    if (!dfm_lists_by_key(&by_depth, count, depths, count, &builder->scratch)) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t i = 0; i < count; i++) {
        steps[i] = (skeleton_step){by_depth.items[i], desc->parents[by_depth.items[i]]};
        DFM_ASSERT(i == 0 || depths[steps[i - 1].joint] <= depths[steps[i].joint]);
    }
    *skeleton = (deform_skeleton){
        .memory = builder->kept, .kernels = kernels, .joint_count = count, .steps = steps};
    *result = skeleton;
    return DEFORM_OK;
}

deform_status deform_skeleton_create(const deform_skeleton_desc *desc, deform_skeleton **skeleton,
                                     deform_error *error) {
    deform_skeleton_desc own;
    dfm_builder builder;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require(skeleton, "skeleton", error));
    DFM_TRY(dfm_builder_begin(&builder, &own.allocator, error));
    return dfm_builder_end(&builder, build(&own, &builder, skeleton, error));
}

void deform_skeleton_destroy(deform_skeleton *skeleton) {
    if (skeleton) {
        dfm_pool_release(&skeleton->memory);
    }
}

static deform_status check_pose(const deform_skeleton *skeleton, const deform_skeleton_job *job,
                                deform_error *error) {
    const uint32_t count = skeleton->joint_count;
    if (!job->local_transforms == !job->local_matrices) {
        return DFM_INVALID(error, "job: set either local_transforms or local_matrices");
    }
    DFM_TRY(dfm_require(job->world, "world", error));
    DFM_TRY(dfm_check_floats(job->root, 16, job->root ? 1 : 0, "root", error));
    if (job->local_transforms) {
        return are_sound(skeleton->kernels, job->local_transforms, count)
                   ? DEFORM_OK
                   : check_transforms(job->local_transforms, count, "local_transforms", error);
    }
    return dfm_check_matrices(skeleton->kernels, job->local_matrices, count, "local_matrices",
                              error);
}

deform_status deform_skeleton_evaluate(const deform_skeleton *skeleton,
                                       const deform_skeleton_job *job, deform_error *error) {
    deform_skeleton_job own;
    DFM_TRY(dfm_require(skeleton, "skeleton", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    if (skeleton->joint_count == 0) {
        return DEFORM_OK;
    }
    DFM_TRY(check_pose(skeleton, &own, error));
    float root[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    for (size_t c = 0; own.root && c < 4; c++) {
        memcpy(root + 4 * c, own.root + 4 * c, 3 * sizeof *root);
    }
    /* Put the local matrices in `world`, then multiply each by its parent's, parents first. */
    float *world = own.world;
    if (own.local_transforms) {
        skeleton->kernels->joints->compose((const float *)own.local_transforms,
                                           skeleton->joint_count, world);
    } else if (own.local_matrices != world) {
        memmove(world, own.local_matrices, sizeof root * skeleton->joint_count);
    }
    const skeleton_step *end = skeleton->steps + skeleton->joint_count;
    for (const skeleton_step *step = skeleton->steps; step < end; step++) {
        multiply_from_left(step->parent < 0 ? root : world + 16 * (size_t)step->parent,
                           world + 16 * (size_t)step->joint);
    }
    return DEFORM_OK;
}
