/* The lines of `deform-bench frame` for the modules that need no proxy, and for ways to layer them.
 */
#include "frame_rig.h"

#include "make_workload.h"

#include <string.h>

enum { SKIN, DQS, MOS };
enum {
    SMOOTHING,
    RELAXER,
    JIGGLE,
    CLUSTER,
    TWIST,
    BEND,
    HIERARCHICAL_BEND,
    FRAMED_BEND,
    LOCAL_BEND
};
enum { WEIGHT_REGION, MASK, BRANCHES };
enum { MORPH_TARGETS = 4 };

static bool start_skin(const frame_subject *subject, int variant, frame_step *step, failure *why) {
#if !defined(DEFORM_WITH_MOS)
    if (variant == MOS) {
        return true;
    }
#endif
    frame_rig *self = new_frame_rig(subject, step);
    if (variant != SKIN) {
        self->nodes[0].module = variant == DQS ? deform_dqs_module(&subject->skinning)
                                               : deform_mos_module(&subject->skinning);
    }
    return bind_frame_rig(self, why) && try_frame_rig(self, why);
}

static const deform_axis_settings *kept_axis(const frame_subject *subject) {
    deform_axis_settings *axis = NEW(subject->memory, deform_axis_settings, 1);
    *axis = subject_axis(subject);
    return axis;
}

static deform_module module_for(const frame_subject *subject, int variant) {
    switch (variant) {
    case SMOOTHING:
        return deform_smoothing_module(NULL);
    case RELAXER:
        return deform_relaxer_module();
    case JIGGLE:
        return deform_jiggle_module();
    case CLUSTER:
        return deform_cluster_module();
    case TWIST:
        return deform_twist_module(kept_axis(subject));
    default:
        return deform_bend_module(kept_axis(subject));
    }
}

static bool start_module(const frame_subject *subject, int variant, frame_step *step,
                         failure *why) {
    frame_rig *self = new_frame_rig(subject, step);
    deform_node *added = add_frame_node(self, module_for(subject, variant));
    if (variant == HIERARCHICAL_BEND || variant == FRAMED_BEND) {
        added->mode = DEFORM_MODE_HIERARCHICAL;
    }
    added->is_local = variant == LOCAL_BEND;
    self->desc.keeps_frames = variant == FRAMED_BEND;
    if (!bind_frame_rig(self, why)) {
        return false;
    }
    if (variant != SMOOTHING && variant != RELAXER && variant != JIGGLE) {
        shake_frame_node(self, 1, variant == CLUSTER ? 0.1f : 1, false);
    }
    return try_frame_rig(self, why);
}

/* Few files have targets, so each part gets some that move all its vertices. They come before the
 * skin, as in glTF. */
static bool start_morph(const frame_subject *subject, int variant, frame_step *step, failure *why) {
    (void)variant;
    frame_rig *self = new_frame_rig(subject, step);
    deform_part *parts = NEW(subject->memory, deform_part, subject->actor.part_count);
    for (uint32_t p = 0; p < subject->actor.part_count; p++) {
        deform_morph_target *targets = NEW(subject->memory, deform_morph_target, MORPH_TARGETS);
        parts[p] = self->parts[p];
        for (int t = 0; t < MORPH_TARGETS; t++) {
            targets[t] = (deform_morph_target){.delta_count = parts[p].mesh.vertex_count,
                                               .deltas.positions = parts[p].mesh.positions};
        }
        parts[p].target_count = MORPH_TARGETS;
        parts[p].targets = targets;
    }
    self->parts = parts;
    deform_node *morph = add_frame_node(self, deform_morph_module());
    morph->name = "morph";
    morph->input = "head";
    self->nodes[0].input = "morph";
    self->desc.branch_count = 1;
    self->desc.branches = &self->nodes[0].name;
    if (!bind_frame_rig(self, why)) {
        return false;
    }
    shake_frame_node(self, 1, 0.01f, true);
    return try_frame_rig(self, why);
}

/* A view from the front will do for UVs, as their values do not affect the time. */
static bool start_tangents(const frame_subject *subject, int variant, frame_step *step,
                           failure *why) {
    (void)variant;
    frame_rig *self = new_frame_rig(subject, step);
    deform_part *parts = NEW(subject->memory, deform_part, subject->actor.part_count);
    self->tangents = NEW(subject->memory, deform_buffer, subject->actor.part_count);
    for (uint32_t p = 0; p < subject->actor.part_count; p++) {
        const size_t count = self->parts[p].mesh.vertex_count;
        parts[p] = self->parts[p];
        parts[p].uvs = (deform_view){parts[p].mesh.positions.data, 3 * sizeof(float)};
        self->outputs[p].normals.data = aligned_words(3 * count, subject->memory);
        self->tangents[p].data = aligned_words(4 * count, subject->memory);
    }
    self->parts = parts;
    return bind_frame_rig(self, why) && try_frame_rig(self, why);
}

/* The half of the subject at the end of its axis, fading into the other. */
static const deform_region *far_half(const frame_subject *subject) {
    deform_region *region = NEW(subject->memory, deform_region, 1);
    const deform_axis_settings axis = subject_axis(subject);
    *region = (deform_region){.size = sizeof *region,
                              .kind = DEFORM_REGION_SPHERE,
                              .radius = 0.4f * subject_length(subject),
                              .feather = 0.3f * subject_length(subject)};
    memcpy(region->center, axis.end, sizeof region->center);
    return region;
}

/* Each layers a cluster, the cheapest module, so that the layering is most of what is added. */
static bool start_layering(const frame_subject *subject, int variant, frame_step *step,
                           failure *why) {
    static const char *const branches[] = {"skin", "cluster"};
    frame_rig *self = new_frame_rig(subject, step);
    deform_node *cluster = add_frame_node(self, deform_cluster_module());
    cluster->name = "cluster";
    if (variant == WEIGHT_REGION) {
        cluster->weights = far_half(subject);
    } else if (variant == MASK) {
        self->nodes[0].mask = far_half(subject);
        self->nodes[0].mask_tag = DEFORM_TAG_PARALLEL;
        self->desc.has_budget = true;
    } else {
        self->desc.branch_count = 2;
        self->desc.branches = branches;
    }
    if (!bind_frame_rig(self, why)) {
        return false;
    }
    shake_frame_node(self, 1, 0.1f, false);
    return try_frame_rig(self, why);
}

const frame_case frame_module_cases[] = {
    {"smoothing", 14, start_module, SMOOTHING},
    {"relaxer", 2.5, start_module, RELAXER},
    {"jiggle", 0, start_module, JIGGLE},
    {"bend_hierarchical", 10, start_module, HIERARCHICAL_BEND},
    {"bend_keeping_frames", 0, start_module, FRAMED_BEND},
    {"bend_local", 0, start_module, LOCAL_BEND},
    {"skin_module", 0, start_skin, SKIN},
    {"skin_module_tangents", 0, start_tangents, 0},
    {"dqs_module", 0, start_skin, DQS},
    {"mos_module", 0, start_skin, MOS},
    {"morph", 0, start_morph, 0},
    {"cluster", 0, start_module, CLUSTER},
    {"twist", 0, start_module, TWIST},
    {"bend", 0, start_module, BEND},
    {"weight_region", 0, start_layering, WEIGHT_REGION},
    {"mask_tags_budget", 0, start_layering, MASK},
    {"two_branches", 0, start_layering, BRANCHES},
    {0},
};
