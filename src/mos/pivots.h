/* Pivots of a cage. Places on a cage round a limb blend toward its axis when it twists, and the
 * skin collapses with them. So each control is represented by a place in the middle of the limb,
 * which moves with it. A control that moves without turning gives the same either way. */
#ifndef DFM_PIVOTS_H
#define DFM_PIVOTS_H

#include "geometry/mesh/polygons.h"

/* 3 floats for each control: from it to its pivot, or zeros where the cage encloses nothing. NULL
 * when memory runs out. */
float *dfm_find_levers(const dfm_polygons *cage, dfm_pool *scratch);

#endif
