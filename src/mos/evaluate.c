/* Running the kernel on the frames of a pose. */
#include "core/status.h"
#include "mos/mos.h"
#include "skin/frames/jobs.h"

dfm_call dfm_mos_call(const deform_mos *mos, const float *frames, deform_normal_mode mode) {
    const float *header = frames + dfm_mos_header(mos);
    const float squarings = header[DFM_SQUARINGS]; /* Frames that were written over may hold any. */
    const bool is_literal = mos->form == DEFORM_MOS_LITERAL;
    const float *matrices = NULL;
    if (is_literal) {
        matrices = frames;
    } else if (header[DFM_HAS_STRETCH] != 0) {
        matrices = frames + dfm_mos_stretches(mos);
    }
    const dfm_mos_arguments arguments = {
        .rest = &mos->rest,
        .weights = &mos->weights,
        .centers = mos->centers,
        .frames = is_literal ? NULL : frames,
        .matrices = matrices,
        .scale = header[DFM_COMMON_SCALE],
        .twists = header[DFM_HAS_TWIST] != 0,
        .squarings = squarings >= 0 && squarings < 31 ? (unsigned)squarings : 0,
        .normal_mode = mode,
    };
    return (dfm_call){mos->kernels->mos, mos->kernels->lanes, {.mos = arguments}};
}

deform_status deform_mos_evaluate(const deform_mos *mos, const deform_skin_job *job,
                                  deform_error *error) {
    deform_skin_job own;
    deform_range range;
    dfm_streams streams;
    DFM_TRY(dfm_require(mos, "mos", error));
    DFM_TRY(
        dfm_read_framed_job(job, dfm_mos_stamp(mos), &mos->rest, &own, &range, &streams, error));
    const dfm_call call = dfm_mos_call(mos, own.palette, own.normal_mode);
    dfm_run_call(&call, &streams, range, &own.scheduler);
    return DEFORM_OK;
}
