/* From a surface to the blocks that the smoothing kernels read. */
#include "core/containers/sort.h"
#include "geometry/normals/walks.h"
#include "pipeline/evaluate/points.h"
#include "pipeline/modules/smoothing/smoothing.h"

/* Trios, and then single points, follow the point tree, which keeps neighbours in the cache. Within
 * each window they go by their number of neighbours, so that a block's lanes end together. */
enum { SLOT_WINDOW = 512, MOST_SHARED_PULLS = 16 };

typedef struct slot_order {
    dfm_smoothing *self;
    size_t slot_count;
    uint32_t *point_of_slot; /* The slots past the last point repeat it. */
    uint32_t *slot_of_point;
    dfm_trio *trios;
    uint32_t *trio_order;
} slot_order;

static bool has_fewer_pulls(const void *context, uint32_t a, uint32_t b) {
    return dfm_count_pulls(context, a) < dfm_count_pulls(context, b);
}

static bool trio_has_fewer_pulls(const void *context, uint32_t a, uint32_t b) {
    const slot_order *order = context;
    for (size_t m = 3; m-- > 0;) {
        const uint32_t left = dfm_count_pulls(order->self->surface, order->trios[a].points[m]);
        const uint32_t right = dfm_count_pulls(order->self->surface, order->trios[b].points[m]);
        if (left != right) {
            return left < right;
        }
    }
    return false;
}

static void sort_windows(uint32_t *items, uint32_t count, dfm_precedes precedes,
                         const void *context) {
    uint32_t spare[SLOT_WINDOW];
    for (uint32_t first = 0; first < count; first += SLOT_WINDOW) {
        dfm_sort(items + first, spare, count - first < SLOT_WINDOW ? count - first : SLOT_WINDOW,
                 precedes, context);
    }
}

static const dfm_trio *trio_of_slot(const slot_order *order, uint32_t slot) {
    const uint32_t lanes = order->self->lanes;
    return &order->trios[order->trio_order[slot / (3 * lanes) * lanes + slot % lanes]];
}

static bool order_slots(slot_order *order, dfm_pool *scratch) {
    const deform_surface *surface = order->self->surface;
    const uint32_t count = surface->net.point_count;
    const uint32_t lanes = order->self->lanes;
    const uint32_t *tree_order = surface->point_tree.items;
    uint32_t trio_count = 0;
    order->trios = dfm_find_trios(surface, scratch, &trio_count);
    order->trio_order = DFM_NEW(scratch, uint32_t, trio_count);
    if (!order->trios || !order->trio_order) {
        return false;
    }
    for (uint32_t p = 0; p < count; p++) {
        order->slot_of_point[p] = DFM_NONE;
    }
    for (uint32_t t = 0; t < trio_count; t++) {
        order->trio_order[t] = t;
    }
    sort_windows(order->trio_order, trio_count, trio_has_fewer_pulls, order);
    /* The last few trios, which fill no block, are broken up. */
    order->self->blocks.trio_blocks = trio_count / lanes * 3;
    const uint32_t first_single = order->self->blocks.trio_blocks * lanes;
    for (uint32_t slot = 0; slot < first_single; slot++) {
        order->point_of_slot[slot] = trio_of_slot(order, slot)->points[slot / lanes % 3];
        order->slot_of_point[order->point_of_slot[slot]] = slot;
    }
    for (uint32_t i = 0, slot = first_single; i < count; i++) {
        if (order->slot_of_point[tree_order[i]] == DFM_NONE) {
            order->point_of_slot[slot++] = tree_order[i];
        }
    }
    sort_windows(order->point_of_slot + first_single, count - first_single, has_fewer_pulls,
                 surface);
    for (uint32_t slot = first_single; slot < count; slot++) {
        order->slot_of_point[order->point_of_slot[slot]] = slot;
    }
    for (size_t slot = count; slot < order->slot_count; slot++) {
        order->point_of_slot[slot] = order->point_of_slot[count - 1];
    }
    return true;
}

/* By point: the neighbours that its rows gather. */
static bool list_gathered(const slot_order *order, dfm_pool *scratch, dfm_lists *gathered) {
    const dfm_lists *neighbors = &order->self->surface->neighbors;
    const uint32_t count = order->self->surface->net.point_count;
    gathered->items = NULL;
    if (dfm_lists_begin(gathered, count, scratch)) {
        gathered->items = DFM_NEW(scratch, uint32_t, neighbors->offsets[count]);
    }
    for (uint32_t p = 0, end = 0; gathered->items && p < count; p++) {
        const uint32_t block = order->slot_of_point[p] / order->self->lanes;
        const dfm_trio *trio = block < order->self->blocks.trio_blocks
                                   ? trio_of_slot(order, order->slot_of_point[p])
                                   : NULL;
        if (trio) {
            gathered->items[end++] = trio->shared[block % 3];
        }
        for (uint32_t i = neighbors->offsets[p]; i < neighbors->offsets[p + 1]; i++) {
            const uint32_t other = neighbors->items[i];
            if (!trio ||
                !(dfm_is_listed(trio->points, 3, other) || other == trio->shared[block % 3] ||
                  other == trio->shared[(block + 2) % 3])) {
                gathered->items[end++] = other;
            }
        }
        gathered->offsets[p + 1] = end;
    }
    return gathered->items != NULL;
}

