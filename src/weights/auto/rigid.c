/* Which of the pieces with bones are hard, and the joint that each then goes to. A joint's *home*
 * is the piece of which it owns the most. */
#include "weights/auto/surface.h"

/* A piece bends if more of it than this is outlying. */
static const double most_outlying_share = 0.1;

/* A machine has so many homes, and so little of its skeleton in pieces that bend. */
enum { FEWEST_MACHINE_PARTS = 7 };
static const double most_machine_flesh = 0.4;

typedef struct joint_home {
    uint32_t piece;
    double area; /* What the joint owns there; 0 if it owns nothing anywhere. */
    bool is_in_flesh;
} joint_home;

bool dfm_may_be_rigid(const dfm_surface_binder *work, uint32_t piece) {
    return work->binder->desc.rigid_pieces != DEFORM_RIGID_NONE && !work->pieces[piece].has_kept;
}

void dfm_make_rigid(dfm_surface_binder *work, uint32_t piece, uint32_t joint) {
    const dfm_span points = dfm_points_of(work, piece);
    DFM_ASSERT(work->solved.count == 0);
    work->pieces[piece].rigid_joint = joint;
    for (const uint32_t *p = points.first; p < points.end; p++) {
        work->spots[*p].row = work->solved.table.vertex_count;
    }
    dfm_rows_add(&work->solved, joint, 1);
    dfm_rows_end(&work->solved);
}

double dfm_outlying_share(const dfm_surface_binder *work, uint32_t piece, uint32_t joint) {
    const dfm_span points = dfm_points_of(work, piece);
    const dfm_bones *bones = &work->binder->bones;
    double outlying = 0;
    for (const uint32_t *p = points.first; p < points.end; p++) {
        const dfm_spot *spot = &work->spots[*p];
        const dfm_vec3 position = work->surface->net.positions[*p];
        const double own = spot->owner != DFM_NONE
                               ? dfm_joint_distance(bones, spot->owner, position)
                               : dfm_tree_nearest(&bones->tree, position, NULL, NULL).distance;
        outlying += dfm_joint_distance(bones, joint, position) > 2 * own ? spot->area : 0;
    }
    return outlying / work->pieces[piece].area;
}

/* Opens a row with the area that each joint owns. It is empty for a piece with no bone. */
static dfm_rows *sum_owners(dfm_surface_binder *work, uint32_t piece) {
    const dfm_span points = dfm_points_of(work, piece);
    DFM_ASSERT(work->solved.count == 0);
    for (const uint32_t *p = points.first; p < points.end && work->pieces[piece].has_bone; p++) {
        dfm_rows_add(&work->solved, work->spots[*p].owner, work->spots[*p].area);
    }
    return &work->solved;
}

static void find_homes(dfm_surface_binder *work, joint_home *homes) {
    for (uint32_t piece = 0; piece < work->surface->piece_count; piece++) {
        dfm_rows *owners = sum_owners(work, piece);
        for (const uint32_t *joint = owners->joints; joint < owners->joints + owners->count;
             joint++) {
            if (owners->sums[*joint] > 1.001 * homes[*joint].area) {
                homes[*joint] = (joint_home){piece, owners->sums[*joint], false};
            }
        }
        dfm_rows_discard(owners);
    }
}

/* Marks the joints that own much of a piece that bends, and returns how many pieces are homes. */
static uint32_t find_flesh(dfm_surface_binder *work, joint_home *homes) {
    uint32_t home_count = 0;
    for (uint32_t piece = 0; piece < work->surface->piece_count; piece++) {
        dfm_rows *owners = sum_owners(work, piece);
        const bool bends =
            owners->count > 0 &&
            dfm_outlying_share(work, piece, dfm_central_joint(&work->tally, owners)) >
                most_outlying_share;
        bool is_home = false;
        for (const uint32_t *joint = owners->joints; joint < owners->joints + owners->count;
             joint++) {
            if (bends && owners->sums[*joint] > 0.25 * homes[*joint].area) {
                homes[*joint].is_in_flesh = true;
            }
            if (homes[*joint].piece == piece) {
                is_home = true;
            }
        }
        home_count += is_home;
        dfm_rows_discard(owners);
    }
    return home_count;
}

/* Bones count by the square of their length, so that fingers do not outvote limbs. */
static bool is_machine(dfm_surface_binder *work, joint_home *homes) {
    if (work->surface->piece_count < FEWEST_MACHINE_PARTS ||
        find_flesh(work, homes) < FEWEST_MACHINE_PARTS) {
        return false;
    }
    const dfm_bones *bones = &work->binder->bones;
    double in_flesh = 0;
    double all = 0;
    for (uint32_t j = 0; j < work->binder->desc.joint_count; j++) {
        if (homes[j].area > 0) {
            const size_t bone = bones->bones_of_joint.items[bones->bones_of_joint.offsets[j]];
            const dfm_vec3 along = dfm_sub(bones->ends[2 * bone + 1], bones->ends[2 * bone]);
            all += dfm_dot(along, along);
            in_flesh += homes[j].is_in_flesh ? dfm_dot(along, along) : 0;
        }
    }
    return in_flesh < most_machine_flesh * all;
}

/* The joint whose bone passes nearest to the piece's middle. A bone's far end does not count, as a
 * ball on a joint belongs to the limb beyond it. */
