/* Every kernel. A file in backends/ includes one wide-float layer and then this header. */
#ifndef DFM_KERNELS_ALL_H
#define DFM_KERNELS_ALL_H

#include "kernel/kernels/morph.h"
#include "kernel/kernels/skin.h"

#define DFM_KERNEL_TABLE(id)                                                                       \
    { .backend = (id), .lanes = WIDE_LANES, .skin = skin_kernel, .morph = morph_kernel }

#endif
