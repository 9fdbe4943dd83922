/** @file
 * A whole character as one binding. Hand over its parts as you hold them, with their skeleton; pose
 * once for each instance and frame; and evaluate each part into its own buffer. Vertices that
 * coincide across parts stay together under every method, unless their painted weights differ.
 *
 * The calls are deform_figure_create, once; then for each pose deform_figure_pose, perhaps
 * deform_figure_bounds, and deform_figure_evaluate for each part. examples/figure.c shows them.
 */
#ifndef DEFORM_FIGURE_H
#define DEFORM_FIGURE_H

#include "mos.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Parts bound to one skeleton, shared by all their instances. */
typedef struct deform_figure deform_figure;

/** How joints move a figure's vertices. */
typedef enum deform_figure_method {
    DEFORM_FIGURE_LINEAR = 0, /**< As in skin.h. */
    DEFORM_FIGURE_DQS = 1,    /**< As in dqs.h. */
    DEFORM_FIGURE_LINKS = 2,  /**< As in links.h. */
    DEFORM_FIGURE_MOS = 3     /**< As deform_mos_from_skeleton. Needs `DEFORM_WITH_MOS`. */
} deform_figure_method;

/** Where a part's weights come from. */
typedef enum deform_weighting {
    DEFORM_WEIGHTING_PAINTED = 0,   /**< From its `influences`; automatic if it has none. */
    DEFORM_WEIGHTING_AUTOMATIC = 1, /**< Made to match the other parts. `influences` is not read. */
    DEFORM_WEIGHTING_PINNED = 2     /**< All on `pinned_joint`. `influences` is not read. */
} deform_weighting;

/** One mesh of a figure. Its numbers are finite. */
typedef struct deform_figure_part {
    size_t size;
    const char *name; /**< For messages; may be NULL. */
    /** In the part's own space. Only automatic weights and MOS read the faces. */
    deform_mesh mesh;
    deform_view normals;  /**< 3 floats each; may be absent. */
    deform_view tangents; /**< 4 floats each; may be absent. */
    /** A matrix, not flat, from the part's space to that of the figure's `world`; NULL for none.
     * For a part with inverse binds of its own, it is any joint's `world` times that joint's
     * inverse bind, so the part needs no palette of its own. */
    const float *placement;
    deform_weighting weighting;
    uint32_t pinned_joint; /**< One of the figure's joints. */
    /** May be zeroed. A painted vertex with no weight at all stays at rest, unless the figure has
     * automatic parts or is MOS; it then gets automatic weights. */
    deform_influences influences;
    /** The figure's joint for each that `influences` may name; NULL if it names the figure's. */
    const uint32_t *joint_map;
    uint32_t joint_map_count;
    uint32_t reserved;         /**< 0. */
    deform_view linear_shares; /**< DQS: as in deform_dqs_desc; may be absent. */
} deform_figure_part;

/** What deform_figure_create and deform_figure_weights need. */
typedef struct deform_figure_desc {
    size_t size;
    const deform_figure_part *parts;
    uint32_t part_count;
    uint32_t joint_count;
    /** As in deform_skeleton_desc. Only automatic weights, links and MOS need this and `world`. */
    const int32_t *parents;
    const float *world; /**< A finite matrix for each joint, at rest. */
    deform_figure_method method;
    /** Automatic weights and MOS take vertices within this share of the figure's size as one: up to
     * 0.1. By default 1e-5, which covers the rounding of placements, or 1e-6 for a single part. */
    float weld_tolerance;
    /** The options and reports of automatic weights and MOS; may be NULL. Its surface, skeleton,
     * `kept`, scheduler, progress and allocator are not read. Tips and radii are in the space of
     * `world`, and reports by vertex cover each part in turn. If no weights have to be made, the
     * reports show no islands, no rigid pieces, and every joint as a BONE. */
    const deform_weights_from_skeleton_desc *automatic;
    uint32_t link_count;          /**< Links: as in deform_links_desc. */
    float spacing;                /**< MOS: as in deform_mos_from_skeleton_desc. */
    deform_mos_strategy strategy; /**< Likewise. */
    deform_mos_form form;         /**< Likewise. */
    deform_backend backend;
    deform_scheduler scheduler;
    deform_progress progress; /**< Follows automatic weights and MOS. */
    deform_allocator allocator;
    /** Most joints, links or controls on a vertex, such as the 4 or 8 of a shader; 0 for no limit.
     * The lightest joints or links fade out, and MOS hands weight to controls that move alike. */
    uint32_t max_influences;
    uint32_t reserved; /**< 0. */
} deform_figure_desc;

