/* What the readers of a node's module share. */
#ifndef RIG_MODULES_H
#define RIG_MODULES_H

#include "rig/fields.h"

typedef struct node_reader {
    rig_reader *reader;
    json_t *object;
    node_motion *motion;
    size_t track_count;
} node_reader;

/* Reads the node's next track, which fills its pose from `first`. */
void add_track(node_reader *self, const char *key, size_t width, size_t first);

/* `method` counts skin, dqs, mos. */
deform_module skinning_module(node_reader *self, unsigned method);

/* A few characters can ask for a very fine proxy, and a rig for a thousand of them. */
void count_proxy(rig_reader *reader, uint64_t size);

/* cages.c */
deform_module read_wrap(node_reader *self);

#define RIG_WRAP_KEYS                                                                              \
    "cage posed points reference driver scheme level search site_weights " RIG_JOINT_KEYS

#endif
