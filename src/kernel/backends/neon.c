#include "kernel/target.h"

#if defined(DFM_TARGET_AARCH64)
#include "kernel/wide/neon.h"

#include "kernel/kernels/all.h"

const dfm_kernels dfm_kernels_neon = DFM_KERNEL_TABLE(DEFORM_BACKEND_NEON);
#endif
