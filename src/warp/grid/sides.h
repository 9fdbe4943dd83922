/* A quad's four edges, and how they join those of other quads. */
#ifndef DFM_SIDES_H
#define DFM_SIDES_H

#include "core/status.h"
#include "geometry/mesh/polygons.h"

/* Sides lie at v = 0, u = 1, v = 1 and u = 0, and run the way that u or v grows. */
enum { DFM_SIDES = 4 };

static inline int dfm_side_axis(int side) {
    return side % 2;
}

static inline bool dfm_is_far_side(int side) {
    return side == 1 || side == 2;
}

/* What lies across a side; warp_clip.h gives the encoding. */
typedef struct dfm_link {
    uint32_t slot;
    int side;
    bool is_reversed;
} dfm_link;

static inline dfm_link dfm_read_link(int32_t code) {
    return (dfm_link){(uint32_t)code / 8, code / 2 % DFM_SIDES, code % 2 == 1};
}

/* Rounds to a multiple of 2^-23 times `coarseness`. Within the domain, adding such a number to a
 * grid place or taking it from 1 is exact. */
static inline float dfm_snap(float value, uint32_t coarseness) {
    const float unit = 0x1p-23f * (float)coarseness;
    return rintf(value / unit) * unit;
}

static inline deform_status dfm_check_face(uint32_t face, uint32_t count, deform_error *error) {
    return face < count ? DEFORM_OK
                        : DFM_INVALID(error, "face: %u, but the mesh has %u", face, count);
}

/* The place of `face` among ascending `faces`, or DFM_NONE. */
static inline uint32_t dfm_find_slot(const uint32_t *faces, uint32_t count, uint32_t face) {
    uint32_t low = 0;
    for (uint32_t high = count; low < high;) {
        const uint32_t middle = low + (high - low) / 2;
        if (faces[middle] < face) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low < count && faces[low] == face ? low : DFM_NONE;
}

/* Writes 4 links for each of the ascending quads in `faces`. An edge is linked only where exactly
 * two faces of the whole mesh meet. */
deform_status dfm_link_quads(const dfm_polygons *mesh, const uint32_t *faces, uint32_t count,
                             dfm_pool *scratch, int32_t *links, deform_error *error);

#endif
