/* Framing, and the layout of panels. */
#include "render/picture.h"

#include "render/lettering.h"
#include "render/view.h"

#include <string.h>

static const float *copy_vectors(const float *values, size_t count, arena *memory) {
    return values ? memcpy(NEW(memory, float, 3 * count), values, 3 * count * sizeof *values)
                  : NULL;
}

panel character_panel(const character *actor, bool snapshot, arena *memory) {
    const panel content = {.drawable_count = actor->part_count,
                           .drawables = NEW(memory, drawable, actor->part_count)};
    for (uint32_t i = 0; i < actor->part_count; i++) {
        const part *piece = &actor->parts[i];
        const size_t count = piece->shape->vertex_count;
        content.drawables[i] = (drawable){
            .shape = piece->shape,
            .positions =
                snapshot ? copy_vectors(piece->positions, count, memory) : piece->positions,
            .normals = snapshot ? copy_vectors(piece->normals, count, memory) : piece->normals};
    }
    return content;
}

static void extend(deform_box *box, const float point[3]) {
    for (int k = 0; k < 3; k++) {
        box->min[k] = fminf(box->min[k], point[k]);
        box->max[k] = fmaxf(box->max[k], point[k]);
    }
}

static void include_point(deform_box *box, const float point[3], const placement *place,
                          const projection *camera) {
    const vec3s seen = place ? project(camera, place_point(place, point)) : glms_vec3_zero();
    extend(box, place ? seen.raw : point);
}

/* The bounds of what must be in view: in the world, or with `place` as `camera` sees them. */
static deform_box measure(const picture *description, const placement *place,
                          const projection *camera) {
    deform_box box = EMPTY_BOX;
    const deform_box *frame = description->frame;
    for (int corner = 0; frame && frame->min[0] <= frame->max[0] && corner < 8; corner++) {
        const float point[3] = {(corner & 1 ? frame->max : frame->min)[0],
                                (corner & 2 ? frame->max : frame->min)[1],
                                (corner & 4 ? frame->max : frame->min)[2]};
        include_point(&box, point, place, camera);
    }
    for (uint32_t p = 0; !frame && p < description->panel_count; p++) {
        for (uint32_t i = 0; i < description->panels[p].drawable_count; i++) {
            const drawable *item = &description->panels[p].drawables[i];
            for (size_t v = 0; v < item->shape->vertex_count; v++) {
                include_point(&box, item->positions + 3 * v, place, camera);
            }
        }
    }
    return box;
}

/* A three-quarter view: more from the side for a long body, more from above for a low one. */
static vec3s view_direction(const float *view, deform_box bounds) {
    const double width = (double)bounds.max[0] - bounds.min[0];
    const double height = (double)bounds.max[1] - bounds.min[1];
    const double depth = (double)bounds.max[2] - bounds.min[2];
    const float upright = height < 0.6 * fmax(width, depth) ? 24 : 13;
    const float chosen[2] = {depth > 1.5 * width ? 55 : 28,
                             height < 0.15 * fmin(width, depth) ? 55 : upright};
    const float azimuth = glm_rad((view ? view : chosen)[0]);
    const float elevation = glm_rad((view ? view : chosen)[1]);
    return (vec3s){
        {sinf(azimuth) * cosf(elevation), sinf(elevation), cosf(azimuth) * cosf(elevation)}};
}

static float label_height(viewport area) {
    return fminf(0.032f * (float)area.height, 0.045f * (float)area.width);
}

static projection frame_camera(const picture *description, deform_box bounds,
                               const placement *place, viewport area) {
    projection camera = look_along(view_direction(description->view, bounds));
    const deform_box seen = bounds.min[0] <= bounds.max[0] ? measure(description, place, &camera)
                                                           : (deform_box){{0}, {0}};
    float top = 0.06f * (float)area.height;
    float bottom = 0.08f * (float)area.height;
    for (uint32_t p = 0; p < description->panel_count; p++) {
        top = description->panels[p].label ? fmaxf(top, 3.3f * label_height(area)) : top;
        bottom = description->panels[p].caption ? fmaxf(bottom, 3.6f * label_height(area)) : bottom;
    }
    const float room = (float)area.height - top - bottom;
    camera.scale = fminf(0.88f * (float)area.width / fmaxf(seen.max[0] - seen.min[0], 0.1f),
                         room / fmaxf(seen.max[1] - seen.min[1], 0.1f));
    camera.origin_x = (float)area.width / 2 - camera.scale * (seen.min[0] + seen.max[0]) / 2;
    camera.origin_y = top + room / 2 - camera.scale * (seen.min[1] + seen.max[1]) / 2;
    return camera;
}

static void annotate(const panel *content, viewport area, image *canvas) {
    const float size = label_height(area);
    const float middle = (float)area.left + (float)area.width / 2;
    const float room = 0.94f * (float)area.width;
    if (content->label) {
        draw_text(canvas, content->label,
                  (text_style){
                      middle, (float)area.top + 2.1f * size, size, room, {{0.13f, 0.16f, 0.22f}}});
    }
    if (content->caption) {
        draw_text(canvas, content->caption,
                  (text_style){middle,
                               (float)(area.top + area.height) - 1.1f * size,
                               0.75f * size,
                               room,
                               {{0.27f, 0.3f, 0.35f}}});
    }
    for (int y = 0; area.left > 0 && y < area.height; y++) {
        image_blend(canvas, area.left, area.top + y, glms_vec3_one(), 1);
    }
    for (int x = 0; area.top > 0 && x < area.width; x++) {
        image_blend(canvas, area.left + x, area.top, glms_vec3_one(), 1);
    }
}

image render_picture(const picture *description, arena *memory) {
    const uint32_t width = description->panel_width ? description->panel_width : 900;
    const uint32_t height = description->panel_height ? description->panel_height : 900;
    const uint32_t columns = description->columns ? description->columns : description->panel_count;
    image canvas = {width * columns, height * ((description->panel_count + columns - 1) / columns),
                    NULL};
    canvas.pixels = NEW(memory, uint8_t, 4 * (size_t)canvas.width * canvas.height);

    viewport area = {0, 0, (int)width, (int)height};
    const deform_box bounds = measure(description, NULL, NULL);
    const placement place = place_box(bounds);
    const projection camera = frame_camera(description, bounds, &place, area);
    for (uint32_t p = 0; p < description->panel_count; p++) {
        area.left = (int)(p % columns * width);
        area.top = (int)(p / columns * height);
        arena scratch = {0};
        const float line_radius = fmaxf(0.6f, 0.0014f * (float)height) / camera.scale;
        const stage set = stage_build(description, &description->panels[p], place, &camera,
                                      line_radius, &scratch);
        draw_view(&set, &camera, area, &canvas);
        annotate(&description->panels[p], area, &canvas);
        arena_release(&scratch);
    }
    return canvas;
}

bool save_picture(const picture *description, const char *path, failure *why) {
    arena memory = {0};
    const image canvas = render_picture(description, &memory);
    byte_buffer file = {.memory = &memory};
    const bool saved =
        image_encode_png(&canvas, &file, why) && write_file(path, file.data, file.size, why);
    arena_release(&memory);
    return saved;
}
