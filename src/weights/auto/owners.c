/* Which joint owns each point: that of the nearest bone in its piece that it can see. */
#include "core/status.h"
#include "core/tasks.h"
#include "geometry/distance/distance.h"
#include "weights/auto/surface.h"

enum { BONES_TRIED = 6, POINTS_PER_TASK = 256, POINTS_PER_REPORT = 16384 };

/* A bone that is taken unseen counts as this much farther, about as a slanted one does. */
static const double unseen_penalty = 1.3;

/* A point whose nearest bone is hidden takes none that is this many times as far. */
static const double farthest_ratio = 4;

/* A piece that sees bones from less of its area is a shell with two walls, such as thick cloth. */
static const double least_seeing_share = 0.1;

typedef struct sight {
    const dfm_surface_binder *work;
    uint32_t piece;
    int tried_count;
    uint32_t tried[BONES_TRIED];
} sight;

static bool is_ruled_out(const void *context, const dfm_tree *tree, uint32_t first,
                         uint32_t count) {
    const sight *view = context;
    if (count != 1) {
        return false;
    }
    const uint32_t hold = dfm_find_hold(view->work, view->piece, tree->items[first]);
    return hold == DFM_NONE || view->work->is_stub[hold] ||
           dfm_is_listed(view->tried, view->tried_count, tree->items[first]);
}

/* Only a point's own piece hides a bone, so that clothes see through the body. */
static bool is_transparent(const void *context, const dfm_tree *tree, uint32_t first,
                           uint32_t count) {
    (void)count;
    const sight *view = context;
    const size_t triangle = tree->items[first];
    return view->work->facing[triangle] == 0 ||
           dfm_piece_of_triangle(view->work->surface, triangle) != view->piece;
}

/* A place just under the skin, from which any way out crosses a face. */
static dfm_vec3 find_eye(const dfm_surface_binder *work, uint32_t point) {
    const dfm_net *net = &work->surface->net;
    const dfm_vec3 position = net->positions[point];
    dfm_vec3 toward_faces = {0, 0, 0};
    double shortest = HUGE_VAL;
    int count = 0;
    for (uint32_t i = net->corners_of_point.offsets[point];
         i < net->corners_of_point.offsets[point + 1]; i++) {
        const uint32_t corner = net->corners_of_point.items[i];
        if (work->facing[corner / 3] != 0) {
            const dfm_vec3 across =
                dfm_lerp(net->positions[net->corners[dfm_next_corner(corner)]],
                         net->positions[net->corners[dfm_previous_corner(corner)]], 0.5);
            toward_faces =
                dfm_add(toward_faces, dfm_unit_or(dfm_sub(across, position), (dfm_vec3){0, 0, 0}));
            shortest = dfm_min(shortest, (double)net->flat_sides[corner].length * net->unit);
            count++;
        }
    }
    /* On a border it also steps under the faces, or it would see round their edge. */
    const dfm_vec3 step = dfm_add(work->spots[point].inward,
                                  dfm_scale(toward_faces, net->irregular[point] ? 1.0 / count : 0));
    return dfm_add(position, dfm_scale(step, 0.01 * shortest));
}

/* The way stops just short, since a bone that passes through a face is nearest on that face. */
static bool sees(const sight *view, dfm_vec3 eye, dfm_vec3 on_bone) {
    return !dfm_tree_blocks(&view->work->surface->triangle_tree, eye, dfm_lerp(eye, on_bone, 0.98),
                            is_transparent, view);
}

