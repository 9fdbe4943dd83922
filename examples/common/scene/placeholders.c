/* A joint's *motion* is its world matrix times its inverse bind. In the bind pose all joints have
 * the same one. In any other pose, a joint and its parent still agree on where the joint is, unless
 * the pose slides it. */
#include "scene/placeholders.h"

#include "scene/blanks.h"

#include <math.h>

/* Shares of the skin's reach. No pose slides a limb as far from its parent as the second. */
static const double same_place = 1e-3;
static const double farthest_slide = 0.25;

typedef struct inquiry {
    const affine *pose;
    surveyed_skin *subject;
    affine frames[FRAME_COUNT];
    bool is_at_rest; /* All trusted joints have one motion. */
    uint32_t trusted_count;
    bool *is_trusted;
    bool *is_confirmed; /* A trusted child sits just where the joint's matrix has it. */
    bool *is_refuted;   /* One would have to slide too far. */
    int32_t *below;     /* A near trusted descendant. */
} inquiry;

static affine motion_of(const inquiry *work, int32_t joint) {
    const surveyed_skin *subject = work->subject;
    return affine_product(work->pose[subject->tree.nodes[joint]], subject->inverse_binds[joint]);
}

static bool move_alike(const inquiry *work, affine a, affine b) {
    return affines_agree(a, b, work->subject->reach, same_place);
}

static bool is_frame(const inquiry *work, affine motion) {
    return move_alike(work, motion, work->frames[0]) || move_alike(work, motion, work->frames[1]) ||
           move_alike(work, motion, work->frames[2]);
}

/* Whether the pose would have to slide `joint` by more than a share of the reach. */
static bool slides(const inquiry *work, int32_t joint, int32_t ancestor, double share) {
    const affine rest = affine_inverse(work->subject->inverse_binds[joint]);
    const affine motion = motion_of(work, joint);
    return affine_gap(motion, motion_of(work, ancestor), rest.columns[3]) >
           share * work->subject->reach * affine_scale(motion);
}

static void gather_witnesses(const inquiry *work) {
    const surveyed_skin *subject = work->subject;
    for (uint32_t j = 0; j < subject->tree.count; j++) {
        work->below[j] = NO_INDEX;
    }
    for (uint32_t i = subject->tree.count; i-- > 0;) {
        const int32_t joint = (int32_t)subject->tree.order[i];
        const int32_t parent = subject->tree.parents[joint];
        if (parent != NO_INDEX && work->is_trusted[joint]) {
            const double distance = distance_from_origin(subject, subject->inverse_binds[joint]);
            work->below[parent] = joint;
            work->is_confirmed[parent] |=
                distance > same_place * subject->reach && !slides(work, joint, parent, same_place);
            work->is_refuted[parent] |= slides(work, joint, parent, farthest_slide);
        } else if (parent != NO_INDEX && work->below[parent] == NO_INDEX) {
            work->below[parent] = work->below[joint];
        }
    }
}

static bool is_placeholder(const inquiry *work, int32_t joint, int32_t witness, bool is_above) {
    const affine own = motion_of(work, joint);
    const affine other = motion_of(work, witness);
    if (work->subject->trust[joint] == BIND_GUESSED ||
        affine_is_flat(work->subject->inverse_binds[joint])) {
        return true;
    }
    if (move_alike(work, own, other)) {
        return false;
    }
    if (!is_above && work->is_at_rest && is_frame(work, other)) {
        return true;
    }
    if (work->is_confirmed[joint]) {
        return false;
    }
    if (affine_scale(own) > 2 * affine_scale(other) ||
        affine_scale(other) > 2 * affine_scale(own)) {
        return true;
    }
    if (is_above) {
        return slides(work, joint, witness, same_place);
    }
    /* A root that stands at the origin of the mesh's space is real, however the body crouches. */
    return !is_frame(work, own) &&
           ((work->is_at_rest && work->trusted_count > 2) || work->is_refuted[joint] ||
            slides(work, witness, joint, farthest_slide));
}

static void judge(const inquiry *work, int32_t any_trusted, arena *scratch) {
    const joint_tree *tree = &work->subject->tree;
    int32_t *above = NEW(scratch, int32_t, tree->count); /* The nearest trusted ancestor. */
    for (const uint32_t *at = tree->order; at < tree->order + tree->count; at++) {
        const int32_t joint = (int32_t)*at;
        const int32_t parent = tree->parents[joint];
        above[joint] = parent == NO_INDEX || work->is_trusted[parent] ? parent : above[parent];
        const int32_t witness = above[joint] != NO_INDEX         ? above[joint]
                                : work->below[joint] != NO_INDEX ? work->below[joint]
                                                                 : any_trusted;
        if (work->subject->trust[joint] == BIND_SURE ||
            !is_placeholder(work, joint, witness, above[joint] != NO_INDEX)) {
            work->is_trusted[joint] = !affine_is_flat(work->subject->inverse_binds[joint]);
            continue;
        }
        const affine world = work->pose[tree->nodes[joint]];
        const affine mended = affine_product(affine_inverse(world), motion_of(work, witness));
        if (!affine_is_flat(world) && affine_fits_floats(mended) && !affine_is_flat(mended)) {
            work->subject->inverse_binds[joint] = mended;
            work->subject->trust[joint] = BIND_GUESSED;
        }
    }
}

/* Returns a trusted joint. Where all are doubtful, the identities are taken at their word, as in a
 * skin with no matrices. */
static int32_t choose_trusted(inquiry *work) {
    const surveyed_skin *subject = work->subject;
    int32_t first = NO_INDEX;
    for (int pass = 0; pass < 2 && first == NO_INDEX; pass++) {
        for (int32_t j = 0; j < (int32_t)subject->tree.count; j++) {
            work->is_trusted[j] = (pass == 1 || subject->trust[j] == BIND_SURE) &&
                                  !affine_is_flat(subject->inverse_binds[j]);
            if (work->is_trusted[j]) {
                work->trusted_count++;
                first = first == NO_INDEX ? j : first;
                work->is_at_rest &= move_alike(work, motion_of(work, first), motion_of(work, j));
            }
        }
        for (uint32_t j = 0; pass == 1 && j < subject->tree.count; j++) {
            subject->trust[j] = work->is_trusted[j] ? BIND_SURE : BIND_DOUBTFUL;
        }
    }
    return first;
}

void mend_placeholders(const scene *model, const affine *pose, surveyed_skin *subject) {
    arena scratch = {0};
    const joint_tree *tree = &subject->tree;
    inquiry work = {.pose = pose,
                    .subject = subject,
                    .is_at_rest = true,
                    .is_trusted = NEW(&scratch, bool, tree->count),
                    .is_confirmed = NEW(&scratch, bool, tree->count),
                    .is_refuted = NEW(&scratch, bool, tree->count),
                    .below = NEW(&scratch, int32_t, tree->count)};
    list_frames(model, pose, subject, work.frames);
    const int32_t any_trusted = choose_trusted(&work);
    if (any_trusted != NO_INDEX) {
        gather_witnesses(&work);
        judge(&work, any_trusted, &scratch);
    }
    arena_release(&scratch);
}
