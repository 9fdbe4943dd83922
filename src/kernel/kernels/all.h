/* Every kernel. A file in backends/ includes one wide-float layer and then this header. */
#ifndef DFM_KERNELS_ALL_H
#define DFM_KERNELS_ALL_H

#include "kernel/kernels/bake_bodies.h"
#include "kernel/kernels/dqs.h"
#include "kernel/kernels/follow.h"
#include "kernel/kernels/joints.h"
#include "kernel/kernels/lattice.h"
#include "kernel/kernels/layers.h"
#include "kernel/kernels/mesh.h"
#include "kernel/kernels/morph.h"
#include "kernel/kernels/motions.h"
#include "kernel/kernels/palette.h"
#include "kernel/kernels/proxies.h"
#include "kernel/kernels/skin.h"

#if defined(DEFORM_WITH_MOS)
#include "kernel/kernels/mos.h"
#define DFM_MOS_KERNEL mos_kernel
#else
#define DFM_MOS_KERNEL NULL
#endif

#if defined(DEFORM_WITH_WARP)
#include "kernel/kernels/warp_fit.h"
#include "kernel/kernels/warp_levels.h"
#include "kernel/kernels/warp_play.h"
#include "kernel/kernels/warp_uv.h"
static const dfm_warp_kernels warp_kernels = {.predict = predict_kernel,
                                              .project = project_kernel,
                                              .relax = relax_kernel,
                                              .pass_down = pass_down_kernel,
                                              .pass_up = pass_up_kernel,
                                              .coarsen = coarsen_kernel,
                                              .constrain_areas = constrain_areas_kernel,
                                              .sum_rows = sum_rows_kernel,
                                              .transpose = transpose_kernel,
                                              .play = play_kernel};
#define DFM_WARP_KERNELS (&warp_kernels)
#define DFM_UV_KERNELS (&uv_kernels)
#else
#define DFM_WARP_KERNELS NULL
#define DFM_UV_KERNELS NULL
#endif

#define DFM_KERNEL_TABLE(id)                                                                       \
    {                                                                                              \
        .backend = (id), .lanes = WIDE_LANES, .frames_are_finite = frames_are_finite,              \
        .palette = palette_kernel, .motions = motions_kernel, .skin = skin_kernel,                 \
        .morph = morph_kernel, .dqs = dqs_kernel, .mos = DFM_MOS_KERNEL, .mix = mix_kernel,        \
        .transform = transform_kernel, .coil = coil_kernel, .proxy = &proxy_kernels,               \
        .frames = &frame_kernels, .lattice = &lattice_kernels, .mesh = &mesh_kernels,              \
        .joints = &joint_kernels, .bake = &bake_kernels, .warp = DFM_WARP_KERNELS,                 \
        .uv = DFM_UV_KERNELS                                                                       \
    }

#endif
