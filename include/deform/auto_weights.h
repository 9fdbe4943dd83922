/** @file
 * Skin weights from nothing but a mesh and a skeleton placed in it.
 */
#ifndef DEFORM_AUTO_WEIGHTS_H
#define DEFORM_AUTO_WEIGHTS_H

#include "weights.h"

#ifdef __cplusplus
extern "C" {
#endif

/** How vertices are shared among bones. */
typedef enum deform_auto_method {
    /** Each point is drawn to the nearest bone that it can see inside its own piece, and the
     * weights diffuse across the surface. Hard pieces go to one joint, and pieces with no bone
     * follow what they sit on. */
    DEFORM_AUTO_SURFACE = 0,
    /** By depth in a capsule around each bone. Needs no faces. */
    DEFORM_AUTO_CONTAINMENT = 1,
    /** The nearest bone, blended across the planes that halve its joints. Needs no faces. */
    DEFORM_AUTO_POINT_TO_LINE = 2
} deform_auto_method;

/** Whether a joint takes weight. */
typedef enum deform_joint_role {
    DEFORM_JOINT_JUDGED = 0, /**< The hierarchy and the geometry tell. */
    DEFORM_JOINT_BONE = 1,   /**< It takes the skin that is nearest to it. */
    DEFORM_JOINT_HANDLE = 2  /**< It takes none, as for an IK target or a pole. */
} deform_joint_role;

/** Which pieces of a mesh go wholly to one joint. A piece is a set of connected faces. */
typedef enum deform_rigid_pieces {
    /** Those that are plainly hard, such as a plate, a buckle, an eye or a robot's limb. */
    DEFORM_RIGID_JUDGED = 0,
    DEFORM_RIGID_NONE = 1,
    DEFORM_RIGID_ALL = 2
} deform_rigid_pieces;

/** What deform_weights_from_skeleton needs. */
typedef struct deform_weights_from_skeleton_desc {
    size_t size;
    const deform_surface *surface;
    uint32_t joint_count; /**< At least 1. */
    deform_auto_method method;
    const int32_t *parents; /**< As in deform_skeleton_desc. */
    const float *world;     /**< A finite matrix for each joint, at rest, in the mesh's space. */
    /** Whether each joint may take weight; one must. With NULL, `roles` decides. */
    const bool *deforms;
    /** CONTAINMENT only: each joint's capsule radius. Where it is 0, or with NULL, one is fitted.
     */
    const float *radii;
    uint32_t max_influences; /**< By default 4. */
    float softness;          /**< Scales the width of blends: up to 16, by default 1. */
    /** SURFACE only; may be NULL. Receives for each vertex whether it is on an *island*: a piece
     * with no bone inside, such as hair or a buckle, which follows what it sits on. */
    bool *on_island;
    uint32_t *island_count; /**< Receives how many islands have faces; may be NULL. */
    deform_scheduler scheduler;
    deform_progress progress;
    deform_allocator allocator;

    /** In place of `deforms`: one for each joint, and not all HANDLE. NULL has all JUDGED. */
    const deform_joint_role *roles;
    /** Where each joint's bone ends, if the host knows: 3 finite floats each, in the mesh's space.
     * A tip on its own joint is unknown, as are all with NULL. */
    const float *tips;
    /** Weights to keep, by the surface's vertices; may be zeroed. A vertex with any weight here
     * gets just that, normalised, whatever `max_influences` and the joints' roles. So do the
     * vertices that are welded to it, and SURFACE blends the others to match. To pin a part, give
     * its vertices one joint. */
    deform_influences kept;
    deform_rigid_pieces rigid_pieces; /**< SURFACE only. */
    uint32_t reserved;                /**< 0. */
    /** Receives for each joint whether it was taken as BONE or HANDLE; may be NULL. */
    deform_joint_role *found_roles;
    /** Receives for each vertex whether its piece was made rigid; may be NULL. */
    bool *on_rigid_piece;
    uint32_t *rigid_piece_count; /**< Receives how many those are; may be NULL. */
} deform_weights_from_skeleton_desc;

/** Stores in `*weights` a new table in which every vertex has weights that sum to 1. No mesh makes
 * it fail. Time and memory grow a little faster than the number of vertices, times the joints
 * within a limb's width of each; a million vertices take about 1.5 GB. */
DEFORM_API deform_status deform_weights_from_skeleton(const deform_weights_from_skeleton_desc *desc,
                                                      deform_weights **weights,
                                                      deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
