/* Weights for the pieces that have bones in them and bend. Each point is pulled toward its owner,
 * harder where the limb is thin, and is tied to the piece that it lies on. */
#include "core/status.h"
#include "weights/auto/diffusion.h"

enum { MOST_RIVALS = 6 };

/* Strengths are for each square of the limb's radius. This heat blends over about two radii to each
 * side of a border. */
static const double heat = 2.1;
static const double tie_strength = 20;
static const double firm_tie_strength = 100;

/* In radii of the limb. */
static const double tie_reach = 0.5;

typedef struct flesh {
    dfm_surface_binder *work;
    dfm_diffusion diffusion;
    uint32_t *run_ends; /* By slot of the triangles' tree: where its piece's run of slots ends. */
    uint32_t piece;     /* The one that is searching. */
} flesh;

/* How far along an edge its two owners are equally near. Where sight and not distance made the
 * border, it is in the middle. */
static double find_crossing(const dfm_surface_binder *work, uint32_t from, uint32_t to) {
    const dfm_bones *bones = &work->binder->bones;
    const dfm_net *net = &work->surface->net;
    const dfm_spot *spots[2] = {&work->spots[from], &work->spots[to]};
    const double tie = 2 * DFM_TIE * net->unit;
    double bounds[2] = {0, 1};
    /* Steps -2 and -1 try the edge's two ends; the rest bisect it. */
    for (int step = -2; step < 14; step++) {
        const double share = step < 0 ? bounds[step + 2] : (bounds[0] + bounds[1]) / 2;
        const dfm_vec3 at = dfm_lerp(net->positions[from], net->positions[to], share);
        const dfm_vec3 inward =
            dfm_unit_or(dfm_lerp(spots[0]->inward, spots[1]->inward, share), spots[0]->inward);
        const double lead = dfm_joint_slanted_distance(bones, spots[1]->owner, at, inward) -
                            dfm_joint_slanted_distance(bones, spots[0]->owner, at, inward);
        if ((step == -2 && lead < -tie) || (step == -1 && lead > tie)) {
            return 0.5;
        }
        if (step >= 0) {
            bounds[lead < 0 ? 1 : 0] = share;
        }
    }
    return (bounds[0] + bounds[1]) / 2;
}

/* A crease that looks squarely at its bone, such as a crotch, is a narrow part of the trunk between
 * limbs. They would flood it, so it pulls harder, by the square of its curvature. */
static double crease_factor(const dfm_surface_binder *work, uint32_t point) {
    const dfm_net *net = &work->surface->net;
    const dfm_lists *neighbors = &work->surface->neighbors;
    const dfm_spot *spot = &work->spots[point];
    if (dfm_child_count(&work->binder->joints, spot->owner) == 0) {
        return 1;
    }
    double curvature = 0;
    for (uint32_t i = neighbors->offsets[point]; i < neighbors->offsets[point + 1]; i++) {
        if (work->spots[neighbors->items[i]].area == 0) {
            continue;
        }
        const dfm_vec3 edge = dfm_scale(
            dfm_sub(net->positions[neighbors->items[i]], net->positions[point]), 1 / net->unit);
        const dfm_vec3 turn = dfm_sub(work->spots[neighbors->items[i]].inward, spot->inward);
        curvature = dfm_max(curvature, dfm_dot(turn, edge) / dfm_max(dfm_dot(edge, edge), 1e-30));
    }
    const double distance =
        dfm_joint_distance(&work->binder->bones, spot->owner, net->positions[point]) / net->unit;
    const double sharpness = curvature * spot->depth * pow(distance / spot->depth, 4);
    return dfm_min(1 + 0.1 * sharpness * sharpness, 20);
}

/* A border that passes near a point gives some of its area to the joint beyond. */
static void pull_toward_owner(flesh *self, uint32_t point, double pull) {
    const dfm_surface_binder *work = self->work;
    const dfm_lists *neighbors = &work->surface->neighbors;
    const uint32_t owner = work->spots[point].owner;
    uint32_t rivals[MOST_RIVALS];
    double claims[MOST_RIVALS] = {0};
    int count = 0;
    for (uint32_t i = neighbors->offsets[point]; i < neighbors->offsets[point + 1]; i++) {
        const dfm_spot *other = &work->spots[neighbors->items[i]];
        int k = 0;
        while (k < count && rivals[k] != other->owner) {
            k++;
        }
        if (other->depth > 0 && other->owner != owner && k < MOST_RIVALS) {
            if (k == count) {
                count++;
            }
            rivals[k] = other->owner;
            claims[k] = dfm_max(claims[k], 0.5 - find_crossing(work, point, neighbors->items[i]));
        }
    }
    double most = 0;
    double sum = 0;
    for (int k = 0; k < count; k++) {
        most = dfm_max(most, claims[k]);
        sum += claims[k];
    }
    dfm_rows_add(&self->diffusion.targets, owner, pull * (1 - most));
    for (int k = 0; k < count && sum > 0; k++) {
        dfm_rows_add(&self->diffusion.targets, rivals[k], pull * most * claims[k] / sum);
    }
}

static bool is_own_or_boneless(const void *context, const dfm_tree *tree, uint32_t first,
                               uint32_t count) {
    const flesh *self = context;
    const uint32_t piece = dfm_piece_of_triangle(self->work->surface, tree->items[first]);
    return self->run_ends[first] >= first + count &&
           (piece == self->piece || !self->work->pieces[piece].has_bone);
}

static bool are_next_of_kin(const dfm_bones *bones, uint32_t a, uint32_t b) {
    return a == b || bones->above[a] == b || bones->above[b] == a;
}

