#include "weights/auto/seating.h"

bool dfm_seating_init(dfm_seating *seating, const dfm_surface_binder *work, dfm_pool *pool) {
    const uint32_t count = work->surface->net.triangle_count;
    *seating = (dfm_seating){.work = work,
                             .is_offered = DFM_NEW(pool, bool, count),
                             .triangles = DFM_NEW(pool, uint32_t, count)};
    return seating->is_offered && seating->triangles;
}

static bool has_weights(const dfm_surface_binder *work, size_t triangle) {
    const uint32_t *corners = work->surface->net.corners + 3 * triangle;
    return work->spots[corners[0]].row != DFM_NONE && work->spots[corners[1]].row != DFM_NONE &&
           work->spots[corners[2]].row != DFM_NONE;
}

bool dfm_has_seats(const dfm_seating *seating) {
    for (size_t t = 0; t < seating->work->surface->net.triangle_count; t++) {
        if (has_weights(seating->work, t)) {
            return true;
        }
    }
    return false;
}

bool dfm_offer_seats(dfm_seating *seating, dfm_pool *pool) {
    const dfm_net *net = &seating->work->surface->net;
    uint32_t count = 0;
    for (uint32_t t = 0; t < net->triangle_count; t++) {
        if (!seating->is_offered[t] && has_weights(seating->work, t)) {
            seating->is_offered[t] = true;
            seating->triangles[count++] = t;
        }
    }
    uint32_t *corners = DFM_NEW(pool, uint32_t, 3 * (size_t)count);
    for (size_t i = 0; corners && i < count; i++) {
        memcpy(corners + 3 * i, net->corners + 3 * (size_t)seating->triangles[i],
               3 * sizeof *corners);
    }
    return corners &&
           dfm_tree_build(&seating->tree, (dfm_shapes){net->positions, corners, 3, count}, pool);
}

void dfm_find_seat(const dfm_seating *seating, dfm_vec3 position, dfm_nearest *seat) {
    seat->distance = seat->item == DFM_NONE ? HUGE_VAL : dfm_distance(position, seat->position);
    const dfm_nearest found =
        dfm_tree_nearest_within(&seating->tree, position, seat->distance, NULL, NULL);
    if (found.item != DFM_NONE) {
        *seat = found;
        seat->item = seating->triangles[found.item];
    }
}
