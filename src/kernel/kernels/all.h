/* Every kernel. A file in backends/ includes one wide-float layer and then this header. */
#ifndef DFM_KERNELS_ALL_H
#define DFM_KERNELS_ALL_H

#include "kernel/kernels/morph.h"
#include "kernel/kernels/palette.h"
#include "kernel/kernels/skin.h"

#define DFM_KERNEL_TABLE(id)                                                                       \
    {                                                                                              \
        .backend = (id), .lanes = WIDE_LANES, .frames_are_finite = frames_are_finite,              \
        .palette = palette_kernel, .skin = skin_kernel, .morph = morph_kernel                      \
    }

#endif
