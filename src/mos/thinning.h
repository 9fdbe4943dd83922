/* Bringing a skeleton's binding down to the few controls a vertex that a shader takes. */
#ifndef DFM_THINNING_H
#define DFM_THINNING_H

#include "mos/mos.h"
#include "weights/auto/binder.h"

/* Replaces the table, which has the surface's vertices, by one with at most `desc->max_influences`
 * in a row, unless that is 0. Returns false when memory runs out. */
bool dfm_thin_controls(const deform_mos_desc *desc, const dfm_mos_extras *extras,
                       const dfm_auto_binder *binder, dfm_influence_table *table);

#endif