static uint32_t joint_through_middle(const dfm_surface_binder *work, uint32_t piece) {
    const dfm_bones *bones = &work->binder->bones;
    const dfm_lists *holds = &work->bones_of_piece;
    DFM_ASSERT(holds->offsets[piece] < holds->offsets[piece + 1]);
    uint32_t best = holds->items[holds->offsets[piece]];
    double least = HUGE_VAL;
    for (uint32_t hold = holds->offsets[piece]; hold < holds->offsets[piece + 1]; hold++) {
        const dfm_vec3 *ends = bones->ends + 2 * (size_t)holds->items[hold];
        const double distance = dfm_segment_distance(ends[0], dfm_lerp(ends[0], ends[1], 0.8),
                                                     work->pieces[piece].center);
        if (distance < least - DFM_TIE * work->surface->net.unit) {
            least = distance;
            best = holds->items[hold];
        }
    }
    return bones->joints[best];
}

/* Whether a joint other than these two would be left with next to nothing to move. */
static bool is_home_of_others(const dfm_rows *owners, const joint_home *homes, uint32_t piece,
                              uint32_t joint, uint32_t excused) {
    for (const uint32_t *other = owners->joints; other < owners->joints + owners->count; other++) {
        if (*other != joint && *other != excused && homes[*other].piece == piece) {
            return true;
        }
    }
    return false;
}

/* A large head on the end of a chain, with the neck's bone inside it but no thinner neck. */
static bool is_lump(const dfm_surface_binder *work, const joint_home *homes, uint32_t piece,
                    uint32_t joint) {
    const dfm_bones *bones = &work->binder->bones;
    const dfm_span points = dfm_points_of(work, piece);
    const uint32_t neck = bones->above[joint];
    const uint32_t trunk = neck == DFM_NONE ? DFM_NONE : bones->above[neck];
    if (dfm_child_count(&work->binder->joints, joint) > 0 || trunk == DFM_NONE ||
        is_home_of_others(&work->solved, homes, piece, joint, neck)) {
        return false;
    }
    /* First for the other joints, then for its own. */
    double areas[2] = {0};
    double volumes[2] = {0};
    for (const uint32_t *p = points.first; p < points.end; p++) {
        const dfm_spot *spot = &work->spots[*p];
        const size_t side = spot->owner == joint ? 1 : 0;
        areas[side] += spot->area;
        volumes[side] +=
            spot->area * dfm_joint_distance(bones, spot->owner, work->surface->net.positions[*p]);
    }
    if (areas[0] == 0 || areas[1] <= areas[0]) {
        return false;
    }
    const double radius = volumes[1] / areas[1];
    double protruding = 0;
    double rounded = 0;
    for (const uint32_t *p = points.first; p < points.end; p++) {
        const dfm_spot *spot = &work->spots[*p];
        const dfm_vec3 position = work->surface->net.positions[*p];
        const dfm_vec3 to_center = dfm_sub(work->pieces[piece].center, position);
        if (spot->owner != joint) {
            protruding +=
                dfm_joint_distance(bones, joint, position) > 1.5 * radius ? spot->area : 0;
            rounded += spot->area * dfm_dot(spot->inward, dfm_unit_or(to_center, to_center));
        }
    }
    /* The rest is as thick as the head, or curves round its middle, as a neck does not. */
    return protruding < 0.02 * work->pieces[piece].area &&
           (volumes[0] > 0.85 * radius * areas[0] || rounded > 0.8 * areas[0]);
}

/* DFM_NONE if the piece bends. The open row holds its owners. */
static uint32_t choose_joint(dfm_surface_binder *work, const joint_home *homes, uint32_t piece) {
    const dfm_rows *owners = &work->solved;
    if (work->binder->desc.rigid_pieces == DEFORM_RIGID_ALL) {
        return joint_through_middle(work, piece);
    }
    if (work->is_machine) {
        const uint32_t joint = joint_through_middle(work, piece);
        return dfm_outlying_share(work, piece, joint) < most_outlying_share ? joint : DFM_NONE;
    }
    const uint32_t joint = dfm_central_joint(&work->tally, owners);
    /* Even a thin stalk along another bone is where the piece is attached, and must bend. */
    const bool has_one_owner = owners->sums[joint] > 0.95 * work->pieces[piece].area &&
                               !is_home_of_others(owners, homes, piece, joint, joint) &&
                               dfm_outlying_share(work, piece, joint) < 0.005;
    return has_one_owner || is_lump(work, homes, piece, joint) ? joint : DFM_NONE;
}

bool dfm_find_hard_pieces(dfm_surface_binder *work) {
    joint_home *homes = DFM_NEW(work->binder->scratch, joint_home, work->binder->desc.joint_count);
    if (!homes) {
        return false;
    }
    find_homes(work, homes);
    work->is_machine = is_machine(work, homes);
    for (uint32_t piece = 0; piece < work->surface->piece_count; piece++) {
        if (work->pieces[piece].has_bone && dfm_may_be_rigid(work, piece)) {
            dfm_rows *owners = sum_owners(work, piece);
            const uint32_t joint = choose_joint(work, homes, piece);
            dfm_rows_discard(owners);
            if (joint != DFM_NONE) {
                dfm_make_rigid(work, piece, joint);
            }
        }
    }
    return true;
}
