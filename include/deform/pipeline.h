/** @file
 * The deformation pipeline. A *rig* is a graph of modules that knows no mesh. A *character* binds a
 * rig to a model and holds its pose; it changes, so only one thread may use it at a time.
 */
#ifndef DEFORM_PIPELINE_H
#define DEFORM_PIPELINE_H

#include "module.h"
#include "saved.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Most nodes in a rig, and most branches. */
#define DEFORM_MAX_NODES 1024

/** A graph of modules, shared by any number of characters and threads. */
typedef struct deform_rig deform_rig;

/** A rig bound to a model. */
typedef struct deform_character deform_character;

/** How a module layers on those before it. C0 is the original point and C1 the incoming one, D the
 * module's deformation, and w the product of its module, site and point weights. */
typedef enum deform_mode {
    DEFORM_MODE_SEQUENTIAL = 0, /**< C1 + w (D(C1) - C1) */
    DEFORM_MODE_PARALLEL = 1,   /**< C1 + w (D(C0) - C0) */
    DEFORM_MODE_BLENDING = 2,   /**< C1 + w (D(C0) - C1) */
    /** C1 + w (D(O) + R (C1 - O) - C1): O is the incoming frame's origin, and R how D turns there.
     */
    DEFORM_MODE_HIERARCHICAL = 3
} deform_mode;

/** A module in its place. */
typedef struct deform_node {
    size_t size;
    const char *name; /**< Different from all others and from "head". May be NULL. */
    /** A node's name or "head". By default the node before, or else the head. */
    const char *input;
    deform_module module;
    deform_mode mode;
    deform_tag mask_tag;       /**< What the mask makes of a point: by default UNBOUND. */
    const deform_region *mask; /**< Points with 0.5 or more take `mask_tag` for this node only. */
    const deform_region *weights; /**< Each point's weight; NULL for 1. */
    /** The module acts on the rest shape, and its effect turns and scales with the incoming frame's
     * axes A: C1 + w A (D(C0) - C0). The mode then only chooses the tag, and may not be blending.
     * WHOLE and TIMED modules work on the incoming shape, so it changes nothing for them. */
    bool is_local;
    uint8_t reserved[7]; /**< 0. */
} deform_node;

/** What deform_rig_create needs. Nodes and names are copied. What else they point to is not, and
 * must stay as it is for as long as the rig. */
typedef struct deform_rig_desc {
    size_t size;
    const deform_node *nodes; /**< In any order. */
    uint32_t node_count;
    uint32_t branch_count;
    /** The nodes, or "head", that the tail merges by weight. By default the last node. */
    const char *const *branches;
    uint32_t channel_count; /**< User channels, up to DEFORM_MAX_CHANNELS. */
    /** Each point starts with a weight of 1, and a module gets no more than those before it left.
     */
    bool has_budget;
    bool keeps_frames; /**< Even where no module reads them, for deform_character_inspect. */
    deform_allocator allocator;
} deform_rig_desc;

/** What deform_character_create needs. */
typedef struct deform_character_desc {
    size_t size;
    const deform_rig *rig; /**< It must outlive the character. */
    /** Copied, except for influences and targets: those are read again on deform_character_rebind.
     */
    const deform_part *parts;
    uint32_t part_count;
    bool has_normals; /**< Prepares for normals and tangents at the tail. */
    deform_backend backend;
    deform_scheduler scheduler; /**< For binding. */
    deform_allocator allocator;
    /** NULL, or one for each node: zeroed, or a wrap's, a curve's or a cage's record from
     * deform_character_save, which spares most of its binding. A record made for other points, or
     * for another cage, scheme, level, curve or option, gives DEFORM_ERROR_MISMATCH. */
    const deform_bytes *saved;
} deform_character_desc;

/** Where one part goes. Each has 3 floats for each vertex. */
typedef struct deform_part_output {
    deform_buffer positions; /**< May be absent. */
    deform_buffer normals;   /**< Recomputed; needs `positions` and `has_normals`. May be absent. */
} deform_part_output;