/* From 1 for two layers that face the same way, to 0 for faces that oppose each other. A limb that
 * is stuck into a trunk turns in it freely, so there only a hem that lies along the limb counts. */
static double alignment_of(const dfm_surface_binder *work, uint32_t a, uint32_t b) {
    const uint32_t *pieces = work->surface->piece_of_point;
    const bool is_socket = dfm_has_stub(work, pieces[a], work->spots[b].owner) ||
                           dfm_has_stub(work, pieces[b], work->spots[a].owner);
    const double least_cosine = is_socket ? 0.5 : -0.5;
    const double cosine = dfm_dot(work->spots[a].inward, work->spots[b].inward);
    return dfm_max(0, (cosine - least_cosine) / (1 - least_cosine));
}

/* A sleeve is tied to the arm in it, and a boot to its trouser leg, but not to the other boot. A
 * limb that hangs from no bone is tied to whatever it is plugged into. */
static double find_tie(const flesh *self, uint32_t point, uint32_t other, const dfm_nearest *place,
                       double reach) {
    const dfm_surface_binder *work = self->work;
    const dfm_bones *bones = &work->binder->bones;
    const dfm_net *net = &work->surface->net;
    const uint32_t owner = work->spots[point].owner;
    if (are_next_of_kin(bones, owner, work->spots[other].owner)) {
        const double closeness = 1 - place->distance / reach;
        const bool is_kept = dfm_influence_count(&work->binder->kept_points, other) > 0;
        return closeness * closeness * alignment_of(work, point, other) *
               (is_kept ? firm_tie_strength : tie_strength);
    }
    const bool is_plugged =
        bones->above[owner] == DFM_NONE && dfm_is_sunk(work, net->positions[point], place);
    return is_plugged ? firm_tie_strength : 0;
}

static void tie_to_next_piece(flesh *self, uint32_t node) {
    const dfm_surface_binder *work = self->work;
    const dfm_net *net = &work->surface->net;
    dfm_diffusion *diffusion = &self->diffusion;
    const uint32_t point = diffusion->points[node];
    const dfm_spot *spot = &work->spots[point];
    const double radius = dfm_max(
        dfm_joint_distance(&work->binder->bones, spot->owner, net->positions[point]) / net->unit,
        1e-5);
    const double reach = tie_reach * radius * net->unit;
    self->piece = work->surface->piece_of_point[point];
    const dfm_nearest place = dfm_tree_nearest_within(&work->surface->triangle_tree,
                                                      dfm_add(net->positions[point], work->nudge),
                                                      reach, is_own_or_boneless, self);
    for (size_t k = 0; k < 3 && place.item != DFM_NONE; k++) {
        const uint32_t other = net->corners[3 * (size_t)place.item + k];
        const double strength = place.shares[k] * find_tie(self, point, other, &place, reach) *
                                spot->area / (radius * radius);
        if (work->spots[other].row != DFM_NONE) {
            dfm_rows_add_vertex(&diffusion->targets, &work->solved.table, work->spots[other].row,
                                strength);
        } else if (work->node_of_point[other] != DFM_NONE && strength > 1e-6) {
            diffusion->conductors[diffusion->conductor_count++] =
                (dfm_conductor){{node, work->node_of_point[other]}, (float)dfm_min(strength, 1e4)};
        }
    }
}

static void find_runs(const flesh *self) {
    const deform_surface *surface = self->work->surface;
    const uint32_t *triangles = surface->triangle_tree.items;
    uint32_t end = surface->net.triangle_count;
    for (uint32_t slot = end; slot-- > 0;) {
        if (dfm_piece_of_triangle(surface, triangles[slot]) !=
            dfm_piece_of_triangle(surface, triangles[end - 1])) {
            end = slot + 1;
        }
        self->run_ends[slot] = end;
    }
}

static deform_status weigh(flesh *self, dfm_pool *pool, deform_error *error) {
    dfm_surface_binder *work = self->work;
    uint32_t *pieces = DFM_NEW(pool, uint32_t, work->surface->piece_count);
    self->run_ends = DFM_NEW(pool, uint32_t, work->surface->net.triangle_count);
    if (!pieces || !self->run_ends) {
        return DFM_NO_MEMORY(error);
    }
    uint32_t piece_count = 0;
    for (uint32_t piece = 0; piece < work->surface->piece_count; piece++) {
        if (work->pieces[piece].has_bone) {
            pieces[piece_count++] = piece;
        }
    }
    if (!dfm_diffusion_begin(work, pieces, piece_count, pool, &self->diffusion)) {
        return DFM_NO_MEMORY(error);
    }
    find_runs(self);
    for (uint32_t node = 0; node < self->diffusion.node_count; node++) {
        const uint32_t point = self->diffusion.points[node];
        const double width = (double)work->binder->desc.softness * work->spots[point].depth;
        if (width > 0) {
            pull_toward_owner(self, point,
                              heat * crease_factor(work, point) * work->spots[point].area /
                                  (width * width));
        }
        if (piece_count > 1) {
            tie_to_next_piece(self, node);
        }
        dfm_diffusion_end_node(work, &self->diffusion);
    }
    return dfm_diffusion_solve(work, &self->diffusion, 0.6, 0.8, error);
}

deform_status dfm_weigh_flesh(dfm_surface_binder *work, deform_error *error) {
    dfm_pool pool = {.allocator = work->binder->scratch->allocator};
    flesh self = {.work = work};
    return dfm_pool_end(&pool, weigh(&self, &pool, error));
}
