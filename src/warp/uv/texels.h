/* Which texels each triangle shows, now that the texture has slid. */
#ifndef DFM_UV_TEXELS_H
#define DFM_UV_TEXELS_H

#include "warp/uv/patch.h"

/* Moves the system's `texels` toward what the shifts now give, by `share` of the way. */
void dfm_uv_sample_texels(const dfm_uv_instance *instance, float share);

#endif
