#include "kernel/wide/scalar.h"

#include "kernel/kernels/all.h"

const dfm_kernels dfm_kernels_scalar = DFM_KERNEL_TABLE(DEFORM_BACKEND_SCALAR);
