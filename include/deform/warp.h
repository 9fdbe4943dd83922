/** @file
 * The texture warp: keeps scales and spikes rigid while the skin stretches, by moving texels within
 * each face. That suits detail smaller than a face; warp_uv.h is for larger detail. It is absent
 * from a build with DEFORM_WITH_WARP off.
 *
 * A face's *domain* is the unit square: u runs from its first corner to its second, and v from its
 * first to its last. The surface is bilinear over it. A warp is a grid of points that says where
 * in the domain each texel now sits. No cell of it is ever flipped, corners stay, and two faces
 * put the points of a shared edge in exactly the same places. warp_clip.h compresses warps.
 * A triangle is a quad whose last corner comes twice, so all of its side v = 1 is that corner.
 */
#ifndef DEFORM_WARP_H
#define DEFORM_WARP_H

#include "backend.h"
#include "data.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Most points along one side of a warp's grid. */
#define DEFORM_MAX_WARP_GRID 257
/** Most texels along one side of a rigidity image or grid. */
#define DEFORM_MAX_RIGIDITY_SIZE 32768
/** Most iterations on one face in one solve. */
#define DEFORM_MAX_WARP_ITERATIONS 100000

/** The warps of one instance of a mesh. Solving changes it, so only one thread may use it then. */
typedef struct deform_warp deform_warp;

/** Corrected UVs for one instance of a mesh, likewise. See warp_uv.h. */
typedef struct deform_uv_warp deform_uv_warp;

/** How rigid the surface is: from 0, which follows the skin, to 1, or to the largest integer.
 * A lone spot loses about that share of its strain. Set either `image` or `face_grids`. */
typedef struct deform_rigidity {
    size_t size;
    uint32_t width;
    uint32_t height;
    deform_format format; /**< U8, U16 or F32. */
    bool has_corner_uvs;  /**< `uvs` has an element for each face corner, not for each vertex. */
    /** One value for each texel, row by row from v = 0. It repeats outside 0 to 1. */
    deform_view image;
    deform_view uvs; /**< With `image`: 2 finite floats each. */
    /** For each face of the mesh, packed rows of values whose outer ones lie on its edges, or NULL
     * for 0. Faces may share a grid. */
    const void *const *face_grids;
} deform_rigidity;

/** What deform_warp_create needs. A warp takes 12 bytes for each grid point of each chosen face,
 * and has at most DEFORM_MAX_ENTRIES of those. */
typedef struct deform_warp_desc {
    size_t size;
    deform_mesh mesh; /**< At rest. Vertices in the same place join their faces. */
    const deform_rigidity *rigidity;
    /** The faces to warp, in any order. NULL chooses those with a rigidity above `threshold`. */
    const uint32_t *faces;
    uint32_t face_count;
    float threshold;  /**< From 0 to 1. */
    uint32_t grid[2]; /**< Points along u and v: 3, 5, 9 and so on up to 257; by default 33. */
    /** How far each step turns a segment to its rest direction: up to 1, by default 0.25. Less lets
     * rigid detail rotate more freely, and takes more iterations. */
    float turn;
    float damping;      /**< The share of velocity lost in a step, up to 1. 0 chooses. */
    uint32_t max_tasks; /**< Faces that can be solved at once: up to 1024, by default 8. */
    deform_backend backend;
    bool is_flat; /**< Solves without coarser levels, which is far slower: for comparison. */
    deform_allocator allocator;
    bool warps_triangles; /**< As well as quads. */
    /** A UV warp of the same mesh, for deform_warp_follow_uvs, or NULL. Without `faces`, those
     * whose UVs it moves are chosen too, as detail may slide into them. It is not kept. */
    const deform_uv_warp *uv_warp;
} deform_warp_desc;

/** One solve. */
typedef struct deform_warp_solve_job {
    size_t size;
    deform_view positions; /**< The pose: 3 finite floats for each vertex. */
    /** The residual at which a face is done: roughly the strain by which it may miss the exact
     * solution. Up to 1, by default 0.01. */
    float tolerance;
    /** For each face; by default 100. A face that a lower limit stops goes on in later solves. */
    uint32_t max_iterations;
    /** Stateless: forgets all earlier solves, so that the result depends on this pose alone. */
    bool reset;
    deform_scheduler scheduler;
    deform_progress progress; /**< After a cancel, the warp is at rest. */
} deform_warp_solve_job;

/** Facts about a warp. Set `size` first. The arrays ascend, and last as long as the warp. */
typedef struct deform_warp_info {
    size_t size;
    uint32_t grid[2];
    uint32_t face_count;
    uint32_t skipped_count;
    const uint32_t *faces;    /**< Those that are warped. */
    const uint32_t *skipped;  /**< Those that were chosen, but stay for their number of corners. */
    uint32_t solved_count;    /**< Faces that the last solve worked on. */
    uint32_t iteration_count; /**< Their iterations on the finest level, in all. */
    float residual;           /**< The largest of any face. */
    deform_backend backend;   /**< Never AUTO. */
    size_t memory_size;       /**< Bytes held from the allocator. */
} deform_warp_info;

/** Chooses the faces, samples their rigidity and stores a new warp, at rest, in `*warp`. */
DEFORM_API deform_status deform_warp_create(const deform_warp_desc *desc, deform_warp **warp,
                                            deform_error *error);

/** Frees a warp. NULL is allowed. */
DEFORM_API void deform_warp_destroy(deform_warp *warp);

/** Samples the chosen faces' rigidity anew, for the next solve. It allocates nothing. */
DEFORM_API deform_status deform_warp_set_rigidity(deform_warp *warp,
                                                  const deform_rigidity *rigidity,
                                                  deform_error *error);

/** deform_warp_set_rigidity for a texture that has slid over the vertices: `rigidity.uvs` are the
 * corrected UVs of a UV warp or clip. The next solve removes the strain that those leave, and its
 * grids apply to those UVs. The warp must have been created with an image. */
DEFORM_API deform_status deform_warp_follow_uvs(deform_warp *warp, const deform_rigidity *rigidity,
                                                deform_error *error);

/** Solves the faces whose shape or rigidity has changed, each from its last result. A face that has
 * its rest shape, or is a mere sliver at rest, is not warped. It allocates nothing. */
DEFORM_API deform_status deform_warp_solve(deform_warp *warp, const deform_warp_solve_job *job,
                                           deform_error *error);

/** Writes u and v, as 2 floats, for each grid point of any face of the mesh. Element
 * `j * grid[0] + i` is where the texel from (i / (grid[0] - 1), j / (grid[1] - 1)) now sits. */
DEFORM_API deform_status deform_warp_get_points(const deform_warp *warp, uint32_t face,
                                                deform_buffer points, deform_error *error);

/** Fills in `*info`. */
DEFORM_API deform_status deform_warp_get_info(const deform_warp *warp, deform_warp_info *info,
                                              deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
