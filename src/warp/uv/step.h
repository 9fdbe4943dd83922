/* One step of a patch toward what its constraints ask. */
#ifndef DFM_UV_STEP_H
#define DFM_UV_STEP_H

#include "warp/uv/patch.h"

/* Moves the shifts, and flips no triangle. Returns the residual before the step: the strain that it
 * sought to change, as a root mean square weighted by stiffness. */
float dfm_uv_step(const dfm_uv_kernels *kernels, const dfm_uv_instance *instance);

/* Takes that share off the shifts, and flips no triangle. */
void dfm_uv_ease_back(const dfm_uv_kernels *kernels, const dfm_uv_instance *instance, float share);

#endif
