/* Mean value coordinates in a closed cage (Ju, Schaefer and Warren 2005; Floater, Kos and Reimers
 * 2005), with their gradients. */
#ifndef DFM_MEAN_VALUE_H
#define DFM_MEAN_VALUE_H

#include "geometry/volume/hull.h"
#include "kernel/tables/mean_value_job.h"

/* The working memory of one thread. */
typedef struct dfm_mean_value {
    const dfm_hull *hull;
    bool has_slopes;
    dfm_mean_value_kernel kernel;
    dfm_mean_value_job job;
} dfm_mean_value;

/* The hull is solid. Returns false when memory runs out. */
bool dfm_mean_value_begin(dfm_mean_value *solver, const dfm_hull *hull,
                          dfm_mean_value_kernel kernel, bool has_slopes, dfm_pool *pool);

/* Takes the first batch of `count` packed positions. Returns one for each point of the welded cage,
 * until the next call. All are 0 where there are none to trust: very far away, or on the few
 * surfaces where a cage that crosses itself has none.
 */
const dfm_coordinate *dfm_mean_value_at(const dfm_mean_value *solver, const float *positions,
                                        size_t count);

#endif
