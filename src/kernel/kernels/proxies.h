/* A proxy's live frames as motions from its reference, with a frame in each lane. */
#ifndef DFM_KERNELS_PROXIES_H
#define DFM_KERNELS_PROXIES_H

#include "kernel/dispatch.h"
#include "kernel/kernels/frame.h"

static void proxy_kernel(const float *references, float *frames, size_t count) {
    const wide zero = wide_set(0);
    for (size_t first = 0; first < count; first += WIDE_LANES) {
        wide_frame both[2];
        DFM_UNROLL
        for (size_t k = 0; k < 2; k++) {
            DFM_UNROLL
            for (size_t lane = 0; lane < WIDE_LANES; lane++) {
                load_frame_of_lane(&both[k], lane,
                                   (k == 0 ? references : frames) +
                                       DFM_FRAME_FLOATS * (first + lane));
            }
            transpose_frames(&both[k]);
        }
        const wide is_flat = both[0].at[3];
        const wide_affine reference = frame_as_matrix(&both[0]);
        wide_affine live = frame_as_matrix(&both[1]);
        live.z = wide3_normalize(wide3_cross(live.x, live.y), (wide3){zero, zero, zero});
        wide_affine m = {transform_direction(&live, reference.x),
                         transform_direction(&live, reference.y),
                         transform_direction(&live, reference.z), live.origin};
        m.x.x = wide_add(m.x.x, is_flat);
        m.y.y = wide_add(m.y.y, is_flat);
        m.z.z = wide_add(m.z.z, is_flat);
        const wide3 origin = transform_point(&m, wide3_scale(reference.origin, wide_set(-0.5f)));
        wide_frame motions = {{m.x.x, m.x.y, m.x.z, zero, m.y.x, m.y.y, m.y.z, zero, m.z.x, m.z.y,
                               m.z.z, zero, origin.x, origin.y, origin.z, zero}};
        transpose_frames(&motions);
        DFM_UNROLL
        for (size_t lane = 0; lane < WIDE_LANES; lane++) {
            store_frame_of_lane(&motions, lane, frames + DFM_FRAME_FLOATS * (first + lane));
        }
    }
}

#endif
