/* Frames of a mesh, and baking them to a new skeleton with one clip. */
#ifndef BAKE_FOOTAGE_H
#define BAKE_FOOTAGE_H

#include "bake/outcome.h"
#include "scene/character.h"

/* Most vertices in all frames together. */
#define MAX_FOOTAGE_VERTICES (1u << 30)

/* Start it zeroed but for `memory`. */
typedef struct footage {
    arena *memory;
    const scene *model; /* That of the first frame, which must outlive the footage. */
    uint32_t part_count;
    primitive *parts; /* As the first frame poses them. */
    primitive merged;
    byte_buffer frames; /* A deform_view of the merged vertices for each. */
} footage;

/* Adds the actor's pose, which must have the first frame's vertices, and its faces or none. */
bool add_frame(footage *film, const character *actor, failure *why);

bool check_footage_size(uint64_t vertex_count, uint64_t frame_count, failure *why);

/* The file vertices of some parts in turn, or with NULL of all. */
float *gather_positions(const character *actor, const uint32_t *parts, uint32_t count,
                        arena *memory);

/* `desc` has the options. The first frame is the rest pose, and is at time 0. */
bool bake_footage(const footage *film, deform_bake_desc desc, double fps, const char *clip_name,
                  bake_outcome *outcome, failure *why);

#endif
