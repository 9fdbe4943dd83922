#ifndef DFM_CPU_X86_H
#define DFM_CPU_X86_H

#include "kernel/target.h"

/* SSE2, AVX2 or AVX512: the widest that both the processor and the operating system support. */
deform_backend dfm_x86_best_backend(void);

#endif
