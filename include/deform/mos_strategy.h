/** @file
 * Weighting strategies for multipoint offset skinning: the interface, and four that use it.
 */
#ifndef DEFORM_MOS_STRATEGY_H
#define DEFORM_MOS_STRATEGY_H

#include "data.h"

#ifdef __cplusplus
extern "C" {
#endif

/** What a strategy is asked. The library fills it in; strides are never 0 and indices are U32. */
typedef struct deform_mos_weigh_job {
    size_t size;
    deform_mesh controls; /**< At rest. A chain, in order, unless it has faces. */
    bool closed;          /**< The chain's last control leads to its first. */
    uint32_t count;
    deform_view positions; /**< The places to weigh. */
    /** Gives the current place a weight, not negative, on a control. The library normalises. */
    void (*add)(void *sink, uint32_t control, float weight);
    /** Ends the current place. Call it once for each, in order, after some positive weight. */
    void (*next)(void *sink);
    void *sink;
    deform_allocator allocator; /**< For temporary memory. */
} deform_mos_weigh_job;

/** A way to weigh places by control points. */
typedef struct deform_mos_strategy {
    /** Returns DEFORM_OK, or a status that it may explain in `error`, which is never NULL. */
    deform_status (*weigh)(const deform_mos_weigh_job *job, const void *settings,
                           deform_error *error);
    const void *settings;
    /** Asks deform_mos_from_skeleton for a tube of quads round each chain, as the controls. */
    bool wants_cage;
} deform_mos_strategy;

/** Settings for the two strategies that go by distance. NULL selects the defaults. On a skeleton,
 * and in the turning form, their weights are rounded off at both ends, so as to leave no dents. */
typedef struct deform_mos_distance_settings {
    size_t size;
    uint32_t nearest_count; /**< Controls on one vertex: up to 32, by default 6, or 24 if rounded on
                               a cage. */
    /** Inverse distance: the power, by default 2. Radial basis: how many Gaussian widths lie
     * between neighbouring controls, by default 1. Up to 16. */
    float sharpness;
} deform_mos_distance_settings;

/** The cubic B-spline basis at the closest point of the chain's curve. An open curve ends on its
 * end controls. */
DEFORM_API deform_mos_strategy deform_mos_bspline(void);

/** The Catmull-Clark basis at the closest point of the control mesh's limit surface. The mesh may
 * have any topology; subdivision.h gives its rules. */
DEFORM_API deform_mos_strategy deform_mos_catmull_clark(void);

/** An inverse power of the distance, fading to 0 where a control leaves the nearest ones. The
 * settings must last until the binding is made. */
DEFORM_API deform_mos_strategy
deform_mos_inverse_distance(const deform_mos_distance_settings *settings);

/** Normalised Gaussian radial basis functions, which fade likewise. */
DEFORM_API deform_mos_strategy
deform_mos_radial_basis(const deform_mos_distance_settings *settings);

#ifdef __cplusplus
}
#endif

#endif
