/* Which way is out, on meshes whose winding cannot be trusted. */
#include "weights/garment/garment.h"

/* Triangles that are joined two to an edge. */
typedef struct cloth_patch {
    uint32_t *triangles;
    uint32_t count;
} cloth_patch;

/* Gathers the patch of `first`, and winds it all as that triangle: `signs` gets 1 or -1. */
static void wind_alike(const dfm_net *net, uint32_t first, int8_t *signs, cloth_patch *patch) {
    patch->triangles[0] = first;
    patch->count = 1;
    signs[first] = 1;
    for (uint32_t i = 0; i < patch->count; i++) {
        const uint32_t triangle = patch->triangles[i];
        for (uint32_t side = 3 * triangle; side < 3 * triangle + 3; side++) {
            const uint32_t other = net->across[side];
            if (net->across[other] == side && signs[other / 3] == 0) {
                const bool is_reversed = net->corners[other] == net->corners[side];
                signs[other / 3] = (int8_t)(is_reversed ? -signs[triangle] : signs[triangle]);
                patch->triangles[patch->count++] = other / 3;
            }
        }
    }
}

static dfm_vec3 middle_of_triangle(const dfm_net *net, size_t triangle) {
    const uint32_t *corners = net->corners + 3 * triangle;
    return dfm_scale(dfm_add(net->positions[corners[0]],
                             dfm_add(net->positions[corners[1]], net->positions[corners[2]])),
                     1.0 / 3);
}

/* Positive if the patch faces away from the volume that it bends round. A flat one keeps the
 * winding that most of it was given. */
static double bulge_of(const dfm_net *net, const int8_t *signs, cloth_patch patch) {
    dfm_vec3 center = {0, 0, 0};
    for (uint32_t i = 0; i < patch.count; i++) {
        center = dfm_lerp(center, middle_of_triangle(net, patch.triangles[i]), 1.0 / (i + 1));
    }
    double volume = 0;
    double given = 0;
    for (const uint32_t *at = patch.triangles; at < patch.triangles + patch.count; at++) {
        const dfm_vec3 area = dfm_net_area_vector(net, *at);
        volume += signs[*at] * dfm_dot(area, dfm_sub(middle_of_triangle(net, *at), center));
        given += signs[*at] * dfm_length(area);
    }
    return volume + 1e-4 * given * sqrt(fabs(given));
}

/* From -1 to 1: how well the patch faces as the skin near it does. Cloth with a lining has 0. */
static double agreement_of(const dfm_fitting *work, const int8_t *signs, cloth_patch patch) {
    enum { SAMPLE_COUNT = 256 };
    const dfm_net *net = &work->cloth->net;
    double sum = 0;
    double total = 0;
    for (uint32_t i = 0; i < patch.count; i += patch.count / SAMPLE_COUNT + 1) {
        const uint32_t triangle = patch.triangles[i];
        const dfm_nearest skin =
            dfm_tree_nearest_within(&work->body->triangle_tree, middle_of_triangle(net, triangle),
                                    2 * work->max_distance, NULL, NULL);
        if (skin.item != DFM_NONE) {
            const double along =
                dfm_dot(dfm_net_area_vector(net, triangle), work->body_facings[skin.item]);
            sum += signs[triangle] * along;
            total += fabs(along);
        }
    }
    return total > 0 ? sum / total : 0;
}

/* `work` is NULL for the body, which has nothing to agree with. */
static bool face_outward(const dfm_net *net, const dfm_fitting *work, dfm_pool *pool,
                         dfm_vec3 *facings) {
    int8_t *signs = DFM_NEW(pool, int8_t, net->triangle_count);
    cloth_patch patch = {DFM_NEW(pool, uint32_t, net->triangle_count), 0};
    if (!signs || !patch.triangles) {
        return false;
    }
    for (uint32_t first = 0; first < net->triangle_count; first++) {
        if (signs[first] != 0) {
            continue;
        }
        wind_alike(net, first, signs, &patch);
        const double agreement = work ? agreement_of(work, signs, patch) : 0;
        const double lean = fabs(agreement) > 0.5 ? agreement : bulge_of(net, signs, patch);
        for (const uint32_t *at = patch.triangles; at < patch.triangles + patch.count; at++) {
            const dfm_vec3 area = dfm_net_area_vector(net, *at);
            facings[*at] = dfm_unit_or(dfm_scale(area, lean < 0 ? -signs[*at] : signs[*at]),
                                       (dfm_vec3){0, 0, 0});
        }
    }
    return true;
}

/* Weighted by the corners' angles, so that the cut of the triangles does not matter. */
static void average_facings(const dfm_net *net, const dfm_vec3 *facings, dfm_vec3 *normals) {
    for (uint32_t corner = 0; corner < 3 * net->triangle_count; corner++) {
        const dfm_flat_side flat = net->flat_sides[corner];
        const double angle = atan2((double)flat.apex_y, (double)flat.apex_x);
        dfm_vec3 *sum = &normals[net->corners[corner]];
        *sum = dfm_add(*sum, dfm_scale(facings[corner / 3], angle));
    }
    for (uint32_t point = 0; point < net->point_count; point++) {
        normals[point] = dfm_unit_or(normals[point], normals[point]);
    }
}

bool dfm_find_facings(dfm_fitting *work) {
    const dfm_net *body = &work->body->net;
    const dfm_net *cloth = &work->cloth->net;
    work->body_facings = DFM_NEW(work->scratch, dfm_vec3, body->triangle_count);
    work->body_normals = DFM_NEW(work->scratch, dfm_vec3, body->point_count);
    work->cloth_facings = DFM_NEW(work->scratch, dfm_vec3, cloth->triangle_count);
    work->cloth_normals = DFM_NEW(work->scratch, dfm_vec3, cloth->point_count);
    if (!work->body_facings || !work->body_normals || !work->cloth_facings ||
        !work->cloth_normals || !face_outward(body, NULL, work->scratch, work->body_facings) ||
        !face_outward(cloth, work, work->scratch, work->cloth_facings)) {
        return false;
    }
    average_facings(body, work->body_facings, work->body_normals);
    average_facings(cloth, work->cloth_facings, work->cloth_normals);
    return true;
}
