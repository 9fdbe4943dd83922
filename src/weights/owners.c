/* Which joint owns each point: the nearest that it can see, unless that leaves it a stray. */
#include "core/groups.h"
#include "core/status.h"
#include "core/tasks.h"
#include "geometry/distance.h"

#include "weights/auto_weights.h"

enum { BONES_TRIED = 4, POINTS_PER_TASK = 256, POINTS_PER_REPORT = 16384 };

/* A patch with less than this share of the area of its joint's largest is a stray. */
static const double stray_share = 0.2;

typedef struct sight {
    const dfm_auto_binder *binder;
    uint32_t piece;
    int tried_count;
    uint32_t tried[BONES_TRIED];
} sight;

static bool was_tried(const void *context, const dfm_tree *tree, uint32_t first, uint32_t count) {
    const sight *view = context;
    return count == 1 && dfm_is_listed(view->tried, view->tried_count, tree->items[first]);
}

/* Only a point's own piece hides a bone, so that clothes see through the body. */
static bool is_transparent(const void *context, const dfm_tree *tree, uint32_t first,
                           uint32_t count) {
    (void)count;
    const sight *view = context;
    const deform_surface *surface = view->binder->surface;
    const size_t triangle = tree->items[first];
    return view->binder->facing[triangle] == 0 ||
           surface->piece_of_point[surface->net.corners[3 * triangle]] != view->piece;
}

/* A place just under the skin, from which any way out crosses a face. False if it has no faces. */
static bool find_eye(const dfm_auto_binder *binder, uint32_t point, dfm_vec3 *eye) {
    const dfm_net *net = &binder->surface->net;
    const dfm_vec3 position = net->positions[point];
    dfm_vec3 outward = {0, 0, 0};
    dfm_vec3 toward_faces = {0, 0, 0};
    double shortest = HUGE_VAL;
    int count = 0;
    for (uint32_t i = net->corners_of_point.offsets[point];
         i < net->corners_of_point.offsets[point + 1]; i++) {
        const uint32_t corner = net->corners_of_point.items[i];
        const uint32_t triangle = corner / 3;
        const dfm_flat_side side = net->flat_sides[corner];
        if (binder->facing[triangle] != 0) {
            const double angle = atan2((double)side.apex_y, (double)side.apex_x);
            const dfm_vec3 normal =
                dfm_unit_or(dfm_net_area_vector(net, triangle), (dfm_vec3){0, 0, 0});
            const dfm_vec3 across =
                dfm_lerp(net->positions[net->corners[dfm_next_corner(corner)]],
                         net->positions[net->corners[dfm_previous_corner(corner)]], 0.5);
            outward =
                dfm_add(outward, dfm_scale(normal, binder->facing[triangle] > 0 ? angle : -angle));
            toward_faces =
                dfm_add(toward_faces, dfm_unit_or(dfm_sub(across, position), (dfm_vec3){0, 0, 0}));
            shortest = dfm_min(shortest, (double)side.length * net->unit);
            count++;
        }
    }
    if (count > 0) {
        binder->inward[point] = dfm_scale(dfm_unit_or(outward, (dfm_vec3){0, 0, 0}), -1);
        /* On a border it also steps under the faces, or it would see round their edge. */
        const dfm_vec3 step = dfm_sub(dfm_scale(toward_faces, 1.0 / count),
                                      dfm_unit_or(outward, (dfm_vec3){0, 0, 0}));
        *eye = dfm_add(
            position,
            dfm_scale(net->irregular[point] ? step : dfm_scale(dfm_unit_or(outward, step), -1),
                      0.01 * shortest));
    }
    return count > 0;
}

static uint32_t nearest_visible_joint(const dfm_auto_binder *binder, uint32_t point) {
    const deform_surface *surface = binder->surface;
    sight view = {.binder = binder, .piece = surface->piece_of_point[point]};
    dfm_vec3 eye;
    if (!find_eye(binder, point, &eye)) {
        return DFM_NONE;
    }
    uint32_t best = DFM_NONE;
    double least = HUGE_VAL;
    while (view.tried_count < BONES_TRIED) {
        const dfm_nearest bone =
            dfm_tree_nearest(&binder->bones.tree, surface->net.positions[point], was_tried, &view);
        if (bone.item == DFM_NONE || bone.distance >= least) {
            break;
        }
        const double distance = dfm_slanted_distance(surface->net.positions[point],
                                                     binder->inward[point], bone.position);
        if (distance < least &&
            !dfm_tree_blocks(&surface->triangle_tree, eye, bone.position, is_transparent, &view)) {
            least = distance;
            best = binder->bones.joints[bone.item];
        }
        view.tried[view.tried_count++] = bone.item;
    }
    return best;
}

