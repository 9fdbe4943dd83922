/* Point-to-line mapping: a point belongs to its nearest bone, which parts space along the planes
 * that halve the joints, and shares with the bones at each end as it nears their plane. */
#include "weights/auto/binder.h"

/* The share of the other bone: a half on the plane between the two. */
static double share_beyond(dfm_vec3 joint, dfm_vec3 own_end, dfm_vec3 other_end, dfm_vec3 position,
                           double softness) {
    const dfm_vec3 zero = {0, 0, 0};
    const dfm_vec3 own = dfm_sub(own_end, joint);
    const dfm_vec3 other = dfm_sub(other_end, joint);
    const dfm_vec3 normal =
        dfm_unit_or(dfm_sub(dfm_unit_or(other, zero), dfm_unit_or(own, zero)), zero);
    const double half_width = softness * dfm_min(dfm_distance(position, joint),
                                                 0.5 * dfm_min(dfm_length(own), dfm_length(other)));
    return half_width > 0
               ? dfm_smoothstep(0.5 + 0.5 * dfm_dot(dfm_sub(position, joint), normal) / half_width)
               : 0;
}

/* Adds the bones of `joint` that meet the nearest bone, each by its odds against that one. */
static void add_neighbor(const dfm_auto_binder *binder, const dfm_vec3 ends[2], uint32_t joint,
                         dfm_vec3 position, dfm_rows *rows) {
    const dfm_bones *bones = &binder->bones;
    const double touching = 3e-4 * binder->surface->net.unit;
    for (uint32_t i = bones->bones_of_joint.offsets[joint];
         i < bones->bones_of_joint.offsets[joint + 1]; i++) {
        const dfm_vec3 *other = bones->ends + 2 * (size_t)bones->bones_of_joint.items[i];
        for (int k = 0; k < 2; k++) {
            if (dfm_distance(ends[k], other[1 - k]) <= touching) {
                const double share =
                    dfm_min(0.5, share_beyond(dfm_lerp(ends[k], other[1 - k], 0.5), ends[1 - k],
                                              other[k], position, (double)binder->desc.softness));
                dfm_rows_add(rows, joint, share / (1 - share));
            }
        }
    }
}

void dfm_add_line_weights(const dfm_auto_binder *binder, dfm_vec3 position, dfm_rows *rows) {
    const dfm_bones *bones = &binder->bones;
    const size_t nearest = dfm_tree_nearest(&bones->tree, position, NULL, NULL).item;
    const uint32_t joint = bones->joints[nearest];
    dfm_rows_add(rows, joint, 1);
    if (binder->desc.parents[joint] >= 0) {
        add_neighbor(binder, bones->ends + 2 * nearest, (uint32_t)binder->desc.parents[joint],
                     position, rows);
    }
    const dfm_lists *children = &binder->joints.children;
    for (uint32_t i = children->offsets[joint]; i < children->offsets[joint + 1]; i++) {
        add_neighbor(binder, bones->ends + 2 * nearest, children->items[i], position, rows);
    }
}

void dfm_bind_to_lines(dfm_auto_binder *binder) {
    for (uint32_t p = 0; p < binder->surface->net.point_count; p++) {
        dfm_add_line_weights(binder, binder->surface->net.positions[p], &binder->points);
        dfm_end_point(binder);
    }
}
