/* Flaws in a file that a viewer would forgive. Readers count them, and each kind is told once. */
#ifndef FLAWS_H
#define FLAWS_H

#include "base/arena.h"

typedef enum flaw_kind {
    FLAW_WEIGHTS,
    FLAW_NORMALS,
    FLAW_TANGENTS,
    FLAW_UVS,
    FLAW_COLORS,
    FLAW_JSON_NUMBER,
    FLAW_ABSENT_DELTAS,
    FLAW_DIRECTION_DELTAS,
    FLAW_TARGET,
    FLAW_MESH,
    FLAW_CLIP,
    FLAW_CHANNEL,
    FLAW_SKINNED_INSTANCES,
    FLAW_EXTENSION,
    FLAW_KIND_COUNT
} flaw_kind;

/* Starts zeroed. */
typedef struct flaw_list {
    uint64_t counts[FLAW_KIND_COUNT];
    char firsts[FLAW_KIND_COUNT][320];
} flaw_list;

/* Adds `count`, which may be 0. The first `place` of each kind is kept, to show where to look. */
void note_flaws(flaw_list *flaws, flaw_kind kind, uint64_t count, const char *place);

/* Prints a warning for each kind or, if `is_strict`, fails at the first. */
bool report_flaws(const flaw_list *flaws, const char *path, bool is_strict, failure *why);

#endif
