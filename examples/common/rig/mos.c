/* The keys of MOS: its strategy, its adjustments and own controls. */
#include "rig/mos.h"

#include "rig/modules.h"

#include <cglm/cglm.h>
#include <string.h>

enum { MAX_ADJUSTMENTS = 256, MAX_OWN_CONTROLS = 4096, MAX_CAGE_FACES = 2 * MAX_OWN_CONTROLS };

#define ADJUSTMENT_KEYS "bulge slide scale twist"

static deform_mos_strategy read_strategy(node_reader *self) {
    rig_reader *reader = self->reader;
    deform_mos_distance_settings *distance = NEW(reader->memory, deform_mos_distance_settings, 1);
    const unsigned choice =
        rig_choice(reader, self->object, "strategy", "bspline catmull-clark inverse-distance rbf");
    distance->size = sizeof *distance;
    distance->nearest_count =
        rig_count(reader, json_object_get(self->object, "nearest"), "nearest");
    rig_vector(reader, self->object, "sharpness", &distance->sharpness, 1);
    if (choice < 2) {
        rig_refuse(reader, self->object, "nearest sharpness",
                   "needs the strategy inverse-distance or rbf");
    }
#if defined(DEFORM_WITH_MOS)
    return (deform_mos_strategy[]){deform_mos_bspline(), deform_mos_catmull_clark(),
                                   deform_mos_inverse_distance(distance),
                                   deform_mos_radial_basis(distance)}[choice];
#else
    return (deform_mos_strategy){0};
#endif
}

static deform_mos_form read_form(node_reader *self) {
    return rig_flag(self->reader, self->object, "literal", false) ? DEFORM_MOS_LITERAL
                                                                  : DEFORM_MOS_TURNING;
}

static adjustment_tracks read_adjustment(rig_reader *reader, json_t *object) {
    adjustment_tracks tracks;
    tracks.bulge = rig_track(reader, object, "bulge", 1, 1);
    tracks.slide = rig_track(reader, object, "slide", 1, 1);
    tracks.scale = rig_track(reader, object, "scale", 0, 1);
    tracks.twist = rig_track(reader, object, "twist", 1, RADIANS_PER_DEGREE);
    if (tracks.scale.key_count > 0 && tracks.scale.width != 1 && tracks.scale.width != 3) {
        rig_fail(reader, "'scale' has %zu numbers, but needs 1 or 3", tracks.scale.width);
    }
    return tracks;
}

static void read_joint_twists(node_reader *self, mos_motion *motion) {
    rig_reader *reader = self->reader;
    json_t *object = json_object_get(self->object, "joint_twists");
    if (object && (!json_is_object(object) || json_object_size(object) > MAX_ADJUSTMENTS)) {
        rig_fail(reader, "'joint_twists' takes an object with the degrees for up to %d names",
                 MAX_ADJUSTMENTS);
        return;
    }
    motion->twists = NEW(reader->memory, joints_twist, json_object_size(object));
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        joints_twist *item = &motion->twists[motion->twist_count++];
        item->pattern = arena_format(reader->memory, "%s", json_object_iter_key(at));
        item->angle = rig_track(reader, object, item->pattern, 1, RADIANS_PER_DEGREE);
    }
}

void read_mos_settings(node_reader *self, deform_skinning_settings *settings) {
    rig_reader *reader = self->reader;
    const char *place = reader->place;
    json_t *list = rig_array(reader, self->object, "adjustments", MAX_ADJUSTMENTS);
    settings->strategy = read_strategy(self);
    settings->form = read_form(self);
    rig_vector(reader, self->object, "spacing", &settings->spacing, 1);
    settings->is_adjustable = json_array_size(list) > 0;
    mos_motion *motion = self->motion->mos = NEW(reader->memory, mos_motion, 1);
    read_joint_twists(self, motion);
    settings->has_joint_twists = motion->twist_count > 0;
    motion->adjustment_count = json_array_size(list);
    motion->adjustments = NEW(reader->memory, joints_adjustment, motion->adjustment_count);
    for (size_t i = 0; i < motion->adjustment_count; i++) {
        json_t *item = json_array_get(list, i);
        reader->place = arena_format(reader->memory, "%s.adjustments[%zu]", place, i);
        rig_check_keys(reader, item, "joints", ADJUSTMENT_KEYS);
        motion->adjustments[i].patterns = rig_patterns(reader, item, "joints");
        motion->adjustments[i].tracks = read_adjustment(reader, item);
        if (json_object_get(item, "joints") && motion->adjustments[i].patterns.count == 0) {
            rig_fail(reader, "'joints' is empty; leave it out for all joints");
        }
    }
    reader->place = place;
}

