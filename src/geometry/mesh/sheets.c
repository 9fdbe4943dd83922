#include "geometry/mesh/sheets.h"

enum { MAX_FLAP_TRIANGLES = 8 };

typedef struct sheet_finder {
    const dfm_net *net;
    int8_t *facing;
    uint32_t *visited; /* The triangles, sheet after sheet. */
    uint32_t visited_count;
    uint32_t *sheet_sizes; /* By triangle. */
    dfm_vec3 middle;
} sheet_finder;

static void flood(sheet_finder *finder, uint32_t start) {
    const dfm_net *net = finder->net;
    uint32_t next = finder->visited_count;
    finder->facing[start] = 1;
    finder->visited[finder->visited_count++] = start;
    while (next < finder->visited_count) {
        const uint32_t triangle = finder->visited[next++];
        for (uint32_t side = 3 * triangle; side < 3 * triangle + 3; side++) {
            const uint32_t other = net->across[side];
            if (net->across[other] == side && finder->facing[other / 3] == 0) {
                const bool agrees = net->corners[other] != net->corners[side];
                finder->facing[other / 3] =
                    (int8_t)(agrees ? finder->facing[triangle] : -finder->facing[triangle]);
                finder->visited[finder->visited_count++] = other / 3;
            }
        }
    }
}

/* A sheet that wraps a volume faces away from it. A flatter one faces away from the
 * model's middle, or if that lies in it, keeps the winding of most of it. */
static void turn_outward(const sheet_finder *finder, const uint32_t *triangles, uint32_t count) {
    const dfm_net *net = finder->net;
    dfm_vec3 center = {0, 0, 0};
    for (uint32_t i = 0; i < count; i++) {
        center = dfm_add(
            center, dfm_scale(net->positions[net->corners[3 * (size_t)triangles[i]]], 1.0 / count));
    }
    double volume = 0;
    double most_volume = 0;
    double as_wound = 0;
    double away = 0;
    double most_away = 0;
    for (uint32_t i = 0; i < count; i++) {
        const dfm_vec3 area =
            dfm_scale(dfm_net_area_vector(net, triangles[i]), finder->facing[triangles[i]]);
        const dfm_vec3 outward =
            dfm_sub(net->positions[net->corners[3 * (size_t)triangles[i]]], center);
        volume += dfm_dot(area, outward);
        most_volume += dfm_length(area) * dfm_length(outward);
        away += dfm_dot(area, dfm_sub(center, finder->middle));
        most_away += dfm_length(area) * net->unit;
        as_wound += dfm_length(area) * finder->facing[triangles[i]];
    }
    const bool is_flat = fabs(volume) <= 0.02 * most_volume;
    const double if_flat = fabs(away) > 1e-4 * most_away ? away : as_wound;
    for (uint32_t i = 0; i < count; i++) {
        finder->sheet_sizes[triangles[i]] = count;
        if ((is_flat ? if_flat : volume) < 0) {
            finder->facing[triangles[i]] = (int8_t)-finder->facing[triangles[i]];
        }
    }
}

static bool stands_on_larger_sheet(const sheet_finder *finder, const uint32_t *triangles,
                                   uint32_t count) {
    const uint32_t *across = finder->net->across;
    for (uint32_t i = 0; i < 3 * count; i++) {
        const uint32_t side = 3 * triangles[i / 3] + i % 3;
        int larger = 0;
        for (uint32_t other = across[side]; other != side; other = across[other]) {
            larger += finder->sheet_sizes[other / 3] > MAX_FLAP_TRIANGLES;
        }
        if (larger >= 2) {
            return true;
        }
    }
    return false;
}

int8_t *dfm_find_facing(const dfm_net *net, dfm_pool *pool) {
    sheet_finder finder = {.net = net};
    finder.facing = DFM_NEW(pool, int8_t, net->triangle_count);
    finder.visited = DFM_NEW(pool, uint32_t, net->triangle_count);
    finder.sheet_sizes = DFM_NEW(pool, uint32_t, net->triangle_count);
    if (!finder.facing || !finder.visited || !finder.sheet_sizes) {
        return NULL;
    }
    for (size_t corner = 0; corner < 3 * (size_t)net->triangle_count; corner++) {
        const dfm_vec3 position = net->positions[net->corners[corner]];
        finder.middle =
            dfm_add(finder.middle, dfm_scale(position, 1 / (3.0 * net->triangle_count)));
    }
    /* Wind each sheet one way, and turn that way outward. */
    for (uint32_t t = 0; t < net->triangle_count; t++) {
        if (finder.facing[t] == 0) {
            const uint32_t first = finder.visited_count;
            flood(&finder, t);
            turn_outward(&finder, finder.visited + first, finder.visited_count - first);
        }
    }
    DFM_ASSERT(finder.visited_count == net->triangle_count);
    /* Mark the flaps. */
    for (const uint32_t *sheet = finder.visited; sheet < finder.visited + net->triangle_count;
         sheet += finder.sheet_sizes[*sheet]) {
        const uint32_t count = finder.sheet_sizes[*sheet];
        const bool is_flap =
            count <= MAX_FLAP_TRIANGLES && stands_on_larger_sheet(&finder, sheet, count);
        for (uint32_t i = 0; is_flap && i < count; i++) {
            finder.facing[sheet[i]] = 0;
        }
    }
    return finder.facing;
}
