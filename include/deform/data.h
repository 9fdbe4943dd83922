/** @file
 * How the library sees the host's arrays: vertices, faces and influences, in place.
 *
 * The library touches no byte outside the elements described, and needs no alignment of a
 * deform_view or deform_buffer.
 */
#ifndef DEFORM_DATA_H
#define DEFORM_DATA_H

#include "core.h"

/** Elements to read: element i starts at `data` + i * `stride` bytes. */
typedef struct deform_view {
    const void *data; /**< NULL where the attribute is absent. */
    size_t stride;    /**< 0 for packed elements; else at least an element's size. */
} deform_view;

/** Elements to write, laid out like a deform_view. */
typedef struct deform_buffer {
    void *data;    /**< NULL where the attribute is not wanted. */
    size_t stride; /**< 0 for packed elements; else at least an element's size. */
} deform_buffer;

/** Vertex attributes to read. */
typedef struct deform_vertex_views {
    deform_view positions; /**< 3 floats each. */
    deform_view normals;   /**< 3 floats each. */
    deform_view tangents;  /**< 4 floats each: a direction, then the handedness, 1 or -1. */
} deform_vertex_views;

/** Vertex attributes to write. They may interleave, but their elements must not overlap. */
typedef struct deform_vertex_buffers {
    deform_buffer positions; /**< 3 floats each. */
    deform_buffer normals;   /**< 3 floats each. */
    deform_buffer tangents;  /**< 4 floats each. */
} deform_vertex_buffers;

/** Some consecutive vertices. A job's views and buffers start at vertex 0 whatever its range. */
typedef struct deform_range {
    uint32_t first;
    uint32_t count;
} deform_range;

/** An axis-aligned box. It is empty when `min` is above `max`. */
typedef struct deform_box {
    float min[3];
    float max[3];
} deform_box;

/** The type of the numbers in an array. */
typedef enum deform_format {
    DEFORM_FORMAT_DEFAULT = 0, /**< U32 for indices, F32 for weights. */
    DEFORM_FORMAT_U8 = 1,
    DEFORM_FORMAT_U16 = 2,
    DEFORM_FORMAT_U32 = 3,
    DEFORM_FORMAT_F32 = 4
} deform_format;

/** Which joints move each vertex, and how much. Set either `per_vertex` or `offsets`.
 *
 * Weights are finite and not negative, and count relative to their vertex's sum. A joint with
 * weight 0 is ignored, whatever its index; a joint listed twice gets both weights. */
typedef struct deform_influences {
    /** The same number for every vertex: an element of `joints` or `weights` is that many values.
     */
    uint32_t per_vertex;
    /** Or any number: vertex v owns the elements from `offsets[v]` up to `offsets[v + 1]`, and an
     * element is one value. */
    const uint32_t *offsets;
    deform_view joints;
    deform_view weights;
    deform_format joint_format;  /**< U8, U16 or U32. */
    deform_format weight_format; /**< U8, U16 or F32. */
} deform_influences;

/** A polygon mesh as exported: seams, loose pieces and degenerate faces are all accepted. */
typedef struct deform_mesh {
    uint32_t vertex_count;
    uint32_t face_count;
    deform_view positions;      /**< 3 finite floats each. */
    const void *indices;        /**< The faces' corners, packed, counter-clockwise from outside. */
    const uint32_t *face_sizes; /**< Corners of each face, at least 3; NULL for triangles. */
    deform_format index_format; /**< U8, U16 or U32. */
} deform_mesh;

/** How normals follow the joints. In every mode normals and tangents come out at unit length, a
 * mirroring matrix flips the tangent's handedness, and a direction that collapses, as under a
 * joint scaled to 0, keeps its unskinned value. */
typedef enum deform_normal_mode {
    /** By the blended matrix's inverse transpose: right under non-uniform and mirrored scale. */
    DEFORM_NORMALS_SCALE_CORRECT = 0,
    /** By the blended matrix, as most GPU shaders do. The fastest; right under uniform scale. */
    DEFORM_NORMALS_BLENDED = 1,
    /** By the inverse transpose of the heaviest joint alone, the lowest index among equals.
     * Tangents follow that joint too. */
    DEFORM_NORMALS_HEAVIEST_JOINT = 2
} deform_normal_mode;

#endif
