#include "choice_options.h"

#include <string.h>

const option choice_options[] = {
    {"--exclude", "JOINTS", "give these joints no weight; names take * and ?", true},
    {"--only", "JOINTS", "give weight to these joints alone", true},
    {"--include", "JOINTS", "take these joints as bones, whatever else says", true},
    {"--pin", "PARTS=JOINT", "move parts, by node, mesh or material name, with one joint", true},
    {"--keep", "PARTS", "keep the painted weights of these parts, and match the rest", true},
    {"--rigid", "WHICH", "pieces that go whole to one joint: auto (default), none or all", false},
    {0},
};

static bool read_pins(const arguments *line, arena *memory, binding_choices *choices,
                      failure *why) {
    choices->pinned = option_patterns(line, "--pin", memory);
    const char **parts = NEW(memory, const char *, choices->pinned.count);
    const char **joints = NEW(memory, const char *, choices->pinned.count);
    for (size_t i = 0; i < choices->pinned.count; i++) {
        const char *text = choices->pinned.items[i];
        const char *equals = strrchr(text, '=');
        if (!equals || equals == text || !equals[1]) {
            return FAIL(why, "--pin: '%s' is not PARTS=JOINT", text);
        }
        parts[i] = arena_format(memory, "%.*s", (int)(equals - text), text);
        joints[i] = equals + 1;
    }
    choices->pinned.items = parts;
    choices->pin_joints = joints;
    return true;
}

bool read_choices(const arguments *line, arena *memory, binding_choices *choices, failure *why) {
    static const char *const rigid_names[] = {"auto", "none", "all", NULL};
    unsigned rigid = DEFORM_RIGID_JUDGED;
    const bool is_known = option_choice(line, "--rigid", rigid_names, &rigid, why);
    *choices = (binding_choices){.only = option_patterns(line, "--only", memory),
                                 .excluded = option_patterns(line, "--exclude", memory),
                                 .included = option_patterns(line, "--include", memory),
                                 .kept = option_patterns(line, "--keep", memory),
                                 .rigid = (deform_rigid_pieces)rigid};
    return is_known && read_pins(line, memory, choices, why);
}
