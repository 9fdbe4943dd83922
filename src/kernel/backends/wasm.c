#include "kernel/target.h"

#if defined(DFM_TARGET_WASM_SIMD)
#include "kernel/wide/wasm.h"

#include "kernel/kernels/all.h"

const dfm_kernels dfm_kernels_wasm = DFM_KERNEL_TABLE(DEFORM_BACKEND_WASM);
#endif
