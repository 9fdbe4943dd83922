/** @file
 * The triangles that the library itself cuts polygons into.
 */
#ifndef DEFORM_TRIANGULATE_H
#define DEFORM_TRIANGULATE_H

#include "data.h"

#ifdef __cplusplus
extern "C" {
#endif

/** One triangulation. */
typedef struct deform_triangulate_job {
    size_t size;
    deform_mesh mesh;
    /** Receives 3 vertex indices for each triangle; a face of n corners gives n - 2, in order. */
    uint32_t *triangles;
    deform_allocator allocator; /**< For temporary memory. */
} deform_triangulate_job;

/** Cuts each face into a fan from its first corner, or, where a fan would fold over, by ear
 * clipping. A face that crosses itself or has more than 1024 corners still gets a fan. */
DEFORM_API deform_status deform_triangulate(const deform_triangulate_job *job, deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
