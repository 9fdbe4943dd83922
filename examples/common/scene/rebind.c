#include "scene/rebind.h"

#include "scene/figures.h"
#include "scene/reskin.h"

/* One skeleton's parts and their weights. */
typedef struct weighed_skeleton {
    const shared_skeleton *skeleton;
    figure_plan plan;
    deform_weights *weights;
} weighed_skeleton;

/* A multiple of 4 that holds the new weights. Kept parts go on with the file's own. */
static uint32_t count_slots(const weighed_skeleton *bound, const uint32_t *offsets) {
    uint32_t most = 1;
    for (uint32_t i = 0; i < bound->plan.desc.part_count; i++) {
        const deform_figure_part *item = &bound->plan.parts[i];
        for (uint32_t v = 0; v < item->mesh.vertex_count; v++, offsets++) {
            if (item->weighting != DEFORM_WEIGHTING_PAINTED && offsets[1] - offsets[0] > most) {
                most = offsets[1] - offsets[0];
            }
        }
    }
    return (most + 3) / 4 * 4;
}

static bool hand_out(reskinning *work, const weighed_skeleton *bound, failure *why) {
    arena *memory = &work->model->memory;
    deform_weights_info info = {.size = sizeof info};
    deform_weights_get_info(bound->weights, &info, NULL);
    const uint32_t per_vertex = count_slots(bound, info.influences.offsets);
    uint32_t *joints = NEW(memory, uint32_t, (size_t)per_vertex * info.vertex_count);
    float *values = NEW(memory, float, (size_t)per_vertex *info.vertex_count);
    const deform_weights_export_job job = {.size = sizeof job,
                                           .per_vertex = per_vertex,
                                           .joints.data = joints,
                                           .weights.data = values};
    deform_error error;
    if (deform_weights_export(bound->weights, &job, &error) != DEFORM_OK) {
        return FAIL(why, "%s", error.message);
    }
    const deform_figure_part *planned = bound->plan.parts;
    for (uint32_t o = 0; o < bound->skeleton->outfit_count; o++) {
        const outfit *worn = &bound->skeleton->outfits[o];
        const mesh *item = &work->model->meshes[worn->mesh];
        primitive *shapes = NEW(memory, primitive, item->primitive_count);
        for (uint32_t p = 0; p < item->primitive_count; p++, planned++) {
            const size_t count = (size_t)per_vertex * item->primitives[p].vertex_count;
            shapes[p] = item->primitives[p];
            if (planned->weighting != DEFORM_WEIGHTING_PAINTED && count > 0) {
                renumber_joints(work, worn->skin, joints, values, count);
                shapes[p].influence_count = per_vertex;
                shapes[p].joints = joints;
                shapes[p].weights = values;
            }
            joints += count;
            values += count;
        }
        dress_outfit(work, worn, shapes);
    }
    return true;
}

static void report_decisions(const weighed_skeleton *bound, rebind_report *report) {
    const deform_weights_from_skeleton_desc *found = &bound->plan.automatic;
    report->skeleton_count++;
    report->island_count += *found->island_count;
    report->rigid_piece_count += *found->rigid_piece_count;
    for (uint32_t i = 0, v = 0; i < bound->plan.desc.part_count; i++) {
        const deform_figure_part *item = &bound->plan.parts[i];
        report->part_count += item->mesh.vertex_count > 0;
        report->kept_part_count += item->weighting == DEFORM_WEIGHTING_PAINTED;
        report->pinned_part_count += item->weighting == DEFORM_WEIGHTING_PINNED;
        report->vertex_count += item->mesh.vertex_count;
        for (const uint32_t end = v + item->mesh.vertex_count; v < end; v++) {
            report->island_vertex_count += found->on_island[v];
            report->rigid_vertex_count += found->on_rigid_piece[v];
        }
    }
    for (uint32_t j = 0; j < bound->skeleton->joint_count; j++) {
        if (found->found_roles[j] == DEFORM_JOINT_HANDLE) {
            buffer_append(&report->left_out, &bound->skeleton->nodes[j], sizeof(uint32_t));
        }
    }
}

