#include "scene/joint_hints.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

/* What rigging tools and riggers call the joints that only steer or carry. A word that starts with
 * a star may also end a longer one, as in "handslot" and "LEGCONTROL". */
static const char *const handle_words[] = {
    "ik",  "pole",     "pt",       "pv",          "*target", "effector", "ctl",     "ctrl",
    "mch", "*control", "*tracker", "*controller", "*orient", "*slot",    "locator", NULL};
static const char *const root_words[] = {"root", "master", "armature", NULL};
static const char *const end_words[] = {"end", "nub", "tip", "leaf", NULL};

static bool is_letter(char c) {
    return isalpha((unsigned char)c) != 0;
}

static bool is_small(char c) {
    return islower((unsigned char)c) != 0;
}

/* Words part at anything but a letter, and by their case, as in "kneeIK" and "IKFoot". */
static size_t word_length(const char *word) {
    size_t length = 1;
    while (is_letter(word[length]) && (is_small(word[length]) || !(is_small(word[length - 1]) ||
                                                                   is_small(word[length + 1])))) {
        length++;
    }
    return length;
}

static bool is_listed(const char *word, size_t length, const char *const *list) {
    for (; *list; list++) {
        const bool may_end_word = **list == '*';
        const char *text = *list + may_end_word;
        const size_t size = strlen(text);
        if ((size == length || (may_end_word && size < length)) &&
            strncasecmp(word + length - size, text, size) == 0) {
            return true;
        }
    }
    return false;
}

static bool has_word(const char *name, const char *const *list, bool as_last) {
    bool is_found = false;
    while (*name) {
        const size_t length = is_letter(*name) ? word_length(name) : 1;
        if (is_letter(*name)) {
            is_found = is_listed(name, length, list) || (is_found && !as_last);
        }
        name += length;
    }
    return is_found;
}

/* By more than a twentieth of its greatest offset, which exporters' noise is not. */
static bool slides(const channel *track) {
    const size_t stride = track->interpolation == INTERPOLATE_CUBIC ? 9 : 3;
    const float *first = track->values + (track->interpolation == INTERPOLATE_CUBIC ? 3 : 0);
    double offset = 0;
    double change = 0;
    for (size_t key = 0; key < track->key_count; key++) {
        for (size_t k = 0; k < 3; k++) {
            offset = fmax(offset, fabs((double)first[key * stride + k]));
            change = fmax(change, fabs((double)first[key * stride + k] - first[k]));
        }
    }
    return change > offset / 20;
}

const node_hint *hint_nodes(const scene *model, arena *memory) {
    node_hint *hints = NEW(memory, node_hint, model->node_count);
    uint32_t *child_counts = NEW(memory, uint32_t, model->node_count);
    for (uint32_t n = 0; n < model->node_count; n++) {
        hints[n].end = NO_INDEX;
        if (model->nodes[n].parent != NO_INDEX) {
            child_counts[model->nodes[n].parent]++;
        }
    }
    for (uint32_t n = 0; n < model->node_count; n++) {
        const node *item = &model->nodes[n];
        if (item->parent != NO_INDEX && item->mesh == NO_INDEX && child_counts[n] == 0 &&
            has_word(item->name, end_words, true)) {
            hints[item->parent].end = (int32_t)n;
        }
    }
    for (uint32_t i = 0; i < model->clip_count; i++) {
        const clip *motion = &model->clips[i];
        for (uint32_t c = 0; c < motion->channel_count; c++) {
            const channel *track = &motion->channels[c];
            node_hint *hint = &hints[track->node];
            hint->slides = hint->slides || (track->path == PATH_TRANSLATION && slides(track));
        }
    }
    return hints;
}

static void place_tip(const float *world, const node *end, float tip[3]) {
    const float *offset = end->matrix ? end->matrix + 12 : end->transform.translation;
    float placed[3];
    for (int k = 0; k < 3; k++) {
        placed[k] = world[k] * offset[0] + world[4 + k] * offset[1] + world[8 + k] * offset[2] +
                    world[12 + k];
    }
    if (isfinite(placed[0]) && isfinite(placed[1]) && isfinite(placed[2])) {
        memcpy(tip, placed, sizeof placed);
    }
}

