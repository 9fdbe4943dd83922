/* Every kernel. A file in backends/ includes one wide-float layer and then this header. */
#ifndef DFM_KERNELS_ALL_H
#define DFM_KERNELS_ALL_H

#include "kernel/kernels/dqs.h"
#include "kernel/kernels/layers.h"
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

#define DFM_KERNEL_TABLE(id)                                                                       \
    {                                                                                              \
        .backend = (id), .lanes = WIDE_LANES, .frames_are_finite = frames_are_finite,              \
        .palette = palette_kernel, .motions = motions_kernel, .skin = skin_kernel,                 \
        .morph = morph_kernel, .dqs = dqs_kernel, .mos = DFM_MOS_KERNEL, .mix = mix_kernel,        \
        .transform = transform_kernel, .coil = coil_kernel, .proxy = proxy_kernel                  \
    }

#endif
