/** @file
 * Multipoint offset skinning (MOS). A vertex keeps one offset from a weighted mix of control
 * points: `vertex = sum(weight * position) + blend(frames) * offset`. Built only with
 * `DEFORM_WITH_MOS`; docs/patents.md says why that is an option.
 */
#ifndef DEFORM_MOS_H
#define DEFORM_MOS_H

#include "auto_weights.h"
#include "mos_strategy.h"
#include "skin.h"

#ifdef __cplusplus
extern "C" {
#endif

/** A mesh bound to control points, shared by all its instances. */
typedef struct deform_mos deform_mos;

/** A control point at rest, in the mesh's space. Its numbers are finite. */
typedef struct deform_mos_control {
    float position[3];
    /** Its frame, as a quaternion; zero for none. The x axis is the one to slide along and twist
     * about. The frame orients adjustments only, so any roll binds alike. */
    float rotation[4];
    int32_t joint; /**< The joint that carries it, or -1 if it is driven directly. */
    /** It turns this share of the way, from 0 to 1, toward `other_joint`, which spreads a bend over
     * the controls near it. With 0, `other_joint` is not read. */
    float other_share;
    int32_t other_joint;
    /** A smooth curve cuts a corner, and the limb gets shorter. To make up for it, the control
     * moves by this distance times the difference of its x axis as `other_joint` and `joint` carry
     * it. */
    float knuckle;
} deform_mos_control;

/** How the controls' frames are blended. */
typedef enum deform_mos_form {
    /** As rotations, with the twist apart as an angle. Cross-sections keep their size. */
    DEFORM_MOS_TURNING = 0,
    /** As matrices. It pinches more, but a stock GPU skinning shader can play it. */
    DEFORM_MOS_LITERAL = 1
} deform_mos_form;

/** What deform_mos_create needs. */
typedef struct deform_mos_desc {
    size_t size;
    uint32_t vertex_count;
    uint32_t joint_count;
    deform_vertex_views rest; /**< Finite. Positions are required. */
    uint32_t control_count;   /**< At least 1. */
    bool closed;              /**< For a strategy that takes the controls as a chain. */
    const deform_mos_control *controls;
    /** For a strategy that needs a control mesh. Only its faces are read; they index `controls`.
     * In the turning form, with a built-in strategy, a control of a cage that encloses a limb
     * blends, scales and twists about the middle of that limb. */
    deform_mesh cage;
    deform_mos_strategy strategy; /**< By default the B-spline. */
    deform_mos_form form;
    deform_backend backend;
    deform_allocator allocator;
    /** Most controls on a vertex, such as the 4 or 8 of a shader; 0 for no limit. */
    uint32_t max_influences;
    uint32_t reserved; /**< 0. */
} deform_mos_desc;

/** What deform_mos_from_skeleton needs. */
typedef struct deform_mos_from_skeleton_desc {
    size_t size;
    /** The surface, the skeleton and the allocator. These weights share vertices among chains;
     * here `softness` is 1.2 by default, and `max_influences` 12. */
    const deform_weights_from_skeleton_desc *weights;
    deform_vertex_views rest; /**< Finite, for the surface's vertices. Positions are required. */
    float spacing;            /**< Between controls, in limb radii: from 0.1 to 10, by default 2. */
    deform_mos_form form;
    deform_backend backend;
    deform_mos_strategy strategy; /**< Weighs within each chain; by default the B-spline. */
    uint32_t max_influences;      /**< As in deform_mos_desc. That of `weights` counts joints. */
    uint32_t reserved;            /**< 0. */
} deform_mos_from_skeleton_desc;

/** The secondary operations on one control. They change its pose; the offsets stay as bound. */
typedef struct deform_mos_adjustment {
    /** From deform_mos_from_skeleton: give it to all of a joint's controls, and as that joint
     * bends, a muscle swells on the bone before it, or on its own if it starts a chain. At 1 it
     * rises by up to 0.7 of the limb's radius. Otherwise, and in records of release 0.1: the
     * control's distance from the middle of its neighbours grows by this share, which pushes it out
     * of a bend. */
    float bulge;
    float slide;    /**< A distance along its x axis, at rest scale. */
    float scale[3]; /**< Factors along its axes. */
    float twist;    /**< Radians about its x axis, of any size. A mirroring palette mirrors it. */
} deform_mos_adjustment;

/** Initialises a deform_mos_adjustment that changes nothing. */
/* clang-format off */
#define DEFORM_MOS_NO_ADJUSTMENT {0, 0, {1, 1, 1}, 0}
/* clang-format on */

/** One pose. Every number that is read is finite. */
typedef struct deform_mos_pose_job {
    size_t size;
    const float *palette; /**< A matrix for each joint. */
    float *frames;        /**< Receives deform_mos_frame_count matrices' worth of floats. */
    /** A matrix for each control, read for those with no joint: where its frame now is. */
    const float *direct;
    const deform_mos_adjustment *adjustments; /**< One for each control, or NULL. */
    /** Matrices cannot tell 270 degrees from -90. To twist a joint past 180, give each joint's
     * twist about its bone in radians, summed from the root, to within half a turn. This
     * works to just short of a full turn at each joint; adjustments have no such limit. May be
     * NULL. */
    const float *joint_twists;
} deform_mos_pose_job;

/** Facts about a binding. Set `size` first. The arrays last as long as the binding. */
typedef struct deform_mos_info {
    size_t size;
    uint32_t vertex_count;
    uint32_t control_count;
    const deform_mos_control *controls;
    /** The literal form as plain skinning: these are the weights, `offsets` the positions, and the
     * frames the palette; normals and tangents stay as they are. Absent in the other form. */
    deform_influences influences;
    const float *offsets; /**< 3 floats for each vertex. */
    uint32_t joint_count;
    deform_mos_form form;
} deform_mos_info;

/** Weighs the vertices, finds their offsets and stores a new binding in `*mos`. */
DEFORM_API deform_status deform_mos_create(const deform_mos_desc *desc, deform_mos **mos,
                                           deform_error *error);

/** Rigs a whole skeleton: places chains of controls along its bones, and binds the mesh to them. */
DEFORM_API deform_status deform_mos_from_skeleton(const deform_mos_from_skeleton_desc *desc,
                                                  deform_mos **mos, deform_error *error);

/** Writes the binding as a record; see saved.h. */
DEFORM_API deform_status deform_mos_save(const deform_mos *mos, const deform_save_job *job,
                                         deform_error *error);

/** Checks a record and stores a new binding in `*mos`. It needs no surface, skeleton or
 * strategy. This call alone is in a build without MOS too, where it refuses the record. */
DEFORM_API deform_status deform_mos_load(const deform_load_desc *desc, deform_mos **mos,
                                         deform_error *error);

/** Frees a binding. NULL is allowed. */
DEFORM_API void deform_mos_destroy(deform_mos *mos);

/** Fills in `*info`. */
DEFORM_API deform_status deform_mos_get_info(const deform_mos *mos, deform_mos_info *info,
                                             deform_error *error);

/** How many matrices' worth of floats an instance needs for its frames; 0 for NULL. In the literal
 * form they start with a matrix for each control. */
DEFORM_API uint32_t deform_mos_frame_count(const deform_mos *mos);

/** Poses the controls, once for each pose. */
DEFORM_API deform_status deform_mos_pose(const deform_mos *mos, const deform_mos_pose_job *job,
                                         deform_error *error);

/** Poses vertices from the job's `frames`; its normal mode cannot be HEAVIEST_JOINT. */
DEFORM_API deform_status deform_mos_evaluate(const deform_mos *mos, const deform_skin_job *job,
                                             deform_error *error);

/** Finds a box that holds every position posed from the job's `frames`, adjustments included, in
 * time proportional to the number of controls. */
DEFORM_API deform_status deform_mos_bounds(const deform_mos *mos, const deform_skin_bounds_job *job,
                                           deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
