/* The inside of a deform_rig. Each node has one input, so the graph is a tree under the head. It is
 * cut into runs: chains of nodes that a chunk of points can pass without waiting for the others. */
#ifndef DFM_RIG_H
#define DFM_RIG_H

#include "core/pool.h"

#include <deform/pipeline.h>

typedef struct dfm_node {
    deform_node
        desc; /* Its name is a copy, and never NULL. If it is local, its mode is parallel. */
    deform_module_type type;
    uint32_t input;     /* A node, or DFM_NONE for the head. */
    uint32_t run, step; /* Its run, and its place in that. */
    deform_tag tag;     /* The tag that opens a point to it alone. */
    bool writes_frames; /* Something reads the frames after it. */
    bool writes_axes;   /* And their axes too, which take a derivative to find. */
    bool is_prepared_last;
} dfm_node;

/* Run 0 is the head, which has no nodes. The others come after their source. */
typedef struct dfm_run {
    uint32_t source;
    uint32_t node_count;
    const uint32_t *nodes;
    bool is_stored; /* If not, it goes straight to the tail. */
} dfm_run;

struct deform_rig {
    dfm_pool memory;
    uint32_t node_count, run_count, branch_count, channel_count;
    dfm_node *nodes;
    dfm_run *runs;
    uint32_t *branches; /* Runs. */
    bool has_budget, has_frames, has_tags;
};

static inline bool dfm_needs_whole_input(const dfm_node *node) {
    return node->type.kind == DEFORM_MODULE_WHOLE || node->type.kind == DEFORM_MODULE_TIMED;
}

#endif
