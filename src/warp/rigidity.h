/* From the host's rigidity maps to the stiffness of a face's cells. */
#ifndef DFM_RIGIDITY_H
#define DFM_RIGIDITY_H

#include "warp/warp.h"

/* Checks a map for a warp that knows its mesh's counts, and resolves its defaults. Of face grids,
 * those of `faces` are checked, or with NULL all. */
deform_status dfm_read_rigidity(const deform_warp *warp, const deform_rigidity *given,
                                const uint32_t *faces, uint32_t face_count,
                                deform_rigidity *rigidity, deform_error *error);

/* Whether any of the warp's grid points would be more rigid than `threshold` on a face. */
bool dfm_is_face_rigid(const deform_warp *warp, const deform_rigidity *rigidity,
                       const dfm_polygons *mesh, uint32_t face, float threshold);

/* Samples every warped face, and marks those that change. */
void dfm_sample_rigidity(const deform_warp *warp, const deform_rigidity *rigidity);

#endif
