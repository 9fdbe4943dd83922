/* The shortest of the beams on one side, at each place along it. */
#ifndef DFM_ENVELOPE_H
#define DFM_ENVELOPE_H

#include "geometry/distance/beam.h"

/* Past this many, neighbours are merged whatever the error, which keeps the time linear. */
enum { DFM_MOST_BEAMS = 8 };

typedef struct dfm_envelope {
    double length; /* Of the side. */
    uint32_t count;
    /* In order, with no overlap. The spare room is for the pieces that adding a beam cuts. */
    dfm_beam beams[4 * DFM_MOST_BEAMS + 1];
} dfm_envelope;

void dfm_envelope_add(dfm_envelope *envelope, const dfm_beam *beam);

/* Widens beams over their neighbours, where no distance changes by more than `tolerance`. */
void dfm_envelope_merge(dfm_envelope *envelope, double tolerance);

#endif
