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

/** Most sites that a wrap blends for a point. */
#define DEFORM_MAX_WRAP_SITES 16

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
     * not a wrap, keeps no history, and is not for use with `has_reference`. May be zeroed. */
    deform_module driver;
    /** From 2, each point blends a site on each of that many nearest faces of the cage, and so does
     * not tear between two parts of it. Not for use with `searches_each_frame`. */
    uint32_t site_count;
    /** A point's height above the cage grows as the square root of the cage's area does there. */
    bool scales_offsets;
    uint8_t reserved[3]; /**< 0. */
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
    /** The controls in a pose are followed by a quaternion, as x, y, z and w: how the curve's root
     * has turned from rest. The first frame turns with it, and only then to the curve's direction.
     */
    bool has_root;
    /** The first frame turns as little as it can from the last evaluation's, and not from rest. The
     * result then depends on the poses before it, back to the last `reset`. */
    bool carries_frames;
    uint16_t reserved[3]; /**< 0. */
} deform_curve_settings;

/** Wraps to a Catmull-Clark or Loop surface. */
DEFORM_API deform_module deform_wrap_module(const deform_wrap_settings *settings);

/** Binds to a curve. */
DEFORM_API deform_module deform_curve_module(const deform_curve_settings *settings);

#ifdef __cplusplus
}
#endif

#endif