/** One evaluation. */
typedef struct deform_character_job {
    size_t size;
    const deform_part_output *outputs; /**< One for each part. */
    float time_step; /**< Seconds since the last evaluation, for springs: finite, not negative. */
    bool reset;      /**< Jiggle and relaxers forget their motion. */
    deform_scheduler scheduler;
    /** NULL, or one for each part, which may be absent. It receives 4 floats for each vertex, as in
     * deform_normals_job, and needs the part's output `positions`, its `tangents` or `uvs`, and
     * `has_normals`. */
    const deform_buffer *tangents;
} deform_character_job;

/** One point as it leaves a node. Set `size` first. */
typedef struct deform_point_info {
    size_t size;
    float original[3];
    float position[3];
    float
        frame[16]; /**< Only where a later node is hierarchical or local, or with `keeps_frames`. */
    float projection[3]; /**< The position in that frame. */
    float budget;        /**< The weight that is left. */
    deform_tag tag;
    float channels[DEFORM_MAX_CHANNELS];
    uint32_t part;
} deform_point_info;

/** Checks the graph and stores a new rig in `*rig`. Calls below name a node by its index. */
DEFORM_API deform_status deform_rig_create(const deform_rig_desc *desc, deform_rig **rig,
                                           deform_error *error);

/** Frees a rig. NULL is allowed. */
DEFORM_API void deform_rig_destroy(deform_rig *rig);

/** Binds every module and stores a new character in `*character`: at rest, with all weights 1. */
DEFORM_API deform_status deform_character_create(const deform_character_desc *desc,
                                                 deform_character **character, deform_error *error);

/** Frees a character. NULL is allowed. */
DEFORM_API void deform_character_destroy(deform_character *character);

/** Binds to another model. Weights and flags stay, as does each pose that keeps its size. */
DEFORM_API deform_status deform_character_set_model(deform_character *character,
                                                    const deform_part *parts, uint32_t part_count,
                                                    deform_error *error);

/** Binds one node again, to its input as it is now. */
DEFORM_API deform_status deform_character_rebind(deform_character *character, uint32_t node,
                                                 deform_error *error);

/** Writes the binding of a wrap, a curve or a cage as a record, for deform_character_desc's
 * `saved`. It has the sites or coordinates and the reference, as last bound; no pose, weight or
 * driver. See saved.h. */
DEFORM_API deform_status deform_character_save(const deform_character *character, uint32_t node,
                                               const deform_save_job *job, deform_error *error);

/** Stores in `*pose` a node's present pose and in `*count` its floats. Either may be NULL. The
 * array lasts until the node binds again. */
DEFORM_API deform_status deform_character_get_pose(const deform_character *character, uint32_t node,
                                                   const float **pose, size_t *count,
                                                   deform_error *error);

/** Copies a node's pose: finite floats, exactly as many as its module states. */
DEFORM_API deform_status deform_character_set_pose(deform_character *character, uint32_t node,
                                                   const float *pose, size_t count,
                                                   deform_error *error);

/** Sets a node's module weight: any finite number. */
DEFORM_API deform_status deform_character_set_weight(deform_character *character, uint32_t node,
                                                     float weight, deform_error *error);

/** A node that is disabled, like one with weight 0, passes the stream on unchanged. */
DEFORM_API deform_status deform_character_set_enabled(deform_character *character, uint32_t node,
                                                      bool enabled, deform_error *error);

/** Sets a branch's weight: finite, not negative, and relative to the sum of all. If that is 0, the
 * result is the originals. */
DEFORM_API deform_status deform_character_set_branch_weight(deform_character *character,
                                                            uint32_t branch, float weight,
                                                            deform_error *error);

/** Animates one part's originals, without binding again: 3 finite floats for each vertex. */
DEFORM_API deform_status deform_character_set_originals(deform_character *character, uint32_t part,
                                                        deform_view positions, deform_error *error);

/** Runs the modules from the first that changed, and writes every output. It allocates nothing. */
DEFORM_API deform_status deform_character_evaluate(deform_character *character,
                                                   const deform_character_job *job,
                                                   deform_error *error);

/** Fills in `*info` for the present pose. */
DEFORM_API deform_status deform_character_inspect(deform_character *character, uint32_t node,
                                                  uint32_t point, deform_point_info *info,
                                                  deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
