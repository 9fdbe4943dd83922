/* Which bindings the shaders can play. */
#ifndef DFM_SHADER_SUPPORT_H
#define DFM_SHADER_SUPPORT_H

#include "core/status.h"
#include "mos/mos.h"
#include "skin/frames/dqs.h"

static inline deform_status dfm_check_dqs_for_shader(const deform_dqs *dqs, deform_error *error) {
    DFM_TRY(dfm_require(dqs, "dqs", error));
    return dqs->pivots ? DFM_FAIL(error, DEFORM_ERROR_UNSUPPORTED,
                                  "dqs: saved by release 0.1, which scaled joints otherwise than "
                                  "the shader does: bind it again")
                       : DEFORM_OK;
}

static inline deform_status dfm_check_mos_for_shader(const deform_mos *mos, deform_error *error) {
    DFM_TRY(dfm_require(mos, "mos", error));
    return mos->form == DEFORM_MOS_LITERAL
               ? DFM_FAIL(error, DEFORM_ERROR_UNSUPPORTED,
                          "mos: in the literal form, which deform_mos_get_info hands to any "
                          "skinning shader")
               : DEFORM_OK;
}

#endif
