#include "scene/rebind.h"

#include "scene/joint_hints.h"
#include "scene/merged.h"
#include "scene/reskin.h"

#include <cglm/cglm.h>
#include <string.h>

static bool hand_out(reskinning *work, const shared_skeleton *skeleton,
                     const deform_weights *weights, failure *why) {
    arena *memory = &work->model->memory;
    deform_weights_info info = {.size = sizeof info};
    deform_weights_get_info(weights, &info, NULL);
    const uint32_t per_vertex = info.max_influences > 4 ? (info.max_influences + 3) / 4 * 4 : 4;
    uint32_t *joints = NEW(memory, uint32_t, (size_t)per_vertex * info.vertex_count);
    float *values = NEW(memory, float, (size_t)per_vertex *info.vertex_count);
    const deform_weights_export_job job = {.size = sizeof job,
                                           .per_vertex = per_vertex,
                                           .joints.data = joints,
                                           .weights.data = values};
    deform_error error;
    if (deform_weights_export(weights, &job, &error) != DEFORM_OK) {
        return FAIL(why, "%s", error.message);
    }
    for (const outfit *worn = skeleton->outfits; worn < skeleton->outfits + skeleton->outfit_count;
         worn++) {
        const mesh *item = &work->model->meshes[worn->mesh];
        primitive *shapes = NEW(memory, primitive, item->primitive_count);
        for (uint32_t p = 0; p < item->primitive_count; p++) {
            const size_t count = (size_t)per_vertex * item->primitives[p].vertex_count;
            for (size_t i = 0; i < count; i++) {
                joints[i] = values[i] > 0 ? joint_in_skin(work, worn->skin, joints[i]) : 0;
            }
            shapes[p] = item->primitives[p];
            shapes[p].influence_count = count > 0 ? per_vertex : 0;
            shapes[p].joints = joints;
            shapes[p].weights = values;
            joints += count;
            values += count;
        }
        dress_outfit(work, worn, shapes);
    }
    return true;
}

static primitive merge_outfits(const reskinning *work, const shared_skeleton *skeleton,
                               arena *memory) {
    byte_buffer items = {.memory = memory};
    for (const outfit *worn = skeleton->outfits; worn < skeleton->outfits + skeleton->outfit_count;
         worn++) {
        const mesh *item = &work->model->meshes[worn->mesh];
        mat4 placement;
        affine_store(affine_of(work->set.fits[worn->skin].placement), placement[0]);
        for (const primitive *shape = item->primitives;
             shape < item->primitives + item->primitive_count; shape++) {
            vec3 *placed = NEW(memory, vec3, shape->vertex_count);
            for (size_t v = 0; v < shape->vertex_count; v++) {
                memcpy(placed[v], shape->positions + 3 * v, sizeof(vec3));
                glm_mat4_mulv3(placement, placed[v], 1, placed[v]);
            }
            buffer_append(&items, &(placed_primitive){shape, placed[0]}, sizeof(placed_primitive));
        }
    }
    return merge_primitives((const placed_primitive *)items.data,
                            items.size / sizeof(placed_primitive), memory);
}

static bool rebind_skeleton(reskinning *work, const shared_skeleton *skeleton,
                            deform_weights_from_skeleton_desc desc, rebind_report *report,
                            failure *why) {
    arena scratch = {0};
    const primitive merged = merge_outfits(work, skeleton, &scratch);
    const deform_surface_desc whole = {.size = sizeof whole,
                                       .mesh = primitive_mesh(&merged, merged.positions),
                                       .weld_tolerance = 1e-5f};
    deform_joint_role *roles = NEW(&scratch, deform_joint_role, skeleton->joint_count);
    float *tips = NEW(&scratch, float, 3 * (size_t)skeleton->joint_count);
    hint_joints(work->model, skeleton, roles, tips);
    deform_surface *surface = NULL;
    deform_weights *weights = NULL;
    uint32_t island_count = 0;
    deform_error error;
    const deform_status status = deform_surface_create(&whole, &surface, &error);
    desc.size = sizeof desc;
    desc.surface = surface;
    desc.joint_count = skeleton->joint_count;
    desc.parents = skeleton->parents;
    desc.world = skeleton->world;
    desc.roles = roles;
    desc.tips = tips;
    desc.on_island = NEW(&scratch, bool, merged.vertex_count);
    desc.island_count = &island_count;
    const bool bound = status || deform_weights_from_skeleton(&desc, &weights, &error)
                           ? FAIL(why, "%s", error.message)
                           : hand_out(work, skeleton, weights, why);
    report->vertex_count += merged.vertex_count;
    report->island_count += island_count;
    for (uint32_t v = 0; v < merged.vertex_count; v++) {
        report->island_vertex_count += desc.on_island[v];
    }
    deform_weights_destroy(weights);
    deform_surface_destroy(surface);
    arena_release(&scratch);
    return bound;
}

bool rebind_scene(scene *model, deform_weights_from_skeleton_desc settings, rebind_report *report,
                  failure *why) {
    *report = (rebind_report){0};
    arena scratch = {0};
    const skeleton_set set = find_skeletons(model, (skin_scope){.takes_hidden = true}, &scratch);
    reskinning work = begin_reskinning(model, set, &scratch);
    bool bound = true;
    for (uint32_t s = 0; bound && s < set.count; s++) {
        bound = rebind_skeleton(&work, &set.skeletons[s], settings, report, why) ||
                FAIL(why, "skins[%u]: %s", set.skeletons[s].outfits->skin, why->message);
    }
    bound = bound && (report->vertex_count > 0 ||
                      FAIL(why, "no mesh has a skin, so there is no skeleton to bind to"));
    if (bound) {
        finish_reskinning(&work);
    }
    arena_release(&scratch);
    return bound;
}
