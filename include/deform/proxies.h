/** @file
 * Modules that make points follow a proxy: a subdivision surface, a curve, or a cage's volume.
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

/** Most that a cage's vertices, once welded, times the model's points may come to. */
#define DEFORM_MAX_CAGE_WEIGHTS 134217728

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
     * not a wrap or a cage, keeps no history, and is not for use with `has_reference`. May be
     * zeroed. */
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

/** A binding to the volume of a closed cage, which may be coarse and far from the model: a mesh
 * deform by mean value coordinates. Its pose is a wrap's. It keeps about 14 bytes for each pair
 * of a point and a vertex of the cage. Points may also lie on the cage or outside it. */
typedef struct deform_cage_settings {
    size_t size;
    /** Polygons that leave no hole once they are welded. They may face either way, and form several
     * pieces. */
    const deform_part *cage;
    deform_module driver; /**< As for a wrap. May be zeroed. */
    /** Keeps 2 bytes a pair, for a node whose input is the model at rest. Frames, and any other
     * input's offset from that, then follow only the affine map that best fits the whole pose. */
    bool omits_slopes;
    uint8_t reserved[7]; /**< 0. */
} deform_cage_settings;

/** What deform_cage_measure needs. */
typedef struct deform_cage_measure_job {
    size_t size;
    deform_mesh model; /**< Only its positions are read. */
    deform_mesh cage;
    deform_allocator allocator;
} deform_cage_measure_job;

/** How a model lies in a cage. Set `size` first. */
typedef struct deform_cage_fit {
    size_t size;
    /** Of a sample of the model's points, those inside the cage by more than three quarters of its
     * volume over its area. */
    float deep_share;
    bool is_closed; /**< It encloses a volume, as deform_cage_module needs. */
    /** A tenth or more lie that deep, where a wrap would tear; and the binding is within its limit.
     */
    bool wants_volume;
    uint8_t reserved[2];
} deform_cage_fit;

/** Wraps to a Catmull-Clark or Loop surface. */
DEFORM_API deform_module deform_wrap_module(const deform_wrap_settings *settings);

/** Binds to a curve. */
DEFORM_API deform_module deform_curve_module(const deform_curve_settings *settings);

/** Binds to a cage's volume. */
DEFORM_API deform_module deform_cage_module(const deform_cage_settings *settings);

/** Fills in `*fit`, which tells whether to bind a model with a wrap or to the cage's volume. */
DEFORM_API deform_status deform_cage_measure(const deform_cage_measure_job *job,
                                             deform_cage_fit *fit, deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
