/* The keys of the texture warp. */
#include "rig/warp.h"

#include "rig/modules.h"
#include "rig/tracks.h"

#include <math.h>
#include <string.h>

static void read_map(node_reader *self, image *map) {
    rig_reader *reader = self->reader;
    rig_require(reader, self->object, "rigidity");
    const char *path = read_file_name(self, "rigidity");
    byte_span encoded;
    failure why;
    if (path && !(read_file(path, reader->memory, &encoded, &why) &&
                  image_decode(encoded, reader->memory, map, &why))) {
        rig_fail(reader, "'rigidity': %s: %s", path, why.message);
    }
}

/* One count for both sides, or one for each. */
static void read_grid(rig_reader *reader, json_t *grid, uint32_t counts[2]) {
    if (json_is_array(grid) && json_array_size(grid) != 2) {
        rig_fail(reader, "'grid' takes a number, or a list of 2");
    }
    for (size_t k = 0; k < 2; k++) {
        counts[k] = rig_count(reader, json_is_array(grid) ? json_array_get(grid, k) : grid, "grid");
    }
}

deform_module read_warp(node_reader *self) {
    rig_reader *reader = self->reader;
    json_t *object = self->object;
    if (reader->rig->warp) {
        rig_fail(reader, "a second warp, but a rig takes one");
    }
    rig_warp *warp = reader->rig->warp = NEW(reader->memory, rig_warp, 1);
    deform_warp_desc *desc = &warp->desc;
    read_map(self, &warp->map);
    *desc = (deform_warp_desc){
        .size = sizeof *desc, .rigidity = &warp->rigidity, .warps_triangles = true};
    warp->levels = (warp_levels)rig_choice(reader, object, "levels", "auto vertices grid both");
    warp->strength = rig_track(reader, object, "strength", 1, 1);
    if (warp->levels != LEVELS_GRID) {
        rig_refuse(reader, object, "strength",
                   "needs the 'levels' grid, as the vertices' rigidity is settled on binding");
    }
    for (size_t k = 0; !reader->failed && k < warp->strength.key_count; k++) {
        if (warp->strength.values[k] < 0 || warp->strength.values[k] > 1) {
            rig_fail(reader, "'strength' must be from 0 to 1");
        }
    }
    warp->names_grid = json_object_get(object, "grid") || json_object_get(object, "faces");
    desc->faces = rig_counts(reader, object, "faces", &desc->face_count);
    read_grid(reader, json_object_get(object, "grid"), desc->grid);
    rig_vector(reader, object, "threshold", &desc->threshold, 1);
    rig_vector(reader, object, "turn", &desc->turn, 1);
    rig_vector(reader, object, "damping", &desc->damping, 1);
    warp->settings = (deform_warp_settings){.size = sizeof warp->settings, .warp = desc};
    rig_vector(reader, object, "tolerance", &warp->settings.tolerance, 1);
    warp->settings.max_iterations =
        rig_count(reader, json_object_get(object, "iterations"), "iterations");
    return deform_warp_module(&warp->settings);
}

#if defined(DEFORM_WITH_WARP)
static bool choose_levels(const character *actor, rig_warp *warp, failure *why) {
    arena scratch = {0};
    warp_subject trial = make_warp_subject(merge_drawn_parts(actor, &scratch), warp->map, &scratch);
    const bool is_made = create_subject_uv_warp(
        &trial, (deform_uv_warp_desc){.threshold = warp->desc.threshold}, &scratch, why);
    const warp_levels needed = levels_for_detail(subject_uv_info(&trial).fine_share);
    warp->levels = needed == LEVELS_VERTICES && warp->names_grid ? LEVELS_BOTH : needed;
    deform_uv_warp_destroy(trial.uv_warp);
    arena_release(&scratch);
    return is_made;
}

static void describe_levels(rig_warp *warp, warp_subject *subject, arena *memory) {
    warp->rigidity = subject_rigidity(subject);
    warp->settings.warp = warp->levels == LEVELS_VERTICES ? NULL : &warp->desc;
    if (warp->levels != LEVELS_GRID) {
        warp->uv_desc = (deform_uv_warp_desc){.size = sizeof warp->uv_desc,
                                              .rigidity = &warp->rigidity,
                                              .face_groups = subject_face_groups(subject, memory),
                                              .threshold = warp->desc.threshold};
        warp->settings.uv_warp = &warp->uv_desc;
        subject->slid_uvs = NEW(memory, float, 2 * (size_t)subject->rest.vertex_count);
    }
}
#endif

bool give_quads(character *actor, const scene_parts *model, rig_warp *warp, warp_subject *subject,
                failure *why) {
#if defined(DEFORM_WITH_WARP)
    arena *memory = &actor->memory;
    if (warp->levels == LEVELS_AUTO && !choose_levels(actor, warp, why)) {
        return false;
    }
    const bool has_grid = warp->levels != LEVELS_VERTICES;
    quad_faces all =
        has_grid ? merge_textured_parts(actor, memory) : merge_drawn_parts(actor, memory);
    float *rest = NEW(memory, float, 3 * (size_t)all.shape.vertex_count);
    bool has_uvs = false;
    all.shape.positions = rest;
    for (uint32_t i = 0; i < actor->part_count; i++) {
        const quad_faces quads = has_grid ? recover_quads(actor->parts[i].shape, memory)
                                          : keep_faces(actor->parts[i].shape, memory);
        deform_mesh *own = &model->parts[i].mesh;
        *own = primitive_mesh(&quads.shape, own->positions.data);
        memcpy(rest, own->positions.data, 3 * sizeof *rest * own->vertex_count);
        rest += 3 * (size_t)own->vertex_count;
        has_uvs |= quads.shape.uvs != NULL;
    }
    *subject = make_warp_subject(all, warp->map, memory);
    describe_levels(warp, subject, memory);
    return has_uvs || FAIL(why, "the model has no texture coordinates for the warp's 'rigidity'");
#else
    (void)actor;
    (void)model;
    (void)warp;
    (void)subject;
    return FAIL(why, "this build has no texture warp: DEFORM_WITH_WARP is off");
#endif
}

bool key_rigidity(const rig_warp *warp, const warp_subject *subject, double time, failure *why) {
#if defined(DEFORM_WITH_WARP)
    if (warp->strength.key_count == 0) {
        return true;
    }
    float strength = 1;
    sample_keys(warp->strength, time, &strength);
    arena scratch = {0};
    const size_t count = (size_t)subject->map.width * subject->map.height;
    uint8_t *texels = NEW(&scratch, uint8_t, count);
    for (size_t i = 0; i < count; i++) {
        texels[i] = (uint8_t)lroundf(strength * (float)subject->map.pixels[4 * i]);
    }
    deform_rigidity weakened = warp->rigidity;
    weakened.image = (deform_view){texels, 0};
    deform_error error;
    const deform_status status = deform_warp_set_rigidity(subject->warp, &weakened, &error);
    arena_release(&scratch);
    return status == DEFORM_OK || FAIL(why, "%s", error.message);
#else
    (void)warp;
    (void)subject;
    (void)time;
    (void)why;
    return true;
#endif
}
