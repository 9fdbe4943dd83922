#include "geometry/math/spread.h"

#define CLEARLY_MORE 1.001

static uint32_t farthest_from(const dfm_vec3 *positions, const uint32_t *items, uint32_t count,
                              uint32_t start) {
    uint32_t farthest = start;
    double most = 0;
    for (uint32_t i = 0; i < count; i++) {
        const dfm_vec3 way = dfm_sub(positions[items[i]], positions[start]);
        if (dfm_dot(way, way) > CLEARLY_MORE * most) {
            most = dfm_dot(way, way);
            farthest = items[i];
        }
    }
    return farthest;
}

dfm_spread dfm_find_spread(const dfm_vec3 *positions, const uint32_t *items, uint32_t count,
                           dfm_vec3 normal) {
    DFM_ASSERT(count > 0);
    const uint32_t back = farthest_from(positions, items, count, items[0]);
    dfm_spread spread = {.back = back,
                         .front = farthest_from(positions, items, count, back),
                         .right = back,
                         .left = back};
    const dfm_vec3 leftward = dfm_cross(normal, dfm_sub(positions[spread.front], positions[back]));
    double least = 0;
    double most = 0;
    for (uint32_t i = 0; i < count; i++) {
        const double side = dfm_dot(leftward, dfm_sub(positions[items[i]], positions[back]));
        if (items[i] != spread.front && side > CLEARLY_MORE * most) {
            most = side;
            spread.left = items[i];
        } else if (items[i] != spread.front && side < CLEARLY_MORE * least) {
            least = side;
            spread.right = items[i];
        }
    }
    return spread;
}
