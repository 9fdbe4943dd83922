/* A character that changes between two poses on every frame, so that nothing can be kept. */
#ifndef BENCH_RIG_CASE_H
#define BENCH_RIG_CASE_H

#include "base/arena.h"

#include <deform/deform.h>

enum { MAX_CASE_NODES = 5 };

typedef struct rig_case {
    uint32_t node_count;
    deform_node nodes[MAX_CASE_NODES];
    deform_part model;
    deform_backend backend;
    deform_scheduler scheduler;

    deform_rig *rig;
    deform_character *bound;
    float *poses[MAX_CASE_NODES][2];
    size_t pose_counts[MAX_CASE_NODES];
    deform_part_output output;
    unsigned frame;
} rig_case;

/* Given the first five fields, binds and tries a frame. Release the case in any event. */
bool start_rig_case(rig_case *self, arena *memory, failure *why);
void release_rig_case(rig_case *self);

/* Contestants. */
void run_rig_frame(void *context);
void run_rig_binding(void *context);

/* Fills in the first three fields: a cage that wraps its own second subdivision. */
bool describe_wrap_case(rig_case *self, deform_mesh cage, arena *memory, failure *why);

#endif
