#include "crowd/methods.h"

#include "base/vectors.h"

#include <string.h>

static deform_status stand_in_for_dqs(const part *piece, stand_in *result, deform_error *error) {
    const primitive *shape = piece->shape;
    vec3s box[2];
    glms_aabb_invalidate(box);
    result->bulge = 1;
    for (size_t v = 0; v < shape->vertex_count; v++) {
        box[0] = glms_vec3_minv(box[0], vector_at(shape->positions, v));
        box[1] = glms_vec3_maxv(box[1], vector_at(shape->positions, v));
        double sum = 0;
        double squares = 0;
        for (size_t i = v * shape->influence_count; i < (v + 1) * shape->influence_count; i++) {
            sum += shape->weights[i];
            squares += (double)shape->weights[i] * shape->weights[i];
        }
        result->bulge = fmaxf(result->bulge, squares > 0 ? (float)(sum / sqrt(squares)) : 1);
    }
    result->reach = glms_vec3_distance(box[0], box[1]);
    const deform_skin_desc desc = {.size = sizeof desc,
                                   .vertex_count = shape->vertex_count,
                                   .joint_count = piece->rig->joint_count,
                                   .rest.positions.data = shape->positions,
                                   .influences = {.per_vertex = shape->influence_count,
                                                  .joints.data = shape->joints,
                                                  .weights.data = shape->weights}};
    return deform_skin_create(&desc, &result->skin, error);
}

#if defined(DEFORM_WITH_MOS)
/* At rest, with every control scaled to 0, a vertex falls to where its offset starts. */
static deform_status find_longest_offset(const part *piece, uint32_t control_count, arena *scratch,
                                         float *longest, deform_error *error) {
    float *palette = NEW(scratch, float, 16 * (size_t)piece->rig->joint_count);
    for (size_t j = 0; j < piece->rig->joint_count; j++) {
        memcpy(palette + 16 * j, GLM_MAT4_IDENTITY, sizeof(mat4));
    }
    const deform_mos_pose_job pose = {.size = sizeof pose,
                                      .palette = palette,
                                      .frames = piece->binding.frames,
                                      .adjustments =
                                          NEW(scratch, deform_mos_adjustment, control_count)};
    float *starts = NEW(scratch, float, 3 * (size_t)piece->shape->vertex_count);
    const deform_skin_job job = {
        .size = sizeof job, .palette = pose.frames, .output.positions.data = starts};
    const deform_status status = deform_mos_pose(piece->binding.mos, &pose, error);
    if (status || deform_mos_evaluate(piece->binding.mos, &job, error)) {
        return error->status;
    }
    for (size_t v = 0; v < piece->shape->vertex_count; v++) {
        *longest = fmaxf(*longest, glms_vec3_distance(vector_at(piece->shape->positions, v),
                                                      vector_at(starts, v)));
    }
    return DEFORM_OK;
}

/* The controls themselves, as vertices that their joints carry. */
static deform_status stand_in_for_mos(const part *piece, stand_in *result, deform_error *error) {
    deform_mos_info info = {.size = sizeof info};
    deform_mos_get_info(piece->binding.mos, &info, NULL);
    arena scratch = {0};
    float *weights = NEW(&scratch, float, info.control_count);
    float knuckle = 0;
    for (uint32_t c = 0; c < info.control_count; c++) {
        weights[c] = 1;
        knuckle = fmaxf(knuckle, fabsf(info.controls[c].knuckle));
    }
    const deform_skin_desc desc = {
        .size = sizeof desc,
        .vertex_count = info.control_count,
        .joint_count = piece->rig->joint_count,
        .rest.positions = {info.controls->position, sizeof *info.controls},
        .influences = {.per_vertex = 1,
                       .joints = {&info.controls->joint, sizeof *info.controls},
                       .weights.data = weights}};
    const deform_status status =
        find_longest_offset(piece, info.control_count, &scratch, &result->reach, error);
    const bool failed = status || deform_skin_create(&desc, &result->skin, error);
    result->reach += 2 * knuckle;
    arena_release(&scratch);
    return failed ? error->status : DEFORM_OK;
}
#endif

deform_status make_stand_in(const part *piece, stand_in *result, deform_error *error) {
    *result = (stand_in){0};
#if defined(DEFORM_WITH_MOS)
    if (piece->binding.mos) {
        return stand_in_for_mos(piece, result, error);
    }
#endif
    return piece->binding.dqs ? stand_in_for_dqs(piece, result, error) : DEFORM_OK;
}

