#include "skin/frames/stamp.h"

#include "core/status.h"

#include <math.h>

/* Some frames are matrices that hosts upload or multiply. The stamp lies in their bottom row, which
 * such products keep, and counts in a unit too small to change any sum that it joins. */
enum { KIND_PLACE = 7, COUNT_PLACE = 11, FIRST_KIND = 24680 };
static const float unit = 0x1p-100f;

void dfm_stamp_frames(float *frames, dfm_stamp stamp) {
    if (stamp.kind != DFM_FRAMES_PALETTE) {
        frames[KIND_PLACE] = unit * (float)(FIRST_KIND + (int)stamp.kind);
        frames[COUNT_PLACE] = unit * (float)stamp.frame_count;
    }
}

/* A mix of two poses' frames has their stamp but for rounding. */
static bool holds(float place, uint32_t number) {
    return fabsf(place - unit * (float)number) < unit / 2;
}

deform_status dfm_choose_frames(const float **palette, const float *frames, dfm_stamp expected,
                                deform_error *error) {
    static const char *const methods[] = {"", "dqs", "links", "mos"};
    const char *name = frames || !*palette ? "frames" : "palette";
    if (frames) {
        *palette = frames;
    }
    const float *given = *palette;
    if (expected.kind == DFM_FRAMES_PALETTE) {
        return DEFORM_OK;
    }
    DFM_TRY(dfm_require(given, name, error));
    if (!holds(given[KIND_PLACE], FIRST_KIND + (uint32_t)expected.kind)) {
        return DFM_INVALID(error,
                           "%s: not frames from deform_%s_pose or deform_figure_pose; give the "
                           "palette to that call, and what it writes as `frames`",
                           name, methods[expected.kind]);
    }
    if (!holds(given[COUNT_PLACE], expected.frame_count)) {
        return DFM_INVALID(error, "%s: posed for another binding; this one has %u frames", name,
                           expected.frame_count);
    }
    return DEFORM_OK;
}
