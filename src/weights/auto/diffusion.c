/* Setting up a diffusion: its nodes, and how well the faces conduct between them. */
#include "weights/auto/diffusion.h"

bool dfm_diffusion_begin(dfm_surface_binder *work, const uint32_t *pieces, uint32_t piece_count,
                         dfm_pool *pool, dfm_diffusion *diffusion) {
    const dfm_lists *points = &work->points_of_piece;
    const uint32_t *corner_offsets = work->surface->net.corners_of_point.offsets;
    size_t point_count = 0;
    size_t corner_count = 0;
    for (const uint32_t *piece = pieces; piece < pieces + piece_count; piece++) {
        point_count += points->offsets[*piece + 1] - points->offsets[*piece];
    }
    *diffusion = (dfm_diffusion){.pool = pool, .points = DFM_NEW(pool, uint32_t, point_count)};
    for (const uint32_t *piece = pieces; diffusion->points && piece < pieces + piece_count;
         piece++) {
        for (uint32_t i = points->offsets[*piece]; i < points->offsets[*piece + 1]; i++) {
            const uint32_t point = points->items[i];
            if (work->spots[point].area > 0 && work->spots[point].row == DFM_NONE) {
                DFM_ASSERT(work->node_of_point[point] == DFM_NONE);
                work->node_of_point[point] = diffusion->node_count;
                diffusion->points[diffusion->node_count++] = point;
                corner_count += corner_offsets[point + 1] - corner_offsets[point];
            }
        }
    }
    diffusion->conductors =
        DFM_NEW(pool, dfm_conductor, corner_count + 3 * (size_t)diffusion->node_count);
    return diffusion->points && diffusion->conductors &&
           dfm_rows_begin(&diffusion->targets, diffusion->node_count,
                          work->binder->desc.joint_count, pool);
}

void dfm_add_weights_at(const dfm_surface_binder *work, const dfm_nearest *place, double share,
                        dfm_rows *rows) {
    for (size_t k = 0; k < 3; k++) {
        const uint32_t row =
            work->spots[work->surface->net.corners[3 * (size_t)place->item + k]].row;
        if (row != DFM_NONE) {
            dfm_rows_add_vertex(rows, &work->solved.table, row, share * place->shares[k]);
        }
    }
}

/* Half the cotangents opposite an edge, for the lowest side on it that is no flap; else 0. */
static double conductance_of(const dfm_surface_binder *work, uint32_t side) {
    const dfm_net *net = &work->surface->net;
    double sum = 0;
    uint32_t other = side;
    if (work->facing[side / 3] == 0) {
        return 0;
    }
    do {
        const dfm_flat_side flat = net->flat_sides[other];
        if (work->facing[other / 3] != 0) {
            if (other < side) {
                return 0;
            }
            const double x = (double)flat.apex_x;
            const double y = (double)flat.apex_y;
            sum += 0.5 * (x * (x - (double)flat.length) + y * y) /
                   dfm_max((double)flat.length * y, 1e-100);
        }
        other = net->across[other];
    } while (other != side);
    /* An obtuse pair of faces would conduct backward, and let weights leave 0 to 1. */
    return dfm_max(1e-6, dfm_min(sum, 1e4));
}

void dfm_diffusion_end_node(const dfm_surface_binder *work, dfm_diffusion *diffusion) {
    const dfm_net *net = &work->surface->net;
    const uint32_t node = diffusion->targets.table.vertex_count;
    DFM_ASSERT(node < diffusion->node_count);
    const uint32_t point = diffusion->points[node];
    for (uint32_t i = net->corners_of_point.offsets[point];
         i < net->corners_of_point.offsets[point + 1]; i++) {
        const uint32_t corner = net->corners_of_point.items[i];
        const uint32_t sides[2] = {corner, dfm_previous_corner(corner)};
        const uint32_t ends[2] = {net->corners[dfm_next_corner(corner)], net->corners[sides[1]]};
        for (int k = 0; k < 2; k++) {
            if (work->spots[ends[k]].row != DFM_NONE) {
                dfm_rows_add_vertex(&diffusion->targets, &work->solved.table,
                                    work->spots[ends[k]].row, conductance_of(work, sides[k]));
            }
        }
        const uint32_t next = work->node_of_point[ends[0]];
        const double conductance = next != DFM_NONE ? conductance_of(work, corner) : 0;
        if (conductance > 0) {
            diffusion->conductors[diffusion->conductor_count++] =
                (dfm_conductor){{node, next}, (float)conductance};
        }
    }
    dfm_rows_end_unscaled(&diffusion->targets);
}