static uint32_t lane_length(const slot_order *order, const dfm_lists *lists, size_t slot) {
    const uint32_t p = order->point_of_slot[slot];
    return order->self->surface->net.irregular[p] ? 0 : lists->offsets[p + 1] - lists->offsets[p];
}

/* A walk is padded as dfm_walk_blocks says, and any other list with its own slot. */
static void fill_lane(const slot_order *order, const dfm_lists *lists, bool is_walk, size_t slot,
                      uint32_t *lane, size_t row_count) {
    const uint32_t *items = lists->items + lists->offsets[order->point_of_slot[slot]];
    const uint32_t length = lane_length(order, lists, slot);
    const uint32_t padding =
        is_walk && length > 0 ? order->slot_of_point[items[0]] : (uint32_t)slot;
    DFM_ASSERT(length <= row_count);
    for (size_t row = 0; row < row_count; row++) {
        const uint32_t other = row < length ? order->slot_of_point[items[row]] : padding;
        lane[row * order->self->lanes] = 4 * other;
    }
}

/* Turns lists of points into rows of slots. */
static bool fill_rows(const slot_order *order, const dfm_lists *lists, bool is_walk, dfm_pool *pool,
                      uint32_t **row_offsets, uint32_t **rows) {
    const size_t lanes = order->self->lanes;
    uint32_t *offsets = DFM_NEW(pool, uint32_t, order->self->block_count + (size_t)1);
    *row_offsets = offsets;
    uint64_t total = 0;
    for (size_t block = 0; offsets && block < order->self->block_count; block++) {
        uint32_t longest = is_walk ? 2 : 1;
        for (size_t slot = block * lanes; slot < (block + 1) * lanes; slot++) {
            const uint32_t length = lane_length(order, lists, slot);
            longest = length > longest ? length : longest;
        }
        total += longest + (is_walk ? longest % 2 : 0);
        offsets[block + 1] = (uint32_t)total;
    }
    *rows = offsets && total * lanes <= UINT32_MAX ? DFM_NEW(pool, uint32_t, (size_t)total * lanes)
                                                   : NULL;
    for (size_t block = 0; *rows && block < order->self->block_count; block++) {
        for (size_t lane = 0; lane < lanes; lane++) {
            fill_lane(order, lists, is_walk, block * lanes + lane,
                      *rows + offsets[block] * lanes + lane, offsets[block + 1] - offsets[block]);
        }
    }
    return *rows != NULL;
}

/* A closed walk may start anywhere, and one from the guide saves gathering that as well. */
static bool start_at_guides(const dfm_smoothing *self, dfm_lists *walks, dfm_pool *scratch) {
    uint32_t *items = DFM_NEW(scratch, uint32_t, walks->offsets[walks->count]);
    for (uint32_t p = 0; items && p < walks->count; p++) {
        const uint32_t *walk = walks->items + walks->offsets[p];
        const uint32_t length = walks->offsets[p + 1] - walks->offsets[p];
        uint32_t start = 0;
        while (start < length && walk[start] != self->guides[p]) {
            start++;
        }
        for (uint32_t i = 0; i < length; i++) {
            items[walks->offsets[p] + i] = walk[(start + i) % length];
        }
    }
    walks->items = items;
    return items != NULL;
}

static bool fill_walks(const slot_order *order, dfm_builder *builder) {
    const dfm_net *net = &order->self->surface->net;
    const size_t corner_count = 3 * (size_t)net->triangle_count;
    uint32_t *groups = DFM_NEW(&builder->scratch, uint32_t, net->point_count);
    const dfm_polygons triangles = {
        .vertex_count = net->point_count,
        .face_count = net->triangle_count,
        .positions = dfm_pool_copy(&builder->scratch, net->positions, net->point_count,
                                   sizeof *net->positions),
        .face_offsets = DFM_NEW(&builder->scratch, uint32_t, net->triangle_count + (size_t)1),
        .corners = dfm_pool_copy(&builder->scratch, net->corners, corner_count, sizeof(uint32_t))};
    if (!groups || !triangles.positions || !triangles.face_offsets || !triangles.corners) {
        return false;
    }
    for (uint32_t p = 0; p < net->point_count; p++) {
        groups[p] = p;
    }
    for (uint32_t t = 0; t <= net->triangle_count; t++) {
        triangles.face_offsets[t] = 3 * t;
    }
    dfm_lists walks;
    dfm_walk_blocks *blocks = &order->self->blocks.walks;
    blocks->unit = 1;
    return dfm_find_walks(&triangles, groups, &builder->scratch, &walks) &&
           start_at_guides(order->self, &walks, &builder->scratch) &&
           fill_rows(order, &walks, true, &builder->kept, &blocks->offsets, &blocks->vertices);
}

