/* What a binding keeps of a live cage. The calls are in live_cage.h. */
#ifndef DFM_LIVE_CAGE_STATE_H
#define DFM_LIVE_CAGE_STATE_H

#include <deform/pipeline.h>

typedef struct dfm_live_cage {
    deform_part part;
    bool has_reference; /* The pose goes on with the reference cage. */

    deform_character *driver;
    size_t driver_pose_count;
    size_t driver_size; /* Of an instance of the driver; 0 if it cannot have any. */
} dfm_live_cage;

#endif
