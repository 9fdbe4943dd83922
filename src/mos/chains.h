/* A branching skeleton as chains of control points. A chain is a path of joints, such as an arm; a
 * link is one joint's part of it, cut into spans. */
#ifndef DFM_CHAINS_H
#define DFM_CHAINS_H

#include "mos/mos.h"
#include "weights/auto/binder.h"

/* A joint's part of its chain. A joint with no bone and no weight has no link. */
typedef struct dfm_link {
    uint32_t chain;          /* DFM_NONE for no link. */
    uint32_t previous, next; /* Joints, or DFM_NONE. */
    dfm_vec3 start, end;
    double radius;          /* Of the skin that the joint moves. */
    uint32_t first_station; /* Within the chain. */
    uint32_t span_count;
    bool is_weighted;
} dfm_link;

/* Stations are places along a chain. Each has one control, or a ring of them for a cage. */
typedef struct dfm_chain {
    uint32_t first_joint;
    uint32_t first_station; /* Among all chains'. */
    uint32_t station_count;
} dfm_chain;

typedef struct dfm_chains {
    dfm_link *links; /* By joint. */
    uint32_t count;
    dfm_chain *chains;
    uint32_t station_count;
    deform_mos_control *stations;
} dfm_chains;

/* Returns false when memory runs out. */
bool dfm_chains_build(dfm_chains *chains, const dfm_auto_binder *binder, double spacing);

/* A point's part in one chain. */
typedef struct dfm_visit {
    uint32_t chain;
    uint32_t row;   /* Of its weights, once the strategy has run. */
    double share;   /* The sum of its weights on the chain's joints. */
    double station; /* Where along the chain it belongs, between two. */
    dfm_vec3 center;
} dfm_visit;

typedef struct dfm_visits {
    uint32_t count;
    dfm_visit *visits;
    uint32_t *visit_of_entry; /* By entry of the points' joint weights. */
} dfm_visits;

#endif
