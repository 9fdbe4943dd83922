/* Telling frames from a palette. A pose stamps its first frame, the one part that the shortest
 * palette has too, so a palette given in its place is refused before more of it is read. */
#ifndef DFM_STAMP_H
#define DFM_STAMP_H

#include <deform/core.h>

typedef enum dfm_frame_kind {
    DFM_FRAMES_PALETTE, /* Plain matrices, which have no stamp. */
    DFM_FRAMES_DQS,
    DFM_FRAMES_LINKS,
    DFM_FRAMES_MOS
} dfm_frame_kind;

typedef struct dfm_stamp {
    dfm_frame_kind kind;
    uint32_t frame_count;
} dfm_stamp;

/* Takes floats 7 and 11 of the first frame. */
void dfm_stamp_frames(float *frames, dfm_stamp stamp);

/* Checks a job's `frames`, or its `*palette` if it has none, and leaves the one in `*palette`. */
deform_status dfm_choose_frames(const float **palette, const float *frames, dfm_stamp expected,
                                deform_error *error);

#endif
