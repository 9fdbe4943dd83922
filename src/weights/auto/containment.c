/* Containment: each joint has a capsule, and a point weighs by how deep it lies in each. A point in
 * none goes to its nearest bone. */
#include "core/status.h"
#include "weights/auto/binder.h"

enum { BONES_CONSIDERED = 12 };

/* A capsule's radius, in mean distances of the points that are nearest to its joint. */
static const double fitted_radius = 1.6;

typedef struct found_bones {
    int count;
    uint32_t bones[BONES_CONSIDERED];
} found_bones;

static bool was_found(const void *context, const dfm_tree *tree, uint32_t first, uint32_t count) {
    const found_bones *found = context;
    return count == 1 && dfm_is_listed(found->bones, found->count, tree->items[first]);
}

static double *fit_radii(const dfm_auto_binder *binder) {
    const deform_weights_from_skeleton_desc *desc = &binder->desc;
    const dfm_net *net = &binder->surface->net;
    double *radii = DFM_NEW(binder->scratch, double, desc->joint_count);
    uint32_t *counts = DFM_NEW(binder->scratch, uint32_t, desc->joint_count);
    if (!radii || !counts) {
        return NULL;
    }
    for (uint32_t p = 0; p < net->point_count; p++) {
        if (net->triangle_count == 0 ||
            net->corners_of_point.offsets[p + 1] > net->corners_of_point.offsets[p]) {
            const dfm_nearest bone =
                dfm_tree_nearest(&binder->bones.tree, net->positions[p], NULL, NULL);
            radii[binder->bones.joints[bone.item]] += bone.distance;
            counts[binder->bones.joints[bone.item]]++;
        }
    }
    for (uint32_t j = 0; j < desc->joint_count; j++) {
        const double fitted =
            counts[j] ? (1 + (fitted_radius - 1) * (double)desc->softness) * radii[j] / counts[j]
                      : 0;
        radii[j] = desc->radii && desc->radii[j] > 0 ? (double)desc->radii[j] : fitted;
    }
    return radii;
}

deform_status dfm_bind_by_containment(dfm_auto_binder *binder, deform_error *error) {
    const double *radii = fit_radii(binder);
    if (!radii) {
        return DFM_NO_MEMORY(error);
    }
    double widest = 0;
    for (uint32_t j = 0; j < binder->desc.joint_count; j++) {
        widest = dfm_max(widest, radii[j]);
    }
    dfm_rows *rows = &binder->points;
    for (uint32_t p = 0; p < binder->surface->net.point_count; p++) {
        found_bones found = {0};
        while (found.count < BONES_CONSIDERED) {
            const dfm_nearest bone = dfm_tree_nearest(
                &binder->bones.tree, binder->surface->net.positions[p], was_found, &found);
            if (bone.item == DFM_NONE || (found.count > 0 && bone.distance >= widest)) {
                break;
            }
            const uint32_t joint = binder->bones.joints[bone.item];
            const double depth =
                bone.distance < radii[joint] ? 1 - bone.distance / radii[joint] : 0;
            /* Bones come nearest first, so a joint's first one is its deepest. */
            if (!(rows->sums[joint] > 0)) {
                const double least = found.count == 0 ? 1e-6 : 0;
                dfm_rows_add(rows, joint, depth * depth + least);
            }
            found.bones[found.count++] = bone.item;
        }
        dfm_end_point(binder);
    }
    return DEFORM_OK;
}
