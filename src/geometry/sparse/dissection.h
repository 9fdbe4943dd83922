/* Nested dissection (George 1973): an order of a graph's nodes that keeps a Cholesky factor sparse.
 */
#ifndef DFM_DISSECTION_H
#define DFM_DISSECTION_H

#include "core/containers/lists.h"

/* Group g is the nodes of `order` from starts[g] up to starts[g + 1]. Each group comes after all
 * those that it parts from each other. */
typedef struct dfm_dissection {
    uint32_t *order;
    uint32_t group_count;
    uint32_t *starts;
} dfm_dissection;

/* `neighbors` lists each link from both ends. A tangle that no narrow cut parts, which no surface
 * is, would take cubic time to factor: links across it are replaced by ones from a node to itself.
 * Returns false when memory runs out. */
bool dfm_dissect(dfm_lists *neighbors, dfm_pool *pool, dfm_dissection *result);

#endif
