/* CGAL's heat method and exact distances, behind a C interface. */
#ifndef BENCH_CGAL_PEER_H
#define BENCH_CGAL_PEER_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Builds CGAL's mesh, which is not timed. NULL if the triangles are not a manifold. `direct` skips
 * the intrinsic Delaunay triangulation, which is quicker and less accurate. */
void *cgal_peer_create(const float *positions, uint32_t vertex_count, const uint32_t *triangles,
                       uint32_t triangle_count, bool direct);

/* Assembles and factors the matrices. */
void cgal_peer_set_up(void *peer);
void cgal_peer_solve(void *peer, uint32_t source, float *distances);

/* By Surface_mesh_shortest_path, which needs no set-up. */
void cgal_peer_solve_exactly(void *peer, uint32_t source, float *distances);
void cgal_peer_destroy(void *peer);

#ifdef __cplusplus
}
#endif

#endif
