/* A garment's morph targets: its own, and those of the body that move it. */
#ifndef CLOTHES_TARGETS_H
#define CLOTHES_TARGETS_H

#include "clothes/fitting.h"

/* One of the character's morph weights. */
typedef struct target_driver {
    int32_t node; /* NO_INDEX for none. */
    uint32_t index;
} target_driver;

/* Targets of one name in several parts of the body are one. */
typedef struct carried_target {
    const char *name;
    target_driver driver;
    float weight;  /* In the file's own pose. */
    float *deltas; /* For the cloth's surface. */
} carried_target;

typedef struct carried_targets {
    uint32_t count;
    carried_target *items;
} carried_targets;

bool carry_targets(fitting *fit, arena *memory, carried_targets *carried, failure *why);

/* Gives a mesh, whose primitives are the cloth's parts from `first_part` on, its own targets and
 * then the carried ones that move it, and a new `source` that names them, which the caller frees.
 * `drivers` gets one for each. */
bool give_targets(const fitting *fit, carried_targets carried, uint32_t first_part, arena *memory,
                  mesh *worn, target_driver **drivers, failure *why);

/* Makes the channel that moves a garment's weights as a clip moves their drivers. Returns false if
 * it moves none. */
bool follow_drivers(const clip *motion, const mesh *worn, const target_driver *drivers,
                    arena *memory, channel *track);

#endif
