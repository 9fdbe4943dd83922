/* The keys that overrule automatic binding. */
#include "rig/fields.h"

enum { MAX_PATTERNS = 1024 };

static const char *copy_of_name(rig_reader *reader, json_t *value, const char *key) {
    if (!json_is_string(value)) {
        rig_fail(reader, "'%s' holds something that is not a name", key);
        return "";
    }
    return arena_format(reader->memory, "%s", json_string_value(value));
}

pattern_list rig_patterns(rig_reader *reader, json_t *object, const char *key) {
    json_t *value = json_object_get(object, key);
    json_t *list = json_is_array(value) ? rig_array(reader, object, key, MAX_PATTERNS) : NULL;
    const size_t count = json_is_array(value) ? json_array_size(list) : value != NULL;
    const char **items = NEW(reader->memory, const char *, count);
    for (size_t i = 0; i < count; i++) {
        items[i] = copy_of_name(reader, list ? json_array_get(list, i) : value, key);
    }
    return (pattern_list){count, items, arena_format(reader->memory, "'%s'", key)};
}

static void read_pins(rig_reader *reader, json_t *pins, binding_choices *choices) {
    const size_t count = json_object_size(pins);
    if (pins && (!json_is_object(pins) || count > MAX_PATTERNS)) {
        rig_fail(reader, "'pin' is not an object of up to %d parts, each with its joint",
                 MAX_PATTERNS);
        return;
    }
    const char **parts = NEW(reader->memory, const char *, count);
    const char **joints = NEW(reader->memory, const char *, count);
    void *at = json_object_iter(pins);
    for (size_t i = 0; i < count; i++, at = json_object_iter_next(pins, at)) {
        parts[i] = arena_format(reader->memory, "%s", json_object_iter_key(at));
        joints[i] = copy_of_name(reader, json_object_iter_value(at), "pin");
    }
    choices->pinned = (pattern_list){count, parts, "'pin'"};
    choices->pin_joints = joints;
}

bool rig_choices(rig_reader *reader, json_t *object, binding_choices *choices) {
    *choices = (binding_choices){0};
    choices->only = rig_patterns(reader, object, "only");
    choices->excluded = rig_patterns(reader, object, "exclude");
    choices->included = rig_patterns(reader, object, "include");
    choices->kept = rig_patterns(reader, object, "keep");
    choices->rigid = (deform_rigid_pieces)rig_choice(reader, object, "rigid", "auto none all");
    read_pins(reader, json_object_get(object, "pin"), choices);
    return choices->only.count || choices->excluded.count || choices->included.count ||
           choices->kept.count || choices->pinned.count || choices->rigid;
}
