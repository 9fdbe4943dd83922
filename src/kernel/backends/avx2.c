#include "kernel/target.h"

#if defined(DFM_TARGET_X86_64)
#include "kernel/wide/avx2.h"

#include "kernel/kernels/all.h"

const dfm_kernels dfm_kernels_avx2 = DFM_KERNEL_TABLE(DEFORM_BACKEND_AVX2);
#endif