static const char *name_of(const scene *model, const shared_skeleton *skeleton, uint32_t joint) {
    return model->nodes[skeleton->nodes[joint]].name;
}

static uint32_t count_prefixed(const scene *model, const shared_skeleton *skeleton,
                               const char *prefix) {
    uint32_t count = 0;
    for (uint32_t j = 0; j < skeleton->joint_count; j++) {
        count += strncmp(name_of(model, skeleton, j), prefix, strlen(prefix)) == 0;
    }
    return count;
}

/* Rigify marks the bones that deform. Returns false for any other rig. */
static bool hint_rigify_roles(const scene *model, const shared_skeleton *skeleton,
                              deform_joint_role *roles) {
    if (count_prefixed(model, skeleton, "DEF-") == 0 ||
        count_prefixed(model, skeleton, "ORG-") + count_prefixed(model, skeleton, "MCH-") == 0) {
        return false;
    }
    for (uint32_t j = 0; j < skeleton->joint_count; j++) {
        const bool deforms = strncmp(name_of(model, skeleton, j), "DEF-", 4) == 0;
        roles[j] = deforms ? DEFORM_JOINT_BONE : DEFORM_JOINT_HANDLE;
    }
    return true;
}

/* A joint that carries a bone is left to the geometry, whatever its name: a hoof may hang from
 * "IKLeg". So are all, if such names are simply the rigger's habit. */
static void hint_named_roles(const scene *model, const shared_skeleton *skeleton,
                             deform_joint_role *roles) {
    arena scratch = {0};
    bool *is_needed = NEW(&scratch, bool, skeleton->joint_count);
    uint32_t needed_count = 0;
    for (uint32_t j = 0; j < skeleton->joint_count; j++) {
        int32_t joint =
            has_word(name_of(model, skeleton, j), handle_words, false) ? -1 : (int32_t)j;
        for (; joint >= 0 && !is_needed[joint]; joint = skeleton->parents[joint]) {
            is_needed[joint] = true;
            needed_count++;
        }
    }
    const bool is_habit = 4 * (uint64_t)needed_count <= skeleton->joint_count;
    for (uint32_t j = 0; j < skeleton->joint_count; j++) {
        roles[j] = is_needed[j] || is_habit ? DEFORM_JOINT_JUDGED : DEFORM_JOINT_HANDLE;
    }
    arena_release(&scratch);
}

/* A root may lie deep in a fish or a blob, and look like any bone. Its name gives it away, together
 * with clips that slide all that it carries off it. */
static void hint_roots(const scene *model, const node_hint *hints, const shared_skeleton *skeleton,
                       const uint32_t *child_counts, deform_joint_role *roles) {
    for (uint32_t j = 0; j < skeleton->joint_count; j++) {
        const int32_t parent = skeleton->parents[j];
        if (parent >= 0 && skeleton->parents[parent] < 0 && child_counts[parent] == 1 &&
            roles[j] != DEFORM_JOINT_HANDLE && hints[skeleton->nodes[j]].slides &&
            has_word(name_of(model, skeleton, (uint32_t)parent), root_words, false)) {
            roles[parent] = DEFORM_JOINT_HANDLE;
        }
    }
}

void hint_joints(const scene *model, const node_hint *hints, const shared_skeleton *skeleton,
                 deform_joint_role *roles, float *tips) {
    arena scratch = {0};
    uint32_t *child_counts = NEW(&scratch, uint32_t, skeleton->joint_count);
    for (uint32_t j = 0; j < skeleton->joint_count; j++) {
        if (skeleton->parents[j] >= 0) {
            child_counts[skeleton->parents[j]]++;
        }
    }
    if (!hint_rigify_roles(model, skeleton, roles)) {
        hint_named_roles(model, skeleton, roles);
        hint_roots(model, hints, skeleton, child_counts, roles);
    }
    for (size_t j = 0; j < skeleton->joint_count; j++) {
        const float *world = skeleton->world + 16 * j;
        const int32_t end = hints[skeleton->nodes[j]].end;
        memcpy(tips + 3 * j, world + 12, 3 * sizeof *tips);
        if (end != NO_INDEX && child_counts[j] == 0) {
            place_tip(world, &model->nodes[end], tips + 3 * j);
        }
    }
    arena_release(&scratch);
}
