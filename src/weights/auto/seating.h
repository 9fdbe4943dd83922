/* The faces that have weights, as seats for the pieces that have none yet. */
#ifndef DFM_SEATING_H
#define DFM_SEATING_H

#include "weights/auto/surface.h"

typedef struct dfm_seating {
    const dfm_surface_binder *work;
    bool *is_offered; /* By triangle: now or before. */
    /* The present offer. A tree of it alone is far quicker to search than the whole surface's. */
    uint32_t *triangles;
    dfm_tree tree;
} dfm_seating;

/* These two return false when memory runs out. */
bool dfm_seating_init(dfm_seating *seating, const dfm_surface_binder *work, dfm_pool *pool);

/* Offers the triangles that have got weights since the last offer. */
bool dfm_offer_seats(dfm_seating *seating, dfm_pool *pool);

/* Whether any triangle has weights. */
bool dfm_has_seats(const dfm_seating *seating);

/* Moves a seat to the nearest place on offer, if that is nearer or its item is DFM_NONE. Its item
 * is a triangle of the surface, and its distance is measured anew. */
void dfm_find_seat(const dfm_seating *seating, dfm_vec3 position, dfm_nearest *seat);

#endif
