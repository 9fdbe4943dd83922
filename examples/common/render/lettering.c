#include "render/lettering.h"

#include "render/glyphs.h"

enum { CURVE_STEPS = 6, MAX_SEGMENTS = 96 };

static const float letter_gap = 2.5f;
static const float stroke_radius = 0.58f;

typedef struct outline {
    int count;
    vec2s from[MAX_SEGMENTS];
    vec2s to[MAX_SEGMENTS];
    float width;
} outline;

static const char *next_glyph(const char **text) {
    const unsigned char *bytes = (const unsigned char *)*text;
    do {
        ++*text;
    } while (((unsigned char)**text & 0xc0) == 0x80);
    if (bytes[0] == 0xc2 && bytes[1] == 0xb0) {
        return degree_glyph;
    }
    return glyphs[(bytes[0] >= ' ' && bytes[0] <= '~' ? bytes[0] : '?') - ' '];
}

static vec2s read_point(const char **strokes) {
    vec2s point;
    for (int k = 0; k < 2; k++) {
        const char digit = *(*strokes)++;
        point.raw[k] = (float)(digit <= '9' ? digit - '0' : digit - 'a' + 10);
    }
    return point;
}

static void line_to(outline *shape, vec2s *pen, vec2s point) {
    shape->from[shape->count] = *pen;
    shape->to[shape->count++] = point;
    shape->width = fmaxf(shape->width, fmaxf(pen->x, point.x));
    *pen = point;
}

static outline trace(const char *strokes) {
    outline shape = {.width = *strokes ? 0 : 2.2f};
    while (*strokes) {
        vec2s pen = read_point(&strokes);
        while (*strokes && *strokes != ' ') {
            const bool curved = *strokes == '~';
            strokes += curved;
            const vec2s start = pen;
            const vec2s control = read_point(&strokes);
            const vec2s end = curved ? read_point(&strokes) : control;
            for (int step = curved ? 1 : CURVE_STEPS; step <= CURVE_STEPS; step++) {
                const float t = (float)step / CURVE_STEPS;
                line_to(&shape, &pen,
                        glms_vec2_lerp(glms_vec2_lerp(start, control, t),
                                       glms_vec2_lerp(control, end, t), t));
            }
        }
        strokes += *strokes == ' ';
    }
    return shape;
}

static float distance_to(const outline *shape, vec2s point) {
    float nearest = INFINITY;
    for (int i = 0; i < shape->count; i++) {
        const vec2s along = glms_vec2_sub(shape->to[i], shape->from[i]);
        const float t = glms_vec2_dot(glms_vec2_sub(point, shape->from[i]), along) /
                        fmaxf(glms_vec2_norm2(along), 1e-6f);
        nearest =
            fminf(nearest, glms_vec2_distance(point, glms_vec2_lerp(shape->from[i], shape->to[i],
                                                                    glm_clamp_zo(t))));
    }
    return nearest;
}

void draw_text(image *canvas, const char *text, text_style style) {
    float width = -letter_gap;
    for (const char *at = text; *at;) {
        width += trace(next_glyph(&at)).width + letter_gap;
    }
    const float unit =
        fminf(style.cap_height / GLYPH_CAP_HEIGHT, style.max_width / fmaxf(width, 1));
    const float bottom = style.baseline + GLYPH_BASELINE * unit;
    float left = style.center_x - unit * width / 2;
    while (*text) {
        const outline shape = trace(next_glyph(&text));
        for (int y = (int)(bottom - 16 * unit) - 1; y <= (int)(bottom + unit) + 1; y++) {
            for (int x = (int)(left - unit) - 1; x <= (int)(left + (shape.width + 1) * unit) + 1;
                 x++) {
                const vec2s point = {
                    {((float)x + 0.5f - left) / unit, (bottom - (float)y - 0.5f) / unit}};
                const float coverage =
                    glm_clamp_zo((stroke_radius - distance_to(&shape, point)) * unit + 0.5f);
                if (coverage > 0) {
                    image_blend(canvas, x, y, style.color, coverage);
                }
            }
        }
        left += (shape.width + letter_gap) * unit;
    }
}