static void find_owner(const dfm_surface_binder *work, uint32_t point, bool needs_sight) {
    const deform_surface *surface = work->surface;
    const dfm_bones *bones = &work->binder->bones;
    const dfm_vec3 position = surface->net.positions[point];
    const double least_depth = 1e-5 * surface->net.unit;
    const uint32_t *holds = work->bones_of_piece.offsets;
    dfm_spot *spot = &work->spots[point];
    sight view = {.work = work, .piece = surface->piece_of_point[point]};
    if (spot->area == 0 || holds[view.piece] == holds[view.piece + 1]) {
        return;
    }
    const dfm_vec3 eye = find_eye(work, point);
    const double tie = DFM_TIE * surface->net.unit;
    double least = HUGE_VAL;
    while (view.tried_count < BONES_TRIED) {
        const dfm_nearest bone =
            dfm_tree_nearest_within(&bones->tree, position, least + tie, is_ruled_out, &view);
        if (bone.item == DFM_NONE) {
            break;
        }
        const bool must_see =
            needs_sight && dfm_length(spot->inward) > 0 && bones->beside[bone.item] != view.piece;
        const double distance = must_see
                                    ? dfm_slanted_distance(position, spot->inward, bone.position)
                                    : unseen_penalty * bone.distance;
        const double depth = dfm_max(distance, least_depth);
        if (view.tried_count == 0) {
            least = farthest_ratio * depth;
        }
        const bool wins_tie = bones->joints[bone.item] < spot->owner;
        if (depth < (wins_tie ? least + tie : least - tie) &&
            (!must_see || sees(&view, eye, bone.position))) {
            least = depth;
            spot->depth = depth / surface->net.unit;
            spot->owner = bones->joints[bone.item];
        }
        view.tried[view.tried_count++] = bone.item;
    }
}

static void look_from_points(const void *context, deform_range range) {
    const dfm_surface_binder *work = context;
    for (uint32_t slot = range.first; slot < range.first + range.count; slot++) {
        find_owner(work, work->surface->point_tree.items[slot], true);
    }
}

static void settle_piece(const dfm_surface_binder *work, uint32_t piece) {
    const dfm_span points = dfm_points_of(work, piece);
    double seeing = 0;
    for (const uint32_t *p = points.first; p < points.end; p++) {
        seeing += work->spots[*p].owner != DFM_NONE ? work->spots[*p].area : 0;
    }
    for (const uint32_t *p = points.first; p < points.end; p++) {
        if (seeing < least_seeing_share * work->pieces[piece].area) {
            find_owner(work, *p, false);
        }
        if (work->spots[*p].owner != DFM_NONE) {
            work->pieces[piece].has_bone = true;
        }
    }
}

/* A point that sees no owner takes that of the nearest along the edges. */
static bool fill_gaps(const dfm_surface_binder *work, dfm_pool *pool) {
    const dfm_net *net = &work->surface->net;
    float *distances = DFM_NEW(pool, float, net->point_count);
    uint32_t *owners = DFM_NEW(pool, uint32_t, net->point_count);
    if (!distances || !owners) {
        return false;
    }
    for (uint32_t p = 0; p < net->point_count; p++) {
        distances[p] = work->spots[p].depth > 0 ? 0 : INFINITY;
        owners[p] = work->spots[p].owner;
    }
    const bool has_walked = dfm_walk_edges(net, &work->surface->neighbors, pool, distances, owners);
    for (uint32_t p = 0; p < net->point_count; p++) {
        work->spots[p].owner = owners[p];
    }
    return has_walked;
}

deform_status dfm_find_owners(dfm_surface_binder *work, deform_error *error) {
    const deform_weights_from_skeleton_desc *desc = &work->binder->desc;
    const uint32_t count = work->surface->net.point_count;
    /* Look from each point, then settle the pieces that saw too little, then fill the gaps. */
    for (uint32_t first = 0; first < count; first += POINTS_PER_REPORT) {
        DFM_TRY(dfm_report(&desc->progress, 0.4 * first / count, error));
        const deform_range range = {first, count - first < POINTS_PER_REPORT ? count - first
                                                                             : POINTS_PER_REPORT};
        dfm_for_range(&desc->scheduler, range, POINTS_PER_TASK, look_from_points, work);
    }
    for (uint32_t piece = 0; piece < work->surface->piece_count; piece++) {
        settle_piece(work, piece);
    }
    dfm_pool pool = {.allocator = work->binder->scratch->allocator};
    return dfm_pool_end(&pool, fill_gaps(work, &pool) ? DEFORM_OK : DFM_NO_MEMORY(error));
}