/* A point goes half way to its neighbours' mean: a full step would make a chequered ripple swap
 * sides and never fade. Blocks whose points are all alike share their floats. */
static bool fill_shares(const slot_order *order, dfm_pool *pool) {
    const dfm_smoothing *self = order->self;
    const size_t size = 4 * (size_t)self->lanes;
    const float *shared[MOST_SHARED_PULLS] = {NULL};
    const float **shares = DFM_NEW(pool, const float *, self->block_count);
    order->self->blocks.shares = shares;
    float *next = DFM_NEW(pool, float, 4 * order->slot_count);
    for (size_t block = 0; shares && next && block < self->block_count; block++) {
        const uint32_t *points = order->point_of_slot + block * self->lanes;
        const uint32_t first = dfm_count_pulls(self->surface, points[0]);
        bool is_even = first < MOST_SHARED_PULLS;
        for (size_t i = 0; i < size; i++) {
            const uint32_t count = dfm_count_pulls(self->surface, points[i / 4]);
            next[i] = count > 0 ? 0.5f / (float)count : 0;
            is_even = is_even && count == first;
        }
        if (is_even && !shared[first]) {
            shared[first] = next;
        }
        shares[block] = is_even ? shared[first] : next;
        next += shares[block] == next ? size : 0;
    }
    return shares && next;
}

/* Its block's start, plus the lane that wide_store_quads writes to it. */
static uint32_t place_of_slot(uint32_t slot, uint32_t lanes) {
    const uint32_t quads = dfm_block_count(lanes, 4);
    const uint32_t element = slot % lanes;
    return slot - element + element % quads * 4 + element / quads;
}

static bool fill_slots(const slot_order *order, dfm_builder *builder) {
    const dfm_smoothing *self = order->self;
    const deform_surface *surface = self->surface;
    dfm_smoothing_blocks *blocks = &order->self->blocks;
    uint32_t *anchor_of_piece = DFM_NEW(&builder->scratch, uint32_t, surface->piece_count);
    blocks->vertices = DFM_NEW(&builder->kept, uint32_t, order->slot_count);
    blocks->anchors = DFM_NEW(&builder->kept, uint32_t, order->slot_count);
    blocks->common_anchors = DFM_NEW(&builder->kept, uint32_t, self->block_count);
    blocks->details = DFM_NEW(&builder->kept, float, 4 * order->slot_count);
    blocks->slot_of_vertex = DFM_NEW(&builder->kept, uint32_t, dfm_padded(surface->vertex_count));
    if (!anchor_of_piece || !blocks->vertices || !blocks->anchors || !blocks->common_anchors ||
        !blocks->details || !blocks->slot_of_vertex) {
        return false;
    }
    for (uint32_t p = surface->net.point_count; p-- > 0;) {
        anchor_of_piece[surface->piece_of_point[p]] = dfm_first_copy(surface, p);
    }
    for (uint32_t slot = 0; slot < order->slot_count; slot++) {
        const uint32_t p = order->point_of_slot[slot];
        const uint32_t place = place_of_slot(slot, self->lanes);
        const uint32_t anchor = anchor_of_piece[surface->piece_of_point[p]];
        uint32_t *common = &blocks->common_anchors[slot / self->lanes];
        *common = slot % self->lanes == 0 || *common == anchor ? anchor : DFM_NONE;
        blocks->vertices[place] = dfm_first_copy(surface, p);
        blocks->anchors[place] = anchor;
        blocks->details[dfm_lane_index(place, 3, 4, self->lanes)] =
            self->guides[p] != DFM_NONE ? 1.0f : 0.0f;
    }
    for (uint32_t v = 0; v < surface->vertex_count; v++) {
        blocks->slot_of_vertex[v] = order->slot_of_point[surface->point_of_vertex[v]];
    }
    return true;
}

bool dfm_lay_out_smoothing(dfm_smoothing *self, dfm_builder *builder) {
    const size_t slot_count = (size_t)self->block_count * self->lanes;
    slot_order order = {.self = self,
                        .slot_count = slot_count,
                        .point_of_slot = DFM_NEW(&builder->scratch, uint32_t, slot_count),
                        .slot_of_point = DFM_NEW(&builder->scratch, uint32_t, slot_count)};
    dfm_lists gathered;
    return order.point_of_slot && order.slot_of_point && order_slots(&order, &builder->scratch) &&
           list_gathered(&order, &builder->scratch, &gathered) &&
           fill_rows(&order, &gathered, false, &builder->kept, &self->blocks.neighbor_offsets,
                     &self->blocks.neighbors) &&
           fill_shares(&order, &builder->kept) && fill_walks(&order, builder) &&
           fill_slots(&order, builder);
}
