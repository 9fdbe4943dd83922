/* The inside of a deform_uv_warp. */
#ifndef DFM_UV_STATE_H
#define DFM_UV_STATE_H

#include "core/containers/lists.h"
#include "warp/uv/cut.h"

#include <deform/warp_uv.h>

struct deform_uv_warp {
    dfm_pool memory;
    const dfm_kernels *kernels;
    uint32_t vertex_count, uv_count, face_count;
    bool has_corner_uvs;
    float fine_share;
    float *rest_uvs;
    dfm_uv_patches patches;
    /* For each node of each patch in turn, the host's UVs that it stands for. */
    dfm_lists uvs_of_node;
    bool *is_face_moving;
    /* Only the bytes behind these ever change. They are NULL in a binding that instances share. */
    void *state, *work;
};

/* deform_uv_warp_create, but with `is_shared` each instance brings its own state and work. */
deform_status dfm_create_uv_warp(const deform_uv_warp_desc *desc, bool is_shared,
                                 deform_uv_warp **warp, deform_error *error);

/* deform_uv_warp_solve in an instance's memory. With `reset`, the state may have any content. */
deform_status dfm_solve_uv_warp(const deform_uv_warp *warp, void *state, void *work,
                                const deform_warp_solve_job *job, deform_error *error);

/* deform_uv_warp_get_uvs of an instance's state, or with NULL of one at rest. */
deform_status dfm_get_warped_uvs(const deform_uv_warp *warp, void *state, deform_buffer uvs,
                                 deform_error *error);

#endif
