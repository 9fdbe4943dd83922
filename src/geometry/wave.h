/* Distance across triangles, by virtual source propagation (Trettner, Bommes and Kobbelt 2021),
 * here with segments as sources too. Each triangle keeps the one unfolded source that is nearest to
 * its centre, and offers it to its neighbours. That is quick, and suits blends over a short reach.
 * Behind saddles it runs short, by about 1% across a whole body; front.h measures closely. */
#ifndef DFM_WAVE_H
#define DFM_WAVE_H

#include "core/heap.h"
#include "geometry/net.h"

typedef struct dfm_wave {
    const dfm_net *net;
    /* By point, in the net's unit; infinite where the wave has not come. */
    float *distances;
    float *reaches; /* By point: the reach of the source where it is nearest. */
    uint32_t reached_count;
    uint32_t *reached;

    struct dfm_window *windows;
    uint32_t entered_count;
    uint32_t *entered;
    dfm_heap queue;
} dfm_wave;

bool dfm_wave_init(dfm_wave *wave, const dfm_net *net, dfm_pool *pool);

/* Farther than any path. */
#define DFM_ANY_REACH 1e30f

void dfm_wave_add_point(dfm_wave *wave, uint32_t point);

/* A segment in a triangle, between two mixes of its corners. It spreads at least as far as its two
 * ends' `reaches`, in the net's unit. */
void dfm_wave_add_segment(dfm_wave *wave, uint32_t triangle, const float from[3], const float to[3],
                          const float reaches[2]);

void dfm_wave_spread(dfm_wave *wave);

/* Makes the wave ready for new sources, in time that follows what it covered. */
void dfm_wave_reset(dfm_wave *wave);

#endif