uint32_t part_frame_count(const part *piece) {
#if defined(DEFORM_WITH_MOS)
    if (piece->binding.mos) {
        return deform_mos_frame_count(piece->binding.mos);
    }
#endif
    return deform_dqs_frame_count(piece->binding.dqs) +
           deform_links_frame_count(piece->binding.links);
}

/* Over all joints, upper limits on how much a matrix lengthens a vector, and on how far its stretch
 * is from none. Both follow from Gershgorin's discs around the squared stretch. */
typedef struct stretch_limits {
    float scale, strain;
} stretch_limits;

static stretch_limits limit_stretch(const part *piece) {
    float most = 0;
    float least = 1;
    bool mirrors = false;
    for (size_t j = 0; j < piece->rig->joint_count; j++) {
        const float *matrix = piece->palette + 16 * j;
        const vec3s axes[3] = {vector_at(matrix, 0), vector_at(matrix + 4, 0),
                               vector_at(matrix + 8, 0)};
        for (int k = 0; k < 3; k++) {
            const float radius = fabsf(glms_vec3_dot(axes[k], axes[(k + 1) % 3])) +
                                 fabsf(glms_vec3_dot(axes[k], axes[(k + 2) % 3]));
            most = glm_max(most, glms_vec3_norm2(axes[k]) + radius);
            least = glm_min(least, glms_vec3_norm2(axes[k]) - radius);
        }
        mirrors |= glms_vec3_dot(axes[0], glms_vec3_cross(axes[1], axes[2])) < 0;
    }
    const float scale = sqrtf(most);
    return (stretch_limits){scale,
                            mirrors ? scale + 1 : fmaxf(scale - 1, 1 - sqrtf(fmaxf(least, 0)))};
}

/* If its joints alone would take a vertex to the points y, dual quaternions take it to
 * sum(w y q) / sum(w q). So it stays within `bulge` times the radius of any ball around those
 * points. Stretches are blended first, which moves each point by at most `slip`. */
static void pad_for_dqs(const part *piece, const stand_in *other, float margin, deform_box *box) {
    const float slip = 2 * limit_stretch(piece).strain * (other->reach + margin);
    const float radius = other->bulge * (glm_vec3_distance(box->min, box->max) / 2 + slip);
    vec3 center;
    glm_vec3_center(box->min, box->max, center);
    glm_vec3_subs(center, radius, box->min);
    glm_vec3_adds(center, radius, box->max);
}

/* A vertex is a mix of the controls, plus its offset, turned and stretched. */
static void pad_for_mos(const part *piece, const stand_in *other, float margin, deform_box *box) {
    const float padding = limit_stretch(piece).scale * (other->reach + margin);
    glm_vec3_subs(box->min, padding, box->min);
    glm_vec3_adds(box->max, padding, box->max);
}

deform_status bound_part(const part *piece, const stand_in *other, float margin, deform_box *bounds,
                         deform_error *error) {
    const skinner *binding = &piece->binding;
    deform_skin_bounds_job job = {
        .size = sizeof job, .palette = piece->palette, .margin = margin, .bounds = bounds};
    if (binding->linear) {
        return deform_skin_bounds(binding->linear, &job, error);
    }
    if (binding->links) {
        const deform_frames_job pose = {sizeof pose, piece->palette, binding->frames};
        const deform_status status = deform_links_pose(binding->links, &pose, error);
        job.palette = binding->frames;
        return status ? status : deform_skin_bounds(deform_links_skin(binding->links), &job, error);
    }
    const deform_status status = deform_skin_bounds(other->skin, &job, error);
    if (status == DEFORM_OK) {
        (binding->dqs ? pad_for_dqs : pad_for_mos)(piece, other, margin, bounds);
    }
    return status;
}

deform_status skin_part(const part *piece, deform_skin_job job, deform_error *error) {
    const skinner *binding = &piece->binding;
    if (binding->links) { /* Its frames were made for the bounds. */
        job.palette = binding->frames;
        return deform_skin_evaluate(deform_links_skin(binding->links), &job, error);
    }
    job.palette = piece->palette;
    return skinner_evaluate(binding, job, error);
}
