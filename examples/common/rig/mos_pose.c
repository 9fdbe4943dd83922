/* A MOS node on a model: its joints by name, and its pose at a time. */
#include "rig/mos.h"
#include "rig/tracks.h"

#include <cglm/cglm.h>
#include <string.h>

enum { ADJUSTMENT_FLOATS = sizeof(deform_mos_adjustment) / sizeof(float) };

/* Appends the palette's index of each joint that a pattern names. */
static void list_named(const character *actor, const scene_parts *model, pattern_list patterns,
                       byte_buffer *joints) {
    for (uint32_t g = 0; g < actor->group_count; g++) {
        const part_group *group = &actor->groups[g];
        for (uint32_t j = 0; group->skeleton && j < group->joint_count; j++) {
            joint_label room;
            if (patterns.count == 0 ||
                matches_any(patterns, joint_name(actor->model, group->joint_nodes[j], &room))) {
                buffer_append(joints, &(uint32_t){model->first_joints[g] + j}, sizeof(uint32_t));
            }
        }
    }
}

/* Leaves `joint` alone for a NULL pattern. With `is_alone`, it must name no other. */
static bool find_first(const character *actor, const scene_parts *model, const char *pattern,
                       bool is_alone, int32_t *joint, failure *why) {
    if (!pattern) {
        return true;
    }
    arena scratch = {0};
    byte_buffer joints = {.memory = &scratch};
    list_named(actor, model, (pattern_list){1, &pattern, NULL}, &joints);
    const size_t count = joints.size / sizeof *joint;
    if (count > 0) {
        memcpy(joint, joints.data, sizeof *joint);
    }
    arena_release(&scratch);
    if (count > 1 && is_alone) {
        return FAIL(why, "'%s' matches %zu joints, but a control takes one", pattern, count);
    }
    return count > 0 ||
           FAIL(why, "'%s' matches no joint; 'deform info --joints' lists them", pattern);
}

static bool find_twisted_joints(character *actor, const scene_parts *model, mos_motion *motion,
                                failure *why) {
    for (joints_twist *item = motion->twists; item < motion->twists + motion->twist_count; item++) {
        byte_buffer joints = {.memory = &actor->memory};
        list_named(actor, model, (pattern_list){1, &item->pattern, NULL}, &joints);
        item->joints = (const uint32_t *)(void *)joints.data;
        item->joint_count = joints.size / sizeof *item->joints;
        if (item->joint_count == 0) {
            return FAIL(why,
                        "joint_twists: '%s' matches no joint; 'deform info --joints' lists them",
                        item->pattern);
        }
    }
    motion->trees = NEW(&actor->memory, joint_tree, actor->group_count);
    motion->tree_count = 0;
    for (const part_group *group = actor->groups; group < actor->groups + actor->group_count;
         group++) {
        if (group->skeleton) {
            motion->trees[motion->tree_count++] =
                (joint_tree){.count = group->joint_count, .nodes = group->joint_nodes};
        }
    }
    link_joints(actor->model, motion->trees, motion->tree_count, &actor->memory);
    return true;
}

bool find_mos_joints(character *actor, const scene_parts *model, mos_motion *motion, failure *why) {
    for (size_t i = 0; i < motion->adjustment_count; i++) {
        joints_adjustment *item = &motion->adjustments[i];
        for (size_t k = 0; k < item->patterns.count; k++) {
            if (!find_first(actor, model, item->patterns.items[k], false, &(int32_t){0}, why)) {
                return FAIL(why, "adjustments[%zu]: %s", i, why->message);
            }
        }
        byte_buffer joints = {.memory = &actor->memory};
        list_named(actor, model, item->patterns, &joints);
        item->joints = (const uint32_t *)(void *)joints.data;
        item->joint_count = joints.size / sizeof *item->joints;
    }
    for (uint32_t c = 0; motion->desc && c < motion->desc->control_count; c++) {
        const own_control *own = &motion->own[c];
        deform_mos_control *control = &motion->controls[c];
        if (!find_first(actor, model, own->joint, true, &control->joint, why) ||
            !find_first(actor, model, own->other_joint, true, &control->other_joint, why)) {
            return FAIL(why, "controls[%u]: %s", c, why->message);
        }
        if (own->joint) {
            motion->desc->joint_count = model->joint_count;
        }
    }
    return motion->twist_count == 0 || find_twisted_joints(actor, model, motion, why);
}