/** One pose of one instance. */
typedef struct deform_figure_pose_job {
    size_t size;
    /** A finite matrix for each joint: its world matrix now, times the inverse of `world`. */
    const float *palette;
    /** Receives 16 floats for each of deform_figure_frame_count. For a linear figure it may be
     * the palette itself, which saves a copy; otherwise the two must not overlap. */
    float *frames;
    const deform_mos_adjustment *adjustments; /**< MOS: as in deform_mos_pose_job; may be NULL. */
    const float *joint_twists;                /**< Likewise. */
} deform_figure_pose_job;

/** One query for the bounds of a pose. */
typedef struct deform_figure_bounds_job {
    size_t size;
    const float *palette; /**< Not read: the frames tell all. */
    const float *frames;  /**< As deform_figure_pose left them. */
    /** For each part, how far `input` positions may lie from its rest pose, in its own space:
     * deform_morph_reach. NULL for all 0. */
    const float *margins;
    deform_box *bounds; /**< Receives the result, which is empty if there are no vertices. */
} deform_figure_bounds_job;

/** Facts about a figure. Set `size` first. What it points to lasts as long as the figure. */
typedef struct deform_figure_info {
    size_t size;
    deform_figure_method method;
    uint32_t part_count;
    uint32_t joint_count;
    uint32_t vertex_count;            /**< Of all parts. */
    uint32_t max_influences;          /**< Most joints, links or controls on one vertex. */
    uint32_t unweighted_vertex_count; /**< Vertices that nothing moves. */
    /** Each part's vertices within the binding below. Padding lies between the parts. */
    const deform_range *ranges;
    const deform_skin *skin; /**< The binding of a linear figure or of links; else NULL. */
    const deform_mos *mos;   /**< That of MOS, which tells its controls; else NULL. */
} deform_figure_info;

/** Weighs the parts that need it, binds all as one, and stores a new figure in `*figure`. */
DEFORM_API deform_status deform_figure_create(const deform_figure_desc *desc,
                                              deform_figure **figure, deform_error *error);

/** Only weighs: stores in `*weights` a new table with each part's vertices in turn, on the figure's
 * joints. The method and its options, `max_influences`, normals and tangents are not read. */
DEFORM_API deform_status deform_figure_weights(const deform_figure_desc *desc,
                                               deform_weights **weights, deform_error *error);

/** Writes the figure as a record; see saved.h. One of a single part with no `placement` makes the
 * plain record of its method, which that method's own call loads too. */
DEFORM_API deform_status deform_figure_save(const deform_figure *figure, const deform_save_job *job,
                                            deform_error *error);

/** Checks a record and stores a new figure in `*figure`. The plain record of any of the four
 * methods gives a figure of one part. */
DEFORM_API deform_status deform_figure_load(const deform_load_desc *desc, deform_figure **figure,
                                            deform_error *error);

/** Frees a figure. NULL is allowed. */
DEFORM_API void deform_figure_destroy(deform_figure *figure);

/** Fills in `*info`. */
DEFORM_API deform_status deform_figure_get_info(const deform_figure *figure,
                                                deform_figure_info *info, deform_error *error);

/** How many frames, of 16 floats each, an instance needs; 0 for NULL. */
DEFORM_API uint32_t deform_figure_frame_count(const deform_figure *figure);

/** Turns a palette into frames, once for each pose and for all parts. */
DEFORM_API deform_status deform_figure_pose(const deform_figure *figure,
                                            const deform_figure_pose_job *job, deform_error *error);

/** Poses the vertices of one part from the job's `frames`, which deform_figure_pose wrote. Its
 * views and range count from the part's vertex 0, and `input` is in the part's own space. The
 * output is never read. With DQS and MOS, the normal mode cannot be HEAVIEST_JOINT. */
DEFORM_API deform_status deform_figure_evaluate(const deform_figure *figure, uint32_t part,
                                                const deform_skin_job *job, deform_error *error);

/** Finds a box that holds every part, as its method's own `_bounds` call does. */
DEFORM_API deform_status deform_figure_bounds(const deform_figure *figure,
                                              const deform_figure_bounds_job *job,
                                              deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