/* Returns false if no primitive has the skeleton. */
static bool plan_skeleton(const reskinning *work, rebind_options options, arena *memory,
                          weighed_skeleton *bound) {
    byte_buffer items = {.memory = memory};
    size_t vertex_count = 0;
    for (uint32_t o = 0; o < bound->skeleton->outfit_count; o++) {
        const outfit *worn = &bound->skeleton->outfits[o];
        const mesh *item = &work->model->meshes[worn->mesh];
        for (uint32_t p = 0; p < item->primitive_count; p++) {
            const skinned_primitive member = {worn->mesh, worn->skin, &item->primitives[p]};
            buffer_append(&items, &member, sizeof member);
            vertex_count += member.shape->vertex_count;
        }
    }
    if (vertex_count == 0) {
        return false;
    }
    plan_figure(work->set, (const skinned_primitive *)items.data,
                (uint32_t)(items.size / sizeof(skinned_primitive)), memory, &bound->plan);
    deform_weights_from_skeleton_desc *automatic = &bound->plan.automatic;
    bound->plan.desc.scheduler = options.scheduler;
    automatic->method = options.method;
    automatic->max_influences = options.max_influences;
    automatic->softness = options.softness;
    automatic->on_island = NEW(memory, bool, vertex_count);
    automatic->on_rigid_piece = NEW(memory, bool, vertex_count);
    automatic->island_count = NEW(memory, uint32_t, 1);
    automatic->rigid_piece_count = NEW(memory, uint32_t, 1);
    automatic->found_roles = NEW(memory, deform_joint_role, bound->skeleton->joint_count);
    return true;
}

static bool rebind_skeleton(reskinning *work, const chooser *user, const shared_skeleton *skeleton,
                            rebind_options options, rebind_report *report, failure *why) {
    arena scratch = {0};
    weighed_skeleton bound = {.skeleton = skeleton};
    deform_error error;
    bool is_done = true;
    if (plan_skeleton(work, options, &scratch, &bound)) {
        is_done = plan_new_weights(user, &scratch, &bound.plan, why) &&
                  (deform_figure_weights(&bound.plan.desc, &bound.weights, &error) == DEFORM_OK ||
                   explain_figure(work->model, &bound.plan, &error, why)) &&
                  hand_out(work, &bound, why);
        report_decisions(&bound, report);
    }
    deform_weights_destroy(bound.weights);
    arena_release(&scratch);
    return is_done;
}

static void report_skins(const reskinning *work, rebind_report *report) {
    const scene *model = work->model;
    bool *is_listed = NEW(work->scratch, bool, model->node_count);
    for (uint32_t s = 0; s < model->skin_count; s++) {
        const skin_fit *fit = &work->set.fits[s];
        report->added_joint_count += (uint32_t)(work->additions[s].size / sizeof(uint32_t));
        for (uint32_t j = 0; j < fit->joint_count; j++) {
            const uint32_t *joint = &model->skins[s].joints[j];
            if (fit->is_mended[j] && !is_listed[*joint]) {
                is_listed[*joint] = true;
                buffer_append(&report->mended, joint, sizeof *joint);
            }
        }
    }
    report->copied_mesh_count = (uint32_t)work->mesh_of_outfit.count;
}

bool rebind_scene(scene *model, rebind_options options, rebind_report *report, failure *why) {
    *report = (rebind_report){.left_out.memory = &model->memory, .mended.memory = &model->memory};
    arena scratch = {0};
    const skin_scope scope = {.takes_hidden = true,
                              .heeds_weights = options.choices.kept.count > 0};
    const skeleton_set set = find_skeletons(model, scope, &scratch);
    reskinning work = begin_reskinning(model, set, &scratch);
    chooser user;
    bool is_done = begin_choosing(model, set, options.choices, &scratch, &user, why);
    for (uint32_t s = 0; is_done && s < set.count; s++) {
        is_done = rebind_skeleton(&work, &user, &set.skeletons[s], options, report, why);
    }
    is_done = is_done && (report->vertex_count > 0 ||
                          FAIL(why, "no mesh has a skin, so there is no skeleton to bind to"));
    if (is_done) {
        report_skins(&work, report);
        finish_reskinning(&work);
    }
    arena_release(&scratch);
    return is_done;
}
