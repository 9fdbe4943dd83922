/** @file
 * The built-in modules that need no proxy; proxies.h has the others. Each function pairs a type
 * with settings, which are checked on binding. Their numbers are finite, and in the model's space.
 */
#ifndef DEFORM_MODULES_H
#define DEFORM_MODULES_H

#include "auto_weights.h"
#include "module.h"
#include "mos.h"

#ifdef __cplusplus
extern "C" {
#endif

/** For the skinning modules. Their pose is a palette: 16 floats for each joint. */
typedef struct deform_skinning_settings {
    size_t size;
    uint32_t joint_count;
    /** Use automatic weights even if the parts have influences. If none has, they are used anyway.
     */
    bool ignores_influences;
    /** MOS: the palette is followed by a deform_mos_adjustment, as 6 floats, for each joint. */
    bool is_adjustable;
    const int32_t
        *parents; /**< For automatic weights and MOS, as in deform_weights_from_skeleton_desc. */
    const float *world;           /**< Likewise. */
    deform_mos_strategy strategy; /**< MOS. */
    /** This and the rest are for automatic weights and MOS, as in
     * deform_weights_from_skeleton_desc.
     */
    const deform_joint_role *roles;
    const float *tips;
    deform_influences kept; /**< By each part's vertices in turn. */
    deform_rigid_pieces rigid_pieces;
    uint32_t reserved;    /**< 0. */
    float spacing;        /**< MOS: as in deform_mos_from_skeleton_desc. */
    deform_mos_form form; /**< Likewise. */
    /** MOS: the pose ends with a float for each joint, as `joint_twists` in deform_mos_pose_job. */
    bool has_joint_twists;
    uint8_t reserved_bytes[7]; /**< 0. */
} deform_skinning_settings;

/** For the bend and the twist. Their pose is one angle in radians, up to 1000 either way, which is
 * spread from `start` to `end`. What lies before stays, and what lies beyond follows rigidly. */
typedef struct deform_axis_settings {
    size_t size;
    float start[3];
    float end[3];
    float toward[3];   /**< Bend: the side to bend to. Not along the axis. */
    uint32_t reserved; /**< 0. */
} deform_axis_settings;

/** A cubic B-spline lattice. Its pose is 3 floats for each control, x fastest and z slowest; at
 * rest they fill the box evenly. A point outside moves as the nearest place inside does. */
typedef struct deform_lattice_settings {
    size_t size;
    deform_box box;     /**< Wider than 0 on each axis. */
    uint32_t counts[3]; /**< Controls along each axis: 2 to 128. */
    uint32_t reserved;  /**< 0. */
} deform_lattice_settings;

/** Delta Mush: smoothing that puts back the rest pose's detail, in frames of the smoothed surface.
 * It has no pose. Borders stay where they are. Detail scales and mirrors with the model as a whole,
 * and with a loose piece that grows or shrinks evenly by a fifth or more. Where a surface merely
 * stretches, its detail keeps its size. */
typedef struct deform_smoothing_settings {
    size_t size;
    uint32_t iterations; /**< Up to 1000; by default 10. */
    uint32_t reserved;   /**< 0. */
} deform_smoothing_settings;

/** Gives a tag to the points with 0.5 or more in a region, for all later nodes. It has no pose. */
typedef struct deform_filter_settings {
    size_t size;
    deform_tag tag;
    const deform_region *region; /**< NULL for all points. */
} deform_filter_settings;

/** Linear blend skinning. */
DEFORM_API deform_module deform_skin_module(const deform_skinning_settings *settings);

/** Dual-quaternion skinning. */
DEFORM_API deform_module deform_dqs_module(const deform_skinning_settings *settings);

/** Multipoint offset skinning along the whole skeleton; it reads no influences. In a build without
 * MOS, binding fails with DEFORM_ERROR_UNSUPPORTED. */
DEFORM_API deform_module deform_mos_module(const deform_skinning_settings *settings);

/** Multipoint offset skinning on controls of your own. The settings' vertices, backend and
 * allocator are not read, but taken from the character. Its pose is a palette, then a `direct`
 * matrix for each control, then a deform_mos_adjustment, as 6 floats, for each control, then
 * `joint_twists`. In a build without MOS, binding fails with DEFORM_ERROR_UNSUPPORTED. */
DEFORM_API deform_module deform_mos_controls_module(const deform_mos_desc *settings);

/** The parts' morph targets. Its pose is a weight for each target of the part that has the most. */
DEFORM_API deform_module deform_morph_module(void);

/** A cluster: its pose is one matrix, and its node's weights say which points follow. */
DEFORM_API deform_module deform_cluster_module(void);

/** Bends the axis into an arc of the same length. */
DEFORM_API deform_module deform_bend_module(const deform_axis_settings *settings);

/** Twists about the axis, counter-clockwise as seen from its end. */
DEFORM_API deform_module deform_twist_module(const deform_axis_settings *settings);

/** Free-form deformation. */
DEFORM_API deform_module deform_lattice_module(const deform_lattice_settings *settings);

/** Each point trails its input on a spring: `inertia x'' = elasticity (input - x) - drag x'`. It is
 * stable at any time step. Its pose is elasticity, above 0, then inertia and drag, not negative; it
 * starts as 100, 1 and 10. */
DEFORM_API deform_module deform_relaxer_module(void);

/** Each point swings about its input when that speeds up, slows or turns, and does not lag at a
 * steady speed. It is stable at any time step. Its pose is:
 * - the frequency in hertz, from 0.001 to 1000, at first 4;
 * - the damping ratio, from 0 to 1000, at first 0.3; from 1 up, it does not overshoot;
 * - the greatest distance from the input, above 0, which a swing eases into; at first 2.5% of the
 *   diagonal of the model's box.
 *
 * After a reset, points start with the velocity that their input has in the next step. */
DEFORM_API deform_module deform_jiggle_module(void);

/** Detail-keeping smoothing. `settings` may be NULL. */
DEFORM_API deform_module deform_smoothing_module(const deform_smoothing_settings *settings);

/** A filter. */
DEFORM_API deform_module deform_filter_module(const deform_filter_settings *settings);

#ifdef __cplusplus
}
#endif

#endif
