/* A pose's frames, in the layout that docs/shaders.md gives. */
#include <deform/shader.h>

#include "figure/figure.h"
#include "shader/support.h"
#include "skin/calls.h"

enum { MATRIX_TEXELS = 4, JOINT_TEXELS = 5, CONTROL_TEXELS = 6 };

/* These return the place of the next texel. */
static float *put_texel(float *to, const float xyz[3], float w) {
    memcpy(to, xyz, 3 * sizeof *to);
    to[3] = w;
    return to + 4;
}

static float *put_quaternion(float *to, const float q[4]) {
    return put_texel(to, q, q[3]);
}

static deform_status read_texels_job(const deform_shader_texels_job *job, uint32_t texel_count,
                                     deform_shader_texels_job *own, deform_error *error) {
    DFM_TRY(dfm_read_struct(own, sizeof *own, job, "job", error));
    DFM_TRY(dfm_require_array(own->frames, texel_count, "frames", error));
    DFM_TRY(dfm_require_array(own->texels, texel_count, "texels", error));
    return texel_count > 0 && own->texels == own->frames
               ? DFM_INVALID(error, "texels: the same array as frames")
               : DEFORM_OK;
}

uint32_t deform_dqs_texel_count(const deform_dqs *dqs) {
    return dqs ? 1 + JOINT_TEXELS * dqs->joint_count : 0;
}

deform_status deform_dqs_shader_texels(const deform_dqs *dqs, const deform_shader_texels_job *job,
                                       deform_error *error) {
    deform_shader_texels_job own;
    DFM_TRY(dfm_check_dqs_for_shader(dqs, error));
    DFM_TRY(read_texels_job(job, deform_dqs_texel_count(dqs), &own, error));
    DFM_TRY(dfm_choose_frames(&own.frames, own.frames, dfm_dqs_stamp(dqs), error));
    const dfm_dqs_arguments pose =
        dfm_dqs_call(dqs, own.frames, DEFORM_NORMALS_BLENDED).arguments.dqs;
    /* Joints that are not strained all have one handedness, which their scale tells. */
    const bool is_strained = pose.turned_axes != NULL;
    const unsigned hands = is_strained ? pose.hands : dfm_hand_bit(0);
    const float lowest = hands & dfm_hand_bit(-1) ? -1.0f : hands & dfm_hand_bit(0) ? 0.0f : 1.0f;
    const float highest = hands & dfm_hand_bit(1) ? 1.0f : hands & dfm_hand_bit(0) ? 0.0f : -1.0f;
    float *to = put_texel(
        own.texels, (float[]){is_strained ? 1.0f : 0.0f, is_strained ? 1 : pose.scale, lowest},
        highest);
    for (size_t j = 0; j < dqs->joint_count; j++) {
        const float *motion = pose.duals + DFM_FRAME_FLOATS * j;
        const float *matrix = pose.palette + DFM_FRAME_FLOATS * j;
        to = put_quaternion(to, motion);
        to = put_quaternion(to, motion + 4);
        to = put_texel(to, matrix, is_strained ? motion[DFM_MOTION_HAND] : 0);
        to = put_texel(to, matrix + 4, 0);
        to = put_texel(to, matrix + 8, 0);
    }
    return DEFORM_OK;
}

#if defined(DEFORM_WITH_MOS)
uint32_t deform_mos_texel_count(const deform_mos *mos) {
    return mos ? 1 + CONTROL_TEXELS * mos->control_count : 0;
}

deform_status deform_mos_shader_texels(const deform_mos *mos, const deform_shader_texels_job *job,
                                       deform_error *error) {
    deform_shader_texels_job own;
    DFM_TRY(dfm_check_mos_for_shader(mos, error));
    DFM_TRY(read_texels_job(job, deform_mos_texel_count(mos), &own, error));
    DFM_TRY(dfm_choose_frames(&own.frames, own.frames, dfm_mos_stamp(mos), error));
    const dfm_mos_arguments pose =
        dfm_mos_call(mos, own.frames, DEFORM_NORMALS_BLENDED).arguments.mos;
    const float scaling[DFM_FRAME_FLOATS] = {[0] = pose.scale, [5] = pose.scale, [10] = pose.scale};
    float *to = put_texel(own.texels,
                          (float[]){pose.matrices || pose.twists ? 1.0f : 0.0f, pose.scale, 0}, 0);
    for (size_t c = 0; c < mos->control_count; c++) {
        const float *frame = pose.frames + DFM_FRAME_FLOATS * c;
        const float *stretch = pose.matrices ? pose.matrices + DFM_FRAME_FLOATS * c : scaling;
        float pivot[3];
        dfm_vec3_store(pivot, dfm_mos_pivot(mos, c));
        to = put_quaternion(to, frame + DFM_MOS_ROTATION);
        to = put_texel(to, frame + DFM_MOS_POSITION, 0);
        to = put_texel(to, pivot, 0);
        for (size_t axis = 0; axis < 3; axis++) {
            to = put_texel(to, stretch + 4 * axis, frame[DFM_MOS_TWIST + axis]);
        }
    }
    return DEFORM_OK;
}
#endif

uint32_t deform_figure_texel_count(const deform_figure *figure) {
#if defined(DEFORM_WITH_MOS)
    if (figure && figure->mos) {
        return deform_mos_texel_count(figure->mos);
    }
#endif
    return figure && figure->dqs ? deform_dqs_texel_count(figure->dqs)
                                 : MATRIX_TEXELS * deform_figure_frame_count(figure);
}

deform_status deform_figure_shader_texels(const deform_figure *figure,
                                          const deform_shader_texels_job *job,
                                          deform_error *error) {
    deform_shader_texels_job own;
    DFM_TRY(dfm_require(figure, "figure", error));
#if defined(DEFORM_WITH_MOS)
    if (figure->mos) {
        return deform_mos_shader_texels(figure->mos, job, error);
    }
#endif
    if (figure->dqs) {
        return deform_dqs_shader_texels(figure->dqs, job, error);
    }
    const uint32_t count = deform_figure_texel_count(figure);
    DFM_TRY(read_texels_job(job, count, &own, error));
    DFM_TRY(dfm_choose_figure_frames(figure, &own.frames, own.frames, error));
    float *to = own.texels;
    for (size_t column = 0; column < count; column++) {
        to = put_texel(to, own.frames + 4 * column, column % 4 == 3 ? 1.0f : 0.0f);
    }
    return DEFORM_OK;
}
