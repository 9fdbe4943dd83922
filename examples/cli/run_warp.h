/* What `deform run` writes for a rig that has a warp. */
#ifndef CLI_RUN_WARP_H
#define CLI_RUN_WARP_H

#include "posed_output.h"
#include "rig/player.h"

/* A picture with the warped texture, a mesh with the corrected UVs, or the grid as text. */
bool write_rig_warp(const posed_output *output, const rig_player *player, const char *path,
                    failure *why);

#endif
