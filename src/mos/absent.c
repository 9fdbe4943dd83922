/* All that a build without MOS has of it. */
#include <deform/mos.h>

#include "skin/sections.h"

/* No record opens as MOS in this build, and the reader says why. */
deform_status deform_mos_load(const deform_load_desc *desc, deform_mos **mos, deform_error *error) {
    dfm_loader loader;
    DFM_TRY(dfm_require(mos, "mos", error));
    return dfm_load_begin(desc, DEFORM_SAVED_MOS, "", &loader, error);
}
