/* Anti-aliased labels from a built-in stroke font, so that no font file is needed. */
#ifndef RENDER_LETTERING_H
#define RENDER_LETTERING_H

#include "render/image.h"

typedef struct text_style {
    float center_x;
    float baseline;
    float cap_height; /* Text that would be wider than `max_width` is drawn smaller. */
    float max_width;
    vec3s color; /* sRGB. */
} text_style;

/* Draws one line of UTF-8. Characters other than ASCII and the degree sign show as '?'. */
void draw_text(image *canvas, const char *text, text_style style);

#endif