static void look_from_points(const void *context, deform_range range) {
    const dfm_auto_binder *binder = context;
    for (uint32_t slot = range.first; slot < range.first + range.count; slot++) {
        const uint32_t point = binder->surface->point_tree.items[slot];
        binder->owners[point] = nearest_visible_joint(binder, point);
    }
}

static double area_around(const dfm_auto_binder *binder, uint32_t point) {
    const dfm_net *net = &binder->surface->net;
    double area = 0;
    for (uint32_t i = net->corners_of_point.offsets[point];
         i < net->corners_of_point.offsets[point + 1]; i++) {
        const uint32_t corner = net->corners_of_point.items[i];
        area += binder->facing[corner / 3] ? (double)net->flat_sides[corner].length *
                                                 (double)net->flat_sides[corner].apex_y
                                           : 0;
    }
    return area;
}

/* Disowns each patch that is small beside its joint's largest on the same piece. */
static bool disown_strays(const dfm_auto_binder *binder) {
    const deform_surface *surface = binder->surface;
    const dfm_net *net = &surface->net;
    uint32_t *patches = dfm_groups_new(net->point_count, binder->scratch);
    double *areas = DFM_NEW(binder->scratch, double, net->point_count);
    double *largest = DFM_NEW(binder->scratch, double, binder->desc.joint_count);
    uint32_t *piece_of_largest = DFM_NEW(binder->scratch, uint32_t, binder->desc.joint_count);
    dfm_lists pieces;
    if (!patches || !areas || !largest || !piece_of_largest ||
        !dfm_lists_by_key(&pieces, surface->piece_count, surface->piece_of_point, net->point_count,
                          binder->scratch)) {
        return false;
    }
    for (uint32_t side = 0; side < 3 * net->triangle_count; side++) {
        const uint32_t ends[2] = {net->corners[side], net->corners[dfm_next_corner(side)]};
        dfm_join(
            patches, ends[0],
            ends[binder->facing[side / 3] && binder->owners[ends[0]] == binder->owners[ends[1]]]);
    }
    dfm_number_groups(patches, net->point_count);
    for (uint32_t p = 0; p < net->point_count; p++) {
        areas[patches[p]] += area_around(binder, p);
    }
    for (uint32_t piece = 0; piece < pieces.count; piece++) {
        for (int pass = 0; pass < 2; pass++) {
            for (const uint32_t *p = pieces.items + pieces.offsets[piece];
                 p < pieces.items + pieces.offsets[piece + 1]; p++) {
                const uint32_t joint = binder->owners[*p];
                if (joint == DFM_NONE) {
                    continue;
                }
                largest[joint] = dfm_max(piece_of_largest[joint] == piece ? largest[joint] : 0,
                                         areas[patches[*p]]);
                piece_of_largest[joint] = piece;
                binder->piece_has_owner[piece] = true;
                binder->owners[*p] = pass == 1 && areas[patches[*p]] < stray_share * largest[joint]
                                         ? DFM_NONE
                                         : joint;
            }
        }
    }
    return true;
}

/* A point with no owner takes that of the nearest along the edges. */
static bool fill_gaps(const dfm_auto_binder *binder) {
    const dfm_net *net = &binder->surface->net;
    float *distances = DFM_NEW(binder->scratch, float, net->point_count);
    for (uint32_t p = 0; distances && p < net->point_count; p++) {
        distances[p] = binder->owners[p] == DFM_NONE ? INFINITY : 0;
    }
    return distances && dfm_walk_edges(net, &binder->surface->neighbors, binder->scratch, distances,
                                       binder->owners);
}

deform_status dfm_find_owners(dfm_auto_binder *binder, deform_error *error) {
    const uint32_t count = binder->surface->net.point_count;

    binder->owners = DFM_NEW(binder->scratch, uint32_t, count);
    binder->piece_has_owner = DFM_NEW(binder->scratch, bool, binder->surface->piece_count);
    binder->inward = DFM_NEW(binder->scratch, dfm_vec3, count);
    if (!binder->inward || !binder->owners || !binder->piece_has_owner) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t first = 0; first < count; first += POINTS_PER_REPORT) {
        DFM_TRY(dfm_report(&binder->desc.progress, 0.4 * first / count, error));
        const deform_range range = {first, count - first < POINTS_PER_REPORT ? count - first
                                                                             : POINTS_PER_REPORT};
        dfm_for_range(&binder->desc.scheduler, range, POINTS_PER_TASK, look_from_points, binder);
    }
    return disown_strays(binder) && fill_gaps(binder) ? DEFORM_OK : DFM_NO_MEMORY(error);
}
