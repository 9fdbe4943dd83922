/* Drawing one panel's model. */
#ifndef RENDER_VIEW_H
#define RENDER_VIEW_H

#include "render/stage.h"

typedef struct viewport {
    int left, top, width, height;
} viewport;

/* `camera` projects to pixels from the viewport's corner. */
void draw_view(const stage *set, const projection *camera, viewport area, image *canvas);

#endif
