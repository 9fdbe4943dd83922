#include <deform/skeleton.h>

#include "core/status.h"
#include "core/view.h"
#include "geometry/hierarchy.h"

#include <cglm/cglm.h>

struct deform_skeleton {
    dfm_pool memory;
    uint32_t joint_count;
    uint32_t *order;
    int32_t *parents;
};

/* The host's matrices have no alignment, and cglm's do. */
DFM_INLINE void load_matrix(const float *matrices, size_t index, mat4 matrix) {
    memcpy(matrix, matrices + 16 * index, sizeof(mat4));
}

/* Takes both last rows to be 0 0 0 1, as the kernels do. */
DFM_INLINE void store_product(float *matrices, size_t index, mat4 left, mat4 right) {
    float *product = matrices + 16 * index;
    DFM_UNROLL
    for (size_t c = 0; c < 4; c++) {
        vec4 column;
        glm_vec4_scale(left[0], right[c][0], column);
        glm_vec4_muladds(left[1], right[c][1], column);
        glm_vec4_muladds(left[2], right[c][2], column);
        if (c == 3) {
            glm_vec4_add(column, left[3], column);
        }
        memcpy(product + 4 * c, column, sizeof column);
        product[4 * c + 3] = c == 3 ? 1.0f : 0.0f;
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

static void compose(const deform_transform *transform, mat4 matrix) {
    versor rotation;
    memcpy(rotation, transform->rotation, sizeof rotation);
    /* Dividing first keeps the squares in range. glm_quat_mat4 wants unit length. */
    glm_vec4_divs(rotation, largest_component(rotation), rotation);
    glm_vec4_divs(rotation, glm_vec4_norm(rotation), rotation);
    glm_quat_mat4(rotation, matrix);
    for (int axis = 0; axis < 3; axis++) {
        glm_vec4_scale(matrix[axis], transform->scale[axis], matrix[axis]);
        matrix[3][axis] = transform->translation[axis];
    }
}

deform_status deform_transform_to_matrix(const deform_transform *transform, float matrix[16],
                                         deform_error *error) {
    DFM_TRY(check_transforms(transform, 1, "transform", error));
    DFM_TRY(dfm_require(matrix, "matrix", error));
    mat4 composed;
    compose(transform, composed);
    memcpy(matrix, composed, sizeof composed);
    return DEFORM_OK;
}

static deform_status build(const deform_skeleton_desc *desc, dfm_pool *pool,
                           deform_skeleton **result, deform_error *error) {
    uint32_t *order = NULL;
    DFM_TRY(dfm_order_joints(desc->parents, desc->joint_count, pool, &order, error));
    int32_t *parents = DFM_NEW(pool, int32_t, desc->joint_count);
    deform_skeleton *skeleton = DFM_NEW(pool, deform_skeleton, 1);
    if (!parents || !skeleton) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t j = 0; j < desc->joint_count; j++) {
        parents[j] = desc->parents[j];
    }
    *skeleton = (deform_skeleton){*pool, desc->joint_count, order, parents};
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
    return dfm_builder_end(&builder, build(&own, &builder.kept, skeleton, error));
}

void deform_skeleton_destroy(deform_skeleton *skeleton) {
    if (skeleton) {
        dfm_pool_release(&skeleton->memory);
    }
}

static deform_status check_pose(const deform_skeleton_job *job, uint32_t joint_count,
                                deform_error *error) {
    if (!job->local_transforms == !job->local_matrices) {
        return DFM_INVALID(error, "job: set either local_transforms or local_matrices");
    }
    DFM_TRY(dfm_require(job->world, "world", error));
    DFM_TRY(dfm_check_floats(job->root, 16, job->root ? 1 : 0, "root", error));
    if (job->local_transforms) {
        return check_transforms(job->local_transforms, joint_count, "local_transforms", error);
    }
    return dfm_check_floats(job->local_matrices, 16, joint_count, "local_matrices", error);
}

deform_status deform_skeleton_evaluate(const deform_skeleton *skeleton,
                                       const deform_skeleton_job *job, deform_error *error) {
    deform_skeleton_job own;
    DFM_TRY(dfm_require(skeleton, "skeleton", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    if (skeleton->joint_count == 0) {
        return DEFORM_OK;
    }
    DFM_TRY(check_pose(&own, skeleton->joint_count, error));
    mat4 root = GLM_MAT4_IDENTITY_INIT;
    if (own.root) {
        load_matrix(own.root, 0, root);
    }
    for (uint32_t i = 0; i < skeleton->joint_count; i++) {
        const uint32_t joint = skeleton->order[i];
        const int32_t parent = skeleton->parents[joint];
        mat4 local;
        mat4 above;
        if (own.local_transforms) {
            compose(&own.local_transforms[joint], local);
        } else {
            load_matrix(own.local_matrices, joint, local);
        }
        load_matrix(parent < 0 ? root[0] : own.world, parent < 0 ? 0 : (size_t)parent, above);
        store_product(own.world, joint, above, local);
    }
    return DEFORM_OK;
}
