#include "kernel/wide/sse2.h"

#include "kernel/kernels/all.h"

const dfm_kernels dfm_kernels_sse2 = DFM_KERNEL_TABLE(DEFORM_BACKEND_SSE2);
