/* The texture warp's part in the targets. Without it in the build, these do nothing. */
#ifndef FUZZ_WARPS_H
#define FUZZ_WARPS_H

#include "fuzz/specimen.h"

/* Solves the specimen's warp for two poses, then fits, saves, loads and plays a clip of it. */
void check_warp(specimen *item, const deform_surface *surface);

/* Plays the clip if it loads. */
deform_status check_saved_clip(const deform_load_desc *desc);
deform_status check_saved_uv_clip(const deform_load_desc *desc);

#endif
