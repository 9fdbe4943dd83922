/* OGRE's software skinning, behind a C interface. */
#ifndef BENCH_OGRE_PEER_H
#define BENCH_OGRE_PEER_H

#include "workload.h"

#ifdef __cplusplus
extern "C" {
#endif

/* NULL if a skin has more joints than OGRE's 8-bit indices reach. */
void *ogre_peer_create(const workload *work, skinned_output output);
void ogre_peer_run(void *peer);
void ogre_peer_destroy(void *peer);

/* A mesh with each position followed by its normal, as is the output. */
typedef struct ogre_mesh {
    uint32_t vertex_count, joint_count, influence_count;
    const float *vertices;
    const uint8_t *joints;
    const float *weights;
} ogre_mesh;

/* `palette` is in OGRE's own layout: for each of at most 256 joints three rows of 4 floats, and 4
 * floats of padding, on a 16-byte boundary. */
void ogre_skin_interleaved(const ogre_mesh *source, const float *palette, float *output);

#ifdef __cplusplus
}
#endif

#endif
