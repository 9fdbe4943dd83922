/** @file
 * Modules that hang each point from a site on a proxy: a subdivision surface or a curve.
 *
 * The proxy in the settings is the *reference*, and the pose is the *live* one. Points follow the
 * change from one to the other. deform_character_rebind takes the live proxy as the new reference,
 * or with `has_reference` the one in the pose.
 */
#ifndef DEFORM_PROXIES_H
#define DEFORM_PROXIES_H

#include "module.h"
#include "subdivision.h"

#ifdef __cplusplus
extern "C" {
#endif

/** A wrap. Its pose is 3 floats for each vertex of the cage, unless it has a driver. */
typedef struct deform_wrap_settings {
    size_t size;
    const deform_part *cage; /**< Any polygons; subdivision.h gives the rules. */
    deform_scheme scheme;
    /** Of the mesh of frames that sites lie on. By default the first, up to 4, with 8,000 faces. */
    uint32_t level;
    bool has_reference; /**< The pose goes on with the reference cage, which may then move too. */
    bool searches_each_frame; /**< Finds the sites anew for a moving input, which is much slower. */
    const float *site_weights; /**< From 0 to 1 for each vertex of the cage; may be NULL. */
    /** A module, such as a skin, that moves the cage; the wrap's pose is then the driver's. It is
     * neither a wrap nor TIMED, and not for use with `has_reference`. May be zeroed. */
    deform_module driver;
} deform_wrap_settings;

/** A binding to an open cubic B-spline that ends on its end controls. Frames turn as little as they
 * can, from rest at the start and then along the curve, and are then twisted. Its pose is x, y, z
 * and a twist in radians, of any size, for each control. */
typedef struct deform_curve_settings {
    size_t size;
    const float *controls;     /**< The reference: 3 finite floats each. */
    uint32_t control_count;    /**< 2 to 65,536. */
    bool has_reference;        /**< As for a wrap. */
    bool searches_each_frame;  /**< As for a wrap. */
    const float *site_weights; /**< From 0 to 1 for each control; may be NULL. */
} deform_curve_settings;

/** Wraps to a Catmull-Clark or Loop surface. */
DEFORM_API deform_module deform_wrap_module(const deform_wrap_settings *settings);

/** Binds to a curve. */
DEFORM_API deform_module deform_curve_module(const deform_curve_settings *settings);

#ifdef __cplusplus
}
#endif

#endif
