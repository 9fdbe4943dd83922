/* An allocator on top of another that can free, at once, all that its users have not. */
#ifndef DFM_TRACKER_H
#define DFM_TRACKER_H

#include "core/pool.h"

typedef struct dfm_tracker dfm_tracker;

/* `source` has both its functions. NULL when memory runs out. */
dfm_tracker *dfm_tracker_create(deform_allocator source);
deform_allocator dfm_tracker_allocator(dfm_tracker *tracker);

/* The bytes that it has from its source. */
size_t dfm_tracker_size(const dfm_tracker *tracker);

/* NULL is allowed. */
void dfm_tracker_destroy(dfm_tracker *tracker);

#endif
