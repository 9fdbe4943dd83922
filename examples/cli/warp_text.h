/* A warp as text: a line `face i j u v` for each grid point of each quad and warped triangle. */
#ifndef CLI_WARP_TEXT_H
#define CLI_WARP_TEXT_H

#include "warp/subject.h"

/* Fails if the text would be too large. */
bool check_warp_text(const primitive *shape, const uint32_t grid[2], failure *why);

/* The points of the solver, or with `fitted` those of that clip's first frame. */
bool write_warp_text(const warp_subject *subject, const deform_warp_clip *fitted, const char *path,
                     failure *why);

#endif