static deform_mos_adjustment adjustment_at(const adjustment_tracks *tracks, double time) {
    deform_mos_adjustment found = DEFORM_MOS_NO_ADJUSTMENT;
    const bool is_across = tracks->scale.width == 1;
    sample_keys(tracks->bulge, time, &found.bulge);
    sample_keys(tracks->slide, time, &found.slide);
    sample_keys(tracks->scale, time, found.scale + is_across);
    sample_keys(tracks->twist, time, &found.twist);
    found.scale[2] = found.scale[is_across ? 1 : 2];
    return found;
}

static void adjust_joints(const mos_motion *motion, uint32_t joint_count, double time,
                          deform_mos_adjustment *by_joint) {
    for (uint32_t j = 0; j < joint_count; j++) {
        by_joint[j] = (deform_mos_adjustment)DEFORM_MOS_NO_ADJUSTMENT;
    }
    for (size_t i = 0; i < motion->adjustment_count; i++) {
        const joints_adjustment *item = &motion->adjustments[i];
        const deform_mos_adjustment change = adjustment_at(&item->tracks, time);
        for (size_t k = 0; k < item->joint_count; k++) {
            add_adjustment(&by_joint[item->joints[k]], &change);
        }
    }
}

/* It turns about itself, and then moves. */
static void place_control(const deform_mos_control *control, const own_control *own, double time,
                          float *frame) {
    vec3 place = {0, 0, 0};
    vec3 axis = {0, 1, 0};
    float angle = 0;
    versor rest;
    mat4 matrix;
    sample_keys(own->translation, time, place);
    sample_keys(own->axis, time, axis);
    sample_keys(own->angle, time, &angle);
    memcpy(rest, control->rotation, sizeof rest);
    glm_quat_normalize(rest);
    glm_vec3_add(place, (vec3){control->position[0], control->position[1], control->position[2]},
                 place);
    glm_translate_make(matrix, place);
    glm_rotate(matrix, glm_vec3_norm(axis) > 0 ? angle : 0, axis);
    glm_quat_rotate(matrix, rest, matrix);
    memcpy(frame, matrix, sizeof matrix);
}

/* The library takes each joint's twist summed from the root. */
static void sum_twists(const mos_motion *motion, uint32_t joint_count, double time, float *twists) {
    memset(twists, 0, joint_count * sizeof *twists);
    for (size_t i = 0; i < motion->twist_count; i++) {
        float angle = 0;
        sample_keys(motion->twists[i].angle, time, &angle);
        for (size_t k = 0; k < motion->twists[i].joint_count; k++) {
            twists[motion->twists[i].joints[k]] += angle;
        }
    }
    for (const joint_tree *tree = motion->trees; tree < motion->trees + motion->tree_count;
         tree++) {
        for (const uint32_t *j = tree->order; j < tree->order + tree->count; j++) {
            twists[*j] += tree->parents[*j] == NO_INDEX ? 0 : twists[tree->parents[*j]];
        }
        twists += tree->count;
    }
}

static void pose_own_controls(const mos_motion *motion, double time, float *frames) {
    const size_t count = motion->desc->control_count;
    for (size_t c = 0; c < count; c++) {
        const deform_mos_adjustment change = adjustment_at(&motion->own[c].tracks, time);
        place_control(&motion->controls[c], &motion->own[c], time, frames + 16 * c);
        memcpy(frames + 16 * count + ADJUSTMENT_FLOATS * c, &change, sizeof change);
    }
}

void sample_mos(const mos_motion *motion, uint32_t joint_count, double time, float *pose) {
    pose += 16 * (size_t)(motion->desc ? motion->desc->joint_count : joint_count);
    if (motion->desc) {
        pose_own_controls(motion, time, pose);
        pose += (16 + (size_t)ADJUSTMENT_FLOATS) * motion->desc->control_count;
    } else if (motion->adjustment_count > 0) {
        adjust_joints(motion, joint_count, time, (deform_mos_adjustment *)pose);
        pose += (size_t)ADJUSTMENT_FLOATS * joint_count;
    }
    if (motion->twist_count > 0) {
        sum_twists(motion, joint_count, time, pose);
    }
}
