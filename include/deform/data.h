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

/** Vertex attributes to write. They may interleave, but their elements must not overlap. A job with
 * deform_vertex_encodings can ask for smaller elements than these. */
typedef struct deform_vertex_buffers {
    deform_buffer positions; /**< 3 floats each. */
    deform_buffer normals;   /**< 3 floats each. */
    deform_buffer tangents;  /**< 4 floats each. */
} deform_vertex_buffers;

/** How an attribute's elements are written. All but FLOAT have four components, as GPUs want them:
 * x, y, z, and a w that is 1 for a position, 0 for a normal and the handedness for a tangent. Each
 * is the float result, rounded to the nearest step (a tie either way), in the machine's byte order.
 * The signed-normalised ones hold -1 to 1, clamp to that, and are not for positions. */
typedef enum deform_encoding {
    DEFORM_ENCODING_FLOAT = 0,   /**< 12 bytes, or 16 for a tangent. */
    DEFORM_ENCODING_HALF = 1,    /**< 8 bytes: IEEE half floats, infinite from 65,520 up. */
    DEFORM_ENCODING_SNORM16 = 2, /**< 8 bytes: `int16_t`, with 32,767 for 1. */
    DEFORM_ENCODING_SNORM8 = 3,  /**< 4 bytes: `int8_t`, with 127 for 1. */
    /** 4 bytes: a `uint32_t` of signed fields. From the lowest bit, x, y and z have 10 bits each,
     * with 511 for 1, and w has 2. */
    DEFORM_ENCODING_SNORM_10_10_10_2 = 4
} deform_encoding;

/** The encoding of each of a job's outputs. A stride of 0 then means that encoding's size. */
typedef struct deform_vertex_encodings {
    deform_encoding positions; /**< FLOAT or HALF. */
    deform_encoding normals;
    deform_encoding tangents;
} deform_vertex_encodings;

/** Some vertices, in any order and with any repeats. */
typedef struct deform_vertex_list {
    const uint32_t *indices; /**< May be NULL if there are none. */
    uint32_t count;          /**< At most DEFORM_MAX_VERTICES. */
} deform_vertex_list;

/** Some consecutive vertices. Whatever its range, a job's views and buffers start at vertex 0, or
 * at its `base_vertex` if it has one. */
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
