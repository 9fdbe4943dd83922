/** @file
 * Applying a remap table, which holds the new index of each old vertex.
 */
#ifndef DEFORM_REMAP_H
#define DEFORM_REMAP_H

#include "data.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Copies element v of `input` to element `remap[v]` of `output`. */
typedef struct deform_remap_vertices_job {
    size_t size;
    const uint32_t *remap; /**< `vertex_count` entries, each below `vertex_count`. */
    uint32_t vertex_count;
    size_t element_size; /**< Bytes to copy for each vertex. */
    deform_view input;
    deform_buffer output; /**< Must not overlap `input`. */
} deform_remap_vertices_job;

/** Replaces each index i by `remap[i]`. */
typedef struct deform_remap_indices_job {
    size_t size;
    const uint32_t *remap; /**< `vertex_count` entries, each below `vertex_count`. */
    uint32_t vertex_count;
    uint32_t index_count;
    deform_format index_format; /**< U8, U16 or U32; every new index must fit. */
    void *indices;              /**< Packed; changed in place. */
} deform_remap_indices_job;

/** Moves one attribute, or whole interleaved vertices, into the new order. */
DEFORM_API deform_status deform_remap_vertices(const deform_remap_vertices_job *job,
                                               deform_error *error);

/** Points faces, or a morph target's indices, at the vertices' new places. */
DEFORM_API deform_status deform_remap_indices(const deform_remap_indices_job *job,
                                              deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
