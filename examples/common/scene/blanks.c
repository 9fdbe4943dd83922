#include "scene/blanks.h"

#include "base/lookup.h"

/* Shares of the skin's reach. */
static const double rounding = 1e-5;
static const double same_place = 1e-3;

/* Keeps the search linear in the joints. */
enum { MOST_GUESSES = 8 };

void list_frames(const scene *model, const affine *pose, const surveyed_skin *subject,
                 affine frames[FRAME_COUNT]) {
    const int32_t carrier = model->nodes[subject->tree.nodes[subject->tree.order[0]]].parent;
    frames[0] = subject->blank;
    frames[1] = affine_product(pose[subject->outfits->node], subject->blank);
    frames[2] = carrier == NO_INDEX ? frames[0] : affine_product(pose[carrier], subject->blank);
}

double distance_from_origin(const surveyed_skin *subject, affine inverse_bind) {
    return affine_gap(affine_inverse(inverse_bind), affine_inverse(subject->blank), (double[3]){0});
}

static bool is_quantized(const scene *model, const surveyed_skin *subject) {
    const mesh *item = &model->meshes[subject->outfits->mesh];
    return item->primitive_count > 0 && item->primitives->is_quantized;
}

static bool only_scales_and_shifts(affine m) {
    const double scale = affine_scale(m);
    const affine plain = {{{scale, 0, 0},
                           {0, scale, 0},
                           {0, 0, scale},
                           {m.columns[3][0], m.columns[3][1], m.columns[3][2]}}};
    return scale > 0 && affines_agree(plain, m, 1, rounding);
}

static affine motion_of(const affine *pose, const surveyed_skin *subject, size_t joint) {
    return affine_product(pose[subject->tree.nodes[joint]], subject->inverse_binds[joint]);
}

/* Real joints have one matrix only if they are in one place. */
static const affine *find_repeated(const affine *pose, const surveyed_skin *subject,
                                   arena *scratch) {
    lookup seen = {0};
    for (size_t j = 0; j < subject->tree.count; j++) {
        const affine *own = &subject->inverse_binds[j];
        if (!only_scales_and_shifts(*own)) {
            continue;
        }
        const size_t twin = lookup_add(&seen, own, sizeof *own, j, scratch);
        const affine motion = motion_of(pose, subject, j);
        if (affine_gap(motion, motion_of(pose, subject, twin), affine_inverse(*own).columns[3]) >
            same_place * subject->reach * affine_scale(motion)) {
            return own;
        }
    }
    return NULL;
}

static const affine *find_matrix(const surveyed_skin *subject, affine sought) {
    for (size_t j = 0; j < subject->tree.count; j++) {
        if (affines_agree(sought, subject->inverse_binds[j], subject->reach, rounding)) {
            return &subject->inverse_binds[j];
        }
    }
    return NULL;
}

/* A joint that stands where it was bound moves the mesh by the blank alone. */
static const affine *find_by_resting_joint(const scene *model, const affine *pose,
                                           const surveyed_skin *subject) {
    affine frames[FRAME_COUNT];
    list_frames(model, pose, subject, frames);
    const affine *found = NULL;
    for (size_t f = 0; !found && f < FRAME_COUNT; f++) {
        const affine unframing = affine_inverse(frames[f]);
        for (size_t i = 0, left = MOST_GUESSES; !found && left > 0 && i < subject->tree.count;
             i++) {
            const uint32_t j = subject->tree.order[i];
            const affine guess = affine_product(unframing, motion_of(pose, subject, j));
            if (only_scales_and_shifts(guess) &&
                !affines_agree(guess, subject->inverse_binds[j], subject->reach, same_place)) {
                found = find_matrix(subject, guess);
                left--;
            }
        }
    }
    return found;
}

/* Meshes are often quantised alike, so what one skin gives away serves the others. */
void find_blanks(const scene *model, const affine *pose, skin_survey survey) {
    arena scratch = {0};
    lookup known = {0};
    for (const surveyed_skin *item = survey.skins; item < survey.skins + survey.count; item++) {
        if (is_quantized(model, item)) {
            const affine *blank = find_repeated(pose, item, &scratch);
            blank = blank ? blank : find_by_resting_joint(model, pose, item);
            if (blank) {
                lookup_add(&known, blank, sizeof *blank, 0, &scratch);
            }
        }
    }
    for (surveyed_skin *item = survey.skins; item < survey.skins + survey.count; item++) {
        for (size_t j = 0; is_quantized(model, item) && j < item->tree.count; j++) {
            if (lookup_find(&known, &item->inverse_binds[j], sizeof(affine)) != SIZE_MAX) {
                item->blank = item->inverse_binds[j];
            }
        }
    }
    arena_release(&scratch);
}
