/* The one joint that best stands for a mix of weights. */
#ifndef DFM_CENTER_H
#define DFM_CENTER_H

#include "core/containers/heap.h"
#include "weights/auto/binder.h"

typedef struct dfm_tally {
    const uint32_t *above;
    float *turns;   /* By joint: lower for children than for their parents. */
    double *beyond; /* By joint: the weight on it and below it. All 0 between calls. */
    dfm_heap queue;
} dfm_tally;

/* Returns false when memory runs out. */
bool dfm_tally_init(dfm_tally *tally, const dfm_auto_binder *binder);

/* The median of the open row along the skeleton, so that two shoulders give the chest; or the
 * heaviest joint, if no tree has most of the weight. DFM_NONE for an empty row. */
uint32_t dfm_central_joint(dfm_tally *tally, const dfm_rows *rows);

#endif
