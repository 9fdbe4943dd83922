/* A character cut down to the work that every skinning peer can do. */
#ifndef BENCH_WORKLOAD_H
#define BENCH_WORKLOAD_H

#include <stdint.h>

enum { WORKLOAD_INFLUENCES = 4 };

/* Consecutive vertices that share a skin. */
typedef struct workload_batch {
    uint32_t first_vertex, vertex_count;
    uint32_t first_joint, joint_count;
} workload_batch;

/* All arrays are packed, and start on a cache line. */
typedef struct workload {
    uint32_t vertex_count;
    uint32_t joint_count;
    uint32_t batch_count;
    workload_batch *batches;
    float *positions;
    float *normals;
    uint32_t *joints; /* The heaviest first; unused ones repeat it with weight 0. */
    float *weights;
    float *world; /* A matrix for each joint, as is `inverse_binds`. */
    float *inverse_binds;
} workload;

typedef struct skinned_output {
    float *positions;
    float *normals;
} skinned_output;

#endif
