/* The lines of `deform-bench frame` for lattices, curves, wraps and cages. */
#include "frame_rig.h"
#include "scene/shapes.h"

/* Added to a variant. What is left of a lattice's is its controls along each axis. */
enum { HIERARCHICAL = 1 << 8, SEARCHING = 1 << 9, MOVING_REFERENCE = 1 << 10, PARALLEL = 1 << 11 };
enum { CURVE_CONTROLS = 8, CAGE_SEGMENTS = 32, CAGE_SIDES = 16 };

static bool start_after_skin(const frame_subject *subject, deform_module module, int variant,
                             bool is_animated, frame_step *step, failure *why) {
    frame_rig *self = new_frame_rig(subject, step);
    add_frame_node(self, module)->mode = variant & HIERARCHICAL ? DEFORM_MODE_HIERARCHICAL
                                         : variant & PARALLEL   ? DEFORM_MODE_PARALLEL
                                                                : DEFORM_MODE_SEQUENTIAL;
    if (!bind_frame_rig(self, why)) {
        return false;
    }
    shake_frame_node(self, 1, 0.03f * subject_length(subject), is_animated);
    return try_frame_rig(self, why);
}

static bool start_lattice(const frame_subject *subject, int variant, frame_step *step,
                          failure *why) {
    const uint32_t count = (uint32_t)variant % HIERARCHICAL;
    deform_lattice_settings *settings = NEW(subject->memory, deform_lattice_settings, 1);
    *settings = (deform_lattice_settings){
        .size = sizeof *settings, .box = subject->box, .counts = {count, count, count}};
    return start_after_skin(subject, deform_lattice_module(settings), variant, false, step, why);
}

static bool start_curve(const frame_subject *subject, int variant, frame_step *step, failure *why) {
    const deform_axis_settings axis = subject_axis(subject);
    float *controls = NEW(subject->memory, float, 3 * (size_t)CURVE_CONTROLS);
    for (size_t c = 0; c < CURVE_CONTROLS; c++) {
        for (size_t k = 0; k < 3; k++) {
            controls[3 * c + k] =
                axis.start[k] + (axis.end[k] - axis.start[k]) * (float)c / (CURVE_CONTROLS - 1);
        }
    }
    deform_curve_settings *settings = NEW(subject->memory, deform_curve_settings, 1);
    *settings = (deform_curve_settings){.size = sizeof *settings,
                                        .controls = controls,
                                        .control_count = CURVE_CONTROLS,
                                        .has_reference = (variant & MOVING_REFERENCE) != 0,
                                        .searches_each_frame = (variant & SEARCHING) != 0};
    return start_after_skin(subject, deform_curve_module(settings), variant, true, step, why);
}

/* A tube that fills the subject's box, along its axis. */
static deform_mesh cage_round(const frame_subject *subject, tube shape) {
    const deform_axis_settings axis = subject_axis(subject);
    const deform_box *box = &subject->box;
    int along = 0;
    while (along < 2 && axis.start[along] == axis.end[along]) {
        along++;
    }
    mesh_maker maker = new_mesh_maker(subject->memory);
    add_tube(&maker, shape);
    for (size_t v = 0; v < maker.vertex_count; v++) {
        float *position = made_position(&maker, v);
        const float unit[3] = {position[0], position[1], position[2]};
        for (int k = 0; k < 3; k++) {
            const int to = (along + k) % 3;
            position[to] = axis.start[to] + unit[k] * (box->max[to] - box->min[to]);
        }
    }
    return made_mesh(&maker);
}

static bool start_wrap(const frame_subject *subject, int variant, frame_step *step, failure *why) {
    deform_part *cage = NEW(subject->memory, deform_part, 1);
    deform_wrap_settings *settings = NEW(subject->memory, deform_wrap_settings, 1);
    *cage = (deform_part){
        .size = sizeof *cage,
        .mesh = cage_round(
            subject,
            (tube){.length = 1, .radius = 0.5, .segments = CAGE_SEGMENTS, .sides = CAGE_SIDES})};
    *settings = (deform_wrap_settings){.size = sizeof *settings,
                                       .cage = cage,
                                       .has_reference = (variant & MOVING_REFERENCE) != 0,
                                       .searches_each_frame = (variant & SEARCHING) != 0};
    return start_after_skin(subject, deform_wrap_module(settings), variant, true, step, why);
}

static bool start_cage(const frame_subject *subject, int variant, frame_step *step, failure *why) {
    const tube shape = {.length = 1, .radius = 0.75, .segments = 7, .sides = 4, .capped = true};
    deform_part *cage = NEW(subject->memory, deform_part, 1);
    deform_cage_settings *settings = NEW(subject->memory, deform_cage_settings, 1);
    *cage = (deform_part){.size = sizeof *cage, .mesh = cage_round(subject, shape)};
    *settings = (deform_cage_settings){.size = sizeof *settings, .cage = cage};
    return start_after_skin(subject, deform_cage_module(settings), variant, true, step, why);
}

/* Curves, wraps and cages change their own pose on every frame too. */
const frame_case frame_proxy_cases[] = {
    {"lattice", 6, start_lattice, 4},
    {"lattice_8", 0, start_lattice, 8},
    {"lattice_32", 0, start_lattice, 32},
    {"lattice_hierarchical", 0, start_lattice, 4 + HIERARCHICAL},
    {"curve", 0, start_curve, 0},
    {"curve_hierarchical", 0, start_curve, HIERARCHICAL},
    {"curve_moving_reference", 0, start_curve, MOVING_REFERENCE},
    {"curve_searching", 0, start_curve, SEARCHING},
    {"wrap", 0, start_wrap, 0},
    {"wrap_hierarchical", 0, start_wrap, HIERARCHICAL},
    {"wrap_moving_reference", 0, start_wrap, MOVING_REFERENCE},
    {"wrap_searching", 0, start_wrap, SEARCHING},
    {"cage", 0, start_cage, 0},
    {"cage_parallel", 0, start_cage, PARALLEL},
    {"cage_hierarchical", 0, start_cage, HIERARCHICAL},
    {0},
};
