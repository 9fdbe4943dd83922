#include "geometry/search/projection.h"

#include "geometry/math/affine.h"

enum { NEWTON_STEPS = 3, MAX_HOPS = 8 };

/* Moves a hit within its triangle's plane, perhaps beyond its sides. */
static void slide(const dfm_shapes *shapes, const dfm_vec3 *normals, dfm_vec3 target,
                  dfm_nearest *hit) {
    const uint32_t *corners = shapes->corners + 3 * (size_t)hit->item;
    const dfm_vec3 *p = shapes->positions;
    const dfm_affine places = {
        {dfm_sub(p[corners[1]], p[corners[0]]), dfm_sub(p[corners[2]], p[corners[0]]), {0, 0, 0}},
        p[corners[0]]};
    const dfm_affine leans = {{dfm_sub(normals[corners[1]], normals[corners[0]]),
                               dfm_sub(normals[corners[2]], normals[corners[0]]),
                               {0, 0, 0}},
                              normals[corners[0]]};
    dfm_vec3 at = {hit->shares[1], hit->shares[2], 0}; /* The third is the height. */
    at.z = dfm_dot(dfm_sub(target, hit->position), dfm_apply(leans, at));
    /* Newton's method on place + height * normal = target. */
    for (int step = 0; step < NEWTON_STEPS; step++) {
        const dfm_vec3 normal = dfm_apply(leans, at);
        const dfm_affine near = {{dfm_add(places.axes[0], dfm_scale(leans.axes[0], at.z)),
                                  dfm_add(places.axes[1], dfm_scale(leans.axes[1], at.z)), normal},
                                 dfm_add(dfm_apply(places, at), dfm_scale(normal, at.z))};
        at = dfm_add(at, dfm_apply(dfm_affine_inverse(near), target));
    }
    *hit = (dfm_nearest){hit->item, 0, dfm_apply(places, at), {1 - at.x - at.y, at.x, at.y}};
}

dfm_nearest dfm_project_smoothly(const dfm_tree *triangles, const dfm_vec3 *normals,
                                 dfm_vec3 position) {
    DFM_ASSERT(triangles->shapes.width == 3);
    const dfm_nearest closest = dfm_tree_nearest(triangles, position, NULL, NULL);
    const double width = dfm_distance(dfm_shape_corner(&triangles->shapes, closest.item, 0),
                                      dfm_shape_corner(&triangles->shapes, closest.item, 1));
    dfm_nearest hit = closest;
    /* So near the surface, the two differ too little to show. */
    for (int hop = 0; closest.distance > 0.2 * width && hop < MAX_HOPS; hop++) {
        const uint32_t triangle = hit.item;
        slide(&triangles->shapes, normals, position, &hit);
        if (!(dfm_distance(hit.position, closest.position) <= closest.distance)) {
            break;
        }
        if (hit.shares[0] >= 0 && hit.shares[1] >= 0 && hit.shares[2] >= 0) {
            return hit;
        }
        hit = dfm_tree_nearest(triangles, hit.position, NULL, NULL);
        if (hit.item == triangle || hop + 1 == MAX_HOPS) {
            return hit;
        }
    }
    return closest;
}
