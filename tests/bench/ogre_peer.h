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

#ifdef __cplusplus
}
#endif

#endif
