/* What a channel moves, whether it names a node or has a KHR_animation_pointer. */
#include "gltf/reader.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static bool find_path(const char *name, channel_path *path) {
    static const char *const paths[] = {"translation", "rotation", "scale", "weights"};
    for (unsigned i = 0; i < sizeof paths / sizeof *paths; i++) {
        if (strcmp(paths[i], name) == 0) {
            *path = (channel_path)i;
            return true;
        }
    }
    return false;
}

/* Moves `*text` past the prefix and the index after it, if they are there. */
static bool take_index(const char **text, const char *prefix, unsigned long long *index) {
    const size_t length = strlen(prefix);
    if (strncmp(*text, prefix, length) != 0 || !isdigit((unsigned char)(*text)[length])) {
        return false;
    }
    char *end = NULL;
    *index = strtoull(*text + length, &end, 10);
    *text = end;
    return true;
}

static bool read_pointer(gltf_reader *reader, const char *pointer, gltf_target *found) {
    const char *rest = pointer;
    unsigned long long index = 0;
    unsigned long long weight = 0;
    found->is_mesh = take_index(&rest, "/meshes/", &index);
    if (!found->is_mesh && !take_index(&rest, "/nodes/", &index)) {
        return false; /* Materials, cameras and lights move no vertex. */
    }
    const char *array = found->is_mesh ? "meshes" : "nodes";
    if (index >= gltf_count(reader, array)) {
        gltf_fail(reader, "%.80s is out of range; the file has %u %s", pointer,
                  gltf_count(reader, array), array);
    }
    found->index = (uint32_t)index;
    found->path = PATH_WEIGHTS;
    found->is_one_weight = take_index(&rest, "/weights/", &weight);
    found->weight = weight < UINT32_MAX ? (uint32_t)weight : UINT32_MAX;
    if (found->is_one_weight ? *rest == 0
                             : *rest == '/' && find_path(rest + 1, &found->path) &&
                                   (!found->is_mesh || found->path == PATH_WEIGHTS)) {
        return true;
    }
    char place[256];
    snprintf(place, sizeof place, "%s: %.80s", reader->place, pointer);
    note_flaws(&reader->model->flaws, FLAW_CHANNEL, 1, place);
    return false;
}

bool gltf_read_target(gltf_reader *reader, json_t *object, gltf_target *found) {
    json_t *target = gltf_object(reader, object, "target");
    const char *pointer =
        gltf_string(reader, gltf_extension(reader, target, POINTER_EXTENSION), "pointer");
    const char *path = gltf_string(reader, target, "path");
    *found = (gltf_target){0};
    if (pointer && path && strcmp(path, "pointer") == 0) {
        return read_pointer(reader, pointer, found);
    }
    const int32_t index = gltf_optional_index(reader, target, "node", "nodes");
    if (index == NO_INDEX) {
        return false;
    }
    if (!path) {
        gltf_fail(reader, "target.path is missing");
    }
    found->index = (uint32_t)index;
    if (find_path(path, &found->path)) {
        return true;
    }
    char place[256]; /* An extension or a later version may add paths. */
    snprintf(place, sizeof place, "%s: the path '%.60s' is unknown", reader->place, path);
    note_flaws(&reader->model->flaws, FLAW_CHANNEL, 1, place);
    return false;
}
