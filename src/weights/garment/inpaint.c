/* Filling in over the cloth. The paper minimises a sum of the Laplacian's energy and its square's.
 * This takes the first alone, whose fields never overshoot, so a hem cannot swing past the legs. */
#include "weights/garment/garment.h"

/* Half the cotangents opposite the edge of a side. */
static float cloth_conductance(const dfm_net *net, uint32_t side) {
    double sum = 0;
    uint32_t other = side;
    do {
        const dfm_flat_side flat = net->flat_sides[other];
        const double x = (double)flat.apex_x;
        const double y = (double)flat.apex_y;
        sum += 0.5 * (x * (x - (double)flat.length) + y * y) /
               dfm_max((double)flat.length * y, 1e-100);
        other = net->across[other];
    } while (other != side);
    /* An obtuse pair of faces would conduct backward. */
    return (float)dfm_max(1e-4, dfm_min(sum, 1e3));
}

static uint32_t add_cloth_edges(const dfm_net *net, bool *is_done, dfm_conductor *conductors) {
    uint32_t count = 0;
    for (uint32_t side = 0; side < 3 * net->triangle_count; side++) {
        if (!is_done[side]) {
            conductors[count++] =
                (dfm_conductor){{net->corners[side], net->corners[dfm_next_corner(side)]},
                                cloth_conductance(net, side)};
        }
        for (uint32_t other = side; !is_done[other]; other = net->across[other]) {
            is_done[other] = true;
        }
    }
    return count;
}

/* The energy of the gap between a point and a mix of three corners. The negative terms undo what
 * the others would conduct from corner to corner, and leave the matrix positive definite. */
static uint32_t add_cloth_tie(const dfm_net *net, uint32_t point, const dfm_cloth_tie *tie,
                              dfm_conductor *conductors) {
    const uint32_t *corners = net->corners + 3 * (size_t)tie->triangle;
    uint32_t count = 0;
    for (size_t k = 0; k < 3; k++) {
        const float own = tie->strength * tie->shares[k];
        const float shared = 0.99999f * own * tie->shares[(k + 1) % 3];
        if (own > 0) {
            conductors[count++] = (dfm_conductor){{point, corners[k]}, own};
        }
        if (shared > 0) {
            conductors[count++] = (dfm_conductor){{corners[k], corners[(k + 1) % 3]}, -shared};
        }
    }
    return count;
}

bool dfm_factor_cloth(const dfm_fitting *work) {
    const dfm_net *net = &work->cloth->net;
    uint64_t room = 3 * (uint64_t)net->triangle_count;
    for (uint32_t point = 0; point < net->point_count; point++) {
        room += work->ties[point].strength > 0 ? 6 : 0;
    }
    bool *is_done = DFM_NEW(work->scratch, bool, 3 * (size_t)net->triangle_count);
    dfm_conductor *conductors = room <= DEFORM_MAX_ENTRIES
                                    ? DFM_NEW(&work->garment->memory, dfm_conductor, (size_t)room)
                                    : NULL;
    if (!is_done || !conductors) {
        return false;
    }
    uint32_t count = add_cloth_edges(net, is_done, conductors);
    for (uint32_t point = 0; point < net->point_count; point++) {
        if (work->ties[point].strength > 0) {
            count += add_cloth_tie(net, point, &work->ties[point], conductors + count);
        }
    }
    DFM_ASSERT(count <= room);
    work->garment->conductors = conductors;
    work->garment->conductor_count = count;
    const dfm_network network = {net->point_count, count, conductors, work->garment->pulls};
    return dfm_cholesky_factor(&work->garment->factor, &network, &work->garment->memory);
}

void dfm_inpaint(const deform_garment *garment, dfm_fields *fields, bool *spare_by_panel) {
    /* With every panel marked, the solver passes over none, and so takes fields of any sign. */
    for (uint32_t p = 0; p < garment->factor.panel_count; p++) {
        spare_by_panel[p] = true;
    }
    dfm_cholesky_solve(&garment->factor, 0, fields, spare_by_panel);
}
