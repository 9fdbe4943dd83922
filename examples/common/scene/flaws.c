#include "scene/flaws.h"

#include <stdio.h>

static const struct {
    const char *one, *many, *flaw, *remedy;
} wordings[FLAW_KIND_COUNT] = {
    [FLAW_WEIGHTS] = {"vertex", "vertices", "with NaN or infinity in the weights",
                      "following the neighbours"},
    [FLAW_NORMALS] = {"vertex", "vertices", "with NaN or infinity in the normal", "made anew"},
    [FLAW_TANGENTS] = {"vertex", "vertices", "with NaN or infinity in the tangent", "made anew"},
    [FLAW_UVS] = {"vertex", "vertices", "with NaN or infinity in the UV",
                  "taken from the neighbours"},
    [FLAW_COLORS] = {"vertex", "vertices", "with NaN or infinity in the colour",
                     "taken from the neighbours"},
    [FLAW_JSON_NUMBER] = {"number", "numbers", "that JSON cannot hold", "read as absent"},
    [FLAW_ABSENT_DELTAS] = {"morph target attribute", "morph target attributes",
                            "with the accessor -1", "read as absent"},
    [FLAW_DIRECTION_DELTAS] = {"morph target attribute", "morph target attributes",
                               "with NaN or infinity in normals or tangents", "read as 0"},
    [FLAW_TARGET] = {"morph target", "morph targets", "that cannot be read", "not to be used"},
    [FLAW_MESH] = {"mesh", "meshes", "that cannot be read", "not in the scene, and skipped"},
    [FLAW_CLIP] = {"clip", "clips", "that cannot be read", "not to be played"},
    [FLAW_CHANNEL] = {"channel", "channels", "with a target that is not supported", "not played"},
    [FLAW_SKINNED_INSTANCES] = {"node", "nodes", "with both a skin and instances", "shown once"},
    [FLAW_EXTENSION] = {"extension", "extensions", "that may change geometry or motion",
                        "not applied"},
};

void note_flaws(flaw_list *flaws, flaw_kind kind, uint64_t count, const char *place) {
    if (flaws->counts[kind] == 0 && count > 0) {
        snprintf(flaws->firsts[kind], sizeof flaws->firsts[kind], "%s", place);
    }
    flaws->counts[kind] += count;
}

bool report_flaws(const flaw_list *flaws, const char *path, bool is_strict, failure *why) {
    for (size_t kind = 0; kind < FLAW_KIND_COUNT; kind++) {
        const unsigned long long count = flaws->counts[kind];
        if (count == 0) {
            continue;
        }
        const char *noun = count == 1 ? wordings[kind].one : wordings[kind].many;
        if (is_strict) {
            return FAIL(why, "%llu %s %s, which --strict refuses (%s)", count, noun,
                        wordings[kind].flaw, flaws->firsts[kind]);
        }
        warn("%s: %llu %s %s: %s (%s)", path, count, noun, wordings[kind].flaw,
             wordings[kind].remedy, flaws->firsts[kind]);
    }
    return true;
}
