#include "kernel/target.h"

#if defined(DFM_TARGET_X86_64)
#include "kernel/wide/sse2.h"

#include "kernel/kernels/all.h"

const dfm_kernels dfm_kernels_sse2 = DFM_KERNEL_TABLE(DEFORM_BACKEND_SSE2);
#endif
