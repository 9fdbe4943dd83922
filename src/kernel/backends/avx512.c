#include "kernel/target.h"

#if defined(DFM_TARGET_X86_64)
#include "kernel/wide/avx512.h"

#include "kernel/kernels/all.h"

const dfm_kernels dfm_kernels_avx512 = DFM_KERNEL_TABLE(DEFORM_BACKEND_AVX512);
#endif
