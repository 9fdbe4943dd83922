#include "warp/uv/texels.h"

/* One solve's step moves a sample across a few tiles. What is left of a longer walk is made later.
 */
enum { LONGEST_WALK = 12 };

/* A neighbour whose texels are more than twice as large or small lends no metric. */
#define MOST_METRIC_RATIO 4

/* Makes up for the yielding of strained triangles, so that a rigidity means what it does in a grid.
 */
#define YIELD_MAKEUP 2

/* Radon's rule of seven points (1948), the centre first: shares of the two edges, and a weight. */
static const float sample_rule[DFM_UV_SAMPLES][3] = {
    {1 / 3.0f, 1 / 3.0f, 0.225f},   {0.10129f, 0.10129f, 0.12594f}, {0.79743f, 0.10129f, 0.12594f},
    {0.10129f, 0.79743f, 0.12594f}, {0.47014f, 0.47014f, 0.13239f}, {0.05972f, 0.47014f, 0.13239f},
    {0.47014f, 0.05972f, 0.13239f}};

/* A triangle as it has slid, from its tile's origin. */
typedef struct slid_triangle {
    const dfm_uv_tile *tile;
    float corner[2], edges[2][2];
    float per_uv;
} slid_triangle;

static slid_triangle slide_tile(const dfm_uv_instance *instance, const dfm_uv_tile *tile,
                                float per_uv) {
    const float *shifts = instance->system.shifts;
    slid_triangle slid = {.tile = tile, .per_uv = per_uv};
    for (size_t axis = 0; axis < 2; axis++) {
        slid.corner[axis] = shifts[2 * (size_t)tile->nodes[0] + axis];
        slid.edges[0][axis] =
            tile->edges[0][axis] + shifts[2 * (size_t)tile->nodes[1] + axis] - slid.corner[axis];
        slid.edges[1][axis] =
            tile->edges[1][axis] + shifts[2 * (size_t)tile->nodes[2] + axis] - slid.corner[axis];
    }
    return slid;
}

/* Walks from `*host` to the tile that holds a sample, and finds its shares of that one's edges. It
 * never crosses a seam, so islands may overlap. */
DFM_INLINE const dfm_uv_tile *find_sample(const dfm_uv_tile *tiles, const slid_triangle *slid,
                                          const float rule[3], uint32_t *host, float shares[2]) {
    const float u = slid->corner[0] + slid->edges[0][0] * rule[0] + slid->edges[1][0] * rule[1];
    const float v = slid->corner[1] + slid->edges[0][1] * rule[0] + slid->edges[1][1] * rule[1];
    for (int step = 0;; step++) {
        const dfm_uv_tile *tile = &tiles[*host];
        const float own_u = u + (slid->tile->origin[0] - tile->origin[0]) * slid->per_uv;
        const float own_v = v + (slid->tile->origin[1] - tile->origin[1]) * slid->per_uv;
        shares[0] = tile->to_shares[0][0] * own_u + tile->to_shares[0][1] * own_v;
        shares[1] = tile->to_shares[1][0] * own_u + tile->to_shares[1][1] * own_v;
        const float weights[3] = {1 - shares[0] - shares[1], shares[0], shares[1]};
        if (DFM_LIKELY(weights[0] > 0 && weights[1] >= 0 && weights[2] >= 0)) {
            return tile;
        }
        /* Leave by the edge that the sample is furthest beyond. */
        uint32_t next = DFM_NONE;
        float furthest = 0;
        for (int k = 0; k < 3; k++) {
            if (weights[k] < furthest && tile->across[k] != DFM_NONE) {
                furthest = weights[k];
                next = tile->across[k];
            }
        }
        if (next == DFM_NONE || step == LONGEST_WALK) {
            shares[0] = shares[0] > 0 ? shares[0] : 0;
            shares[1] = shares[1] > 0 ? shares[1] : 0;
            const float sum = shares[0] + shares[1];
            shares[0] /= sum > 1 ? sum : 1;
            shares[1] /= sum > 1 ? sum : 1;
            return tile;
        }
        *host = next;
    }
}

/* Linear within each small triangle of the tile's values. */
DFM_INLINE float stiffness_at(const dfm_tile_values *values, const float shares[2]) {
    const float x = shares[0] * (DFM_TILE_PARTS - 1e-3f);
    const float y = shares[1] * (DFM_TILE_PARTS - 1e-3f);
    const int i = (int)x;
    const int j = (int)y;
    DFM_ASSERT(i >= 0 && j >= 0 && i + j < DFM_TILE_PARTS);
    const float along[2] = {x - (float)i, y - (float)j};
    const float past = along[0] + along[1] - 1;
    const int is_far = past > 0;
    const float beyond = past * (float)is_far;
    const float root = (float)values->at[j + is_far][i + is_far] * fabsf(past) +
                       (float)values->at[j][i + 1] * (along[0] - beyond) +
                       (float)values->at[j + 1][i] * (along[1] - beyond);
    return root * root * DFM_TILE_UNIT;
}

static bool has_like_metric(const dfm_uv_tile *a, const dfm_uv_tile *b) {
    const float first = a->metric[0] + a->metric[2];
    const float second = b->metric[0] + b->metric[2];
    return first < MOST_METRIC_RATIO * second && second < MOST_METRIC_RATIO * first;
}

/* The mean stiffness, and the mean metric weighted by it. */
static void sample_triangle(const dfm_uv_tile *tiles, const slid_triangle *slid, uint32_t *hosts,
                            float texel[DFM_UV_TEXEL_FLOATS]) {
    const float own_weight = 1e-3f;
    float stiffness = 0;
    float metric[3];
    for (int k = 0; k < 3; k++) {
        metric[k] = own_weight * slid->tile->metric[k];
    }
    for (int sample = 0; sample < DFM_UV_SAMPLES; sample++) {
        float shares[2];
        const dfm_uv_tile *host =
            find_sample(tiles, slid, sample_rule[sample], &hosts[sample], shares);
        if (sample == 0 && !host->is_near_rigid) {
            break;
        }
        if (host->is_rigid) {
            const float weight = sample_rule[sample][2] * stiffness_at(&host->values, shares);
            const float *lent =
                has_like_metric(host, slid->tile) ? host->metric : slid->tile->metric;
            stiffness += weight;
            for (int k = 0; k < 3; k++) {
                metric[k] += weight * lent[k];
            }
        }
    }
    texel[DFM_UV_STIFFNESS] = YIELD_MAKEUP * stiffness;
    for (int k = 0; k < 3; k++) {
        texel[DFM_UV_METRIC + k] = metric[k] / (stiffness + own_weight);
    }
}

void dfm_uv_sample_texels(const dfm_uv_instance *instance, float share) {
    const dfm_uv_patch *patch = instance->patch;
    const float per_uv = 1 / patch->uv_unit;
    const size_t lanes = patch->lanes;
    for (size_t first = 0; first < patch->tile_count; first += lanes) {
        float *block = instance->system.texels + DFM_UV_TEXEL_FLOATS * first;
        for (size_t t = first; t < first + lanes && t < patch->tile_count; t++) {
            const slid_triangle slid = slide_tile(instance, &patch->tiles[t], per_uv);
            float texel[DFM_UV_TEXEL_FLOATS];
            sample_triangle(patch->tiles, &slid, instance->hosts + DFM_UV_SAMPLES * t, texel);
            for (size_t k = 0; k < DFM_UV_TEXEL_FLOATS; k++) {
                float *value = block + k * lanes + (t - first);
                *value += (texel[k] - *value) * share;
            }
        }
    }
}
