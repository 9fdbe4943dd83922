/* A model wrapped to the cage that the command line names. */
#ifndef CLI_WRAPPING_H
#define CLI_WRAPPING_H

#include "rig/parts.h"
#include "shared_options.h"

extern const option cage_options[];

/* It points into itself, so it stays where it is. */
typedef struct wrapping {
    deform_part cage;
    deform_wrap_settings settings;
    deform_cage_settings volume;
    deform_rig *rig;
    character actor; /* In the file's own pose. */
    scene_parts model;
    deform_character *bound;
} wrapping;

bool read_named_cage(const arguments *line, const char *name, arena *memory, deform_part *cage,
                     failure *why);

/* Does all but bind. Unless the line says how to, that is as `saved` was bound, or with NULL as
 * suits the cage. Release it whether or not this succeeds. */
bool wrapping_begin(wrapping *work, const arguments *line, scene *model, character_options options,
                    const deform_bytes *saved, failure *why);

/* Replaces `bound`. `saved` is its record, or NULL to bind anew. */
bool wrapping_bind(wrapping *work, const deform_bytes *saved, failure *why);

void wrapping_release(wrapping *work);

#endif
