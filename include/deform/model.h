/** @file
 * What goes through a deformation pipeline, and how a rig names parts of it.
 */
#ifndef DEFORM_MODEL_H
#define DEFORM_MODEL_H

#include "falloff.h"
#include "morph.h"
#include "normals.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Most user channels in a rig. It sizes arrays in structs, so it never changes. */
#define DEFORM_MAX_CHANNELS 8

/** One surface of a model. The pipeline numbers points on from one surface to the next. */
typedef struct deform_part {
    size_t size;
    const char *name;             /**< For regions; may be NULL. */
    deform_mesh mesh;             /**< At rest. Faces are optional. */
    deform_view normals;          /**< At rest, to find hard edges; may be absent. */
    deform_influences influences; /**< For skinning modules; may be zeroed. */
    uint32_t target_count;
    const deform_morph_target *targets; /**< For morph modules. Only position deltas are read. */
    /** A finite float for each vertex, for each of the rig's channels. Absent ones are 0. */
    deform_view channels[DEFORM_MAX_CHANNELS];
    /** For tangents at the tail, as `rest_tangents` and `uvs` in deform_normals_desc. Either is
     * enough, and both may be absent. */
    deform_view tangents, uvs;
    deform_v_direction v_direction;
    uint32_t reserved; /**< 0. */
} deform_part;

/** The ways to pick points. */
typedef enum deform_region_kind {
    DEFORM_REGION_SPHERE = 0,
    DEFORM_REGION_BOX = 1,
    DEFORM_REGION_POINTS = 2,  /**< By id, which ties the rig to one model. */
    DEFORM_REGION_PART = 3,    /**< The parts with a name. A model need not have any. */
    DEFORM_REGION_CHANNEL = 4, /**< The model's values, kept within 0..1. */
    DEFORM_REGION_FALLOFF = 5  /**< By distance across the surface, as in falloff.h. */
} deform_region_kind;

/** Gives each point of any model a value from 0 to 1, by its rest position. Numbers are finite, and
 * one region leads to at most 64 in all. */
typedef struct deform_region {
    size_t size;
    deform_region_kind kind;
    bool inverted; /**< 1 minus the value. */
    /** SPHERE and BOX: test the point's site on the module's cage or curve, if it has one. */
    bool on_sites;
    float center[3];  /**< SPHERE. */
    float radius;     /**< SPHERE. */
    deform_box box;   /**< BOX. */
    float feather;    /**< SPHERE and BOX: the value fades smoothly over this distance outside. */
    uint32_t channel; /**< CHANNEL. */
    uint32_t point_count;   /**< POINTS. */
    deform_shaping shaping; /**< FALLOFF; not CUSTOM. */
    const uint32_t *points; /**< POINTS. */
    const float *values;    /**< POINTS: from 0 to 1 for each of those, or NULL for 1. */
    const char *name;       /**< PART. */
    /** FALLOFF: points with 0.5 or more here are focal, and then those in `falloff` fade. */
    const struct deform_region *focal;
    const struct deform_region *falloff;
    const struct deform_region *times; /**< A region whose values multiply these; may be NULL. */
    /** FALLOFF: the control, metric, shaping, limits, offsets and overrides, by point id. Its
     * surface, regions and allocator are not read. May be NULL; otherwise `shaping` is not read. */
    const deform_falloff_desc *falloff_options;
} deform_region;

/** Which modules may move a point. Points start with ANY. */
typedef enum deform_tag {
    DEFORM_TAG_UNBOUND = 0, /**< None. */
    DEFORM_TAG_ANY = 1,
    DEFORM_TAG_SEQUENTIAL = 2, /**< Only those in this mode, and likewise below. */
    DEFORM_TAG_PARALLEL = 3,
    DEFORM_TAG_BLENDING = 4,
    DEFORM_TAG_HIERARCHICAL = 5
} deform_tag;

#ifdef __cplusplus
}
#endif

#endif