static own_control read_control(rig_reader *reader, json_t *object, deform_mos_control *control) {
    own_control own;
    rig_check_keys(
        reader, object,
        "position rotation joint other_joint other_share knuckle translation axis degrees",
        ADJUSTMENT_KEYS);
    rig_require(reader, object, "position");
    own.joint = rig_text(reader, object, "joint");
    own.other_joint = rig_text(reader, object, "other_joint");
    if (own.joint) {
        rig_refuse(reader, object, "translation axis degrees", "is for a control with no 'joint'");
    } else {
        rig_refuse(reader, object, "other_joint", "needs 'joint'");
    }
    if (!own.other_joint) {
        rig_refuse(reader, object, "other_share knuckle", "needs 'other_joint'");
    }
    *control = (deform_mos_control){.joint = -1, .other_share = own.other_joint ? 0.5f : 0};
    rig_vector(reader, object, "position", control->position, 3);
    rig_vector(reader, object, "rotation", control->rotation, 4);
    rig_vector(reader, object, "other_share", &control->other_share, 1);
    rig_vector(reader, object, "knuckle", &control->knuckle, 1);
    own.translation = rig_track(reader, object, "translation", 3, 1);
    own.axis = rig_track(reader, object, "axis", 3, 1);
    own.angle = rig_track(reader, object, "degrees", 1, RADIANS_PER_DEGREE);
    own.tracks = read_adjustment(reader, object);
    return own;
}

/* Slide and twist go by a control's x axis, so by default that follows the chain. */
static void aim_along_chain(deform_mos_control *controls, size_t count, bool closed, size_t c) {
    const size_t before = c > 0 ? c - 1 : closed ? count - 1 : c;
    const size_t after = c + 1 < count ? c + 1 : closed ? 0 : c;
    vec3 along;
    versor turn;
    glm_vec3_sub(controls[after].position, controls[before].position, along);
    glm_vec3_normalize(along);
    if (glm_vec3_norm(along) > 0.5f) {
        glm_quat_from_vecs((vec3){1, 0, 0}, along, turn);
        memcpy(controls[c].rotation, turn, sizeof controls[c].rotation);
    }
}

static deform_mesh read_faces(rig_reader *reader, json_t *object) {
    json_t *faces = rig_array(reader, object, "faces", MAX_CAGE_FACES);
    uint32_t *sizes = NEW(reader->memory, uint32_t, json_array_size(faces));
    byte_buffer corners = {.memory = reader->memory};
    for (size_t f = 0; f < json_array_size(faces); f++) {
        json_t *face = json_array_get(faces, f);
        sizes[f] = (uint32_t)json_array_size(face);
        if (sizes[f] < 3) {
            rig_fail(reader, "'faces' takes a list of 3 or more controls for each");
        }
        for (size_t k = 0; k < sizes[f]; k++) {
            const uint32_t corner = rig_count(reader, json_array_get(face, k), "faces");
            buffer_append(&corners, &corner, sizeof corner);
        }
    }
    count_proxy(reader, corners.size); /* Four faces for each corner, after two levels. */
    return (deform_mesh){.face_count = (uint32_t)json_array_size(faces),
                         .indices = corners.data,
                         .face_sizes = sizes};
}

static deform_module read_own_controls(node_reader *self) {
    rig_reader *reader = self->reader;
    const char *place = reader->place;
    json_t *list = rig_array(reader, self->object, "controls", MAX_OWN_CONTROLS);
    const size_t count = json_array_size(list);
    own_control *own = NEW(reader->memory, own_control, count);
    mos_motion *motion = self->motion->mos = NEW(reader->memory, mos_motion, 1);
    deform_mos_desc *desc = motion->desc = NEW(reader->memory, deform_mos_desc, 1);
    rig_refuse(reader, self->object, "spacing adjustments " RIG_CHOICE_KEYS,
               "is not for use with 'controls'");
    desc->size = sizeof *desc;
    desc->control_count = (uint32_t)count;
    desc->controls = motion->controls = NEW(reader->memory, deform_mos_control, count);
    desc->closed = rig_flag(reader, self->object, "closed", false);
    desc->cage = read_faces(reader, self->object);
    desc->strategy = read_strategy(self);
    desc->form = read_form(self);
    desc->max_influences =
        rig_count(reader, json_object_get(self->object, "max_influences"), "max_influences");
    motion->own = own;
    for (size_t c = 0; c < count; c++) {
        reader->place = arena_format(reader->memory, "%s.controls[%zu]", place, c);
        own[c] = read_control(reader, json_array_get(list, c), &motion->controls[c]);
        if (own[c].joint) {
            self->motion->source = POSE_FROM_SKELETON;
            self->motion->needs_skeleton = true;
        }
    }
    reader->place = place;
    read_joint_twists(self, motion);
    if (!self->motion->needs_skeleton) {
        rig_refuse(reader, self->object, "joint_twists", "needs a control with a 'joint'");
    }
    for (size_t c = 0; desc->cage.face_count == 0 && c < count; c++) {
        if (!json_object_get(json_array_get(list, c), "rotation")) {
            aim_along_chain(motion->controls, count, desc->closed, c);
        }
    }
    return deform_mos_controls_module(desc);
}

deform_module read_mos(node_reader *self) {
    if (json_object_get(self->object, "controls")) {
        return read_own_controls(self);
    }
    rig_refuse(self->reader, self->object, "closed faces max_influences", "needs 'controls'");
    return skinning_module(self, 2);
}
