/* Pictures of a texture warp, drawn as a game would: by playing a clip backwards for each pixel. */
#ifndef WARP_PANELS_H
#define WARP_PANELS_H

#include "render/picture.h"
#include "warp/strain.h"

/* Rest, plain and corrected; then the rigidity map, and the strain of plain and corrected. */
enum { WARP_PANELS = 6 };

typedef struct warp_view {
    const warp_subject *subject;
    const deform_warp_clip *clip; /* Its first frame has the present pose. NULL without a grid. */
    strain_summary strain;
    bool is_textured; /* If not, the rigidity map stands in for a texture. */
} warp_view;

/* Whether any of the shape would be drawn with a texture. */
bool shows_texture(const picture *description, const primitive *shape);

/* `view` must last as long as the panels. */
const panel *warp_panels(const warp_view *view, arena *memory);

#endif
