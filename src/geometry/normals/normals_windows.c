/* From each vertex's walk to those of its window. */
#include "core/containers/sort.h"
#include "geometry/normals/normals.h"

/* Handing a block of vertices their areas takes as long as about one and a half rows of walks. */
enum { HALF_ROWS_TO_HAND_OUT = 3 };

typedef struct window_plan {
    const dfm_walk_blocks *own; /* By vertex. */
    const uint32_t *groups;     /* By vertex. */
    uint32_t lanes, vertex_count;
    uint32_t *lengths; /* By vertex: its walk's, without padding. */
    uint32_t *walkers; /* By lane of the windows' blocks: the vertex whose walk it takes. */
} window_plan;

static uint32_t step_of_walk(const window_plan *plan, uint32_t vertex, uint32_t step) {
    const size_t row = plan->own->offsets[vertex / plan->lanes] + (size_t)step;
    return plan->own->vertices[row * plan->lanes + vertex % plan->lanes];
}

static uint32_t measure_walk(const window_plan *plan, uint32_t vertex) {
    const uint32_t *rows = plan->own->offsets + vertex / plan->lanes;
    uint32_t length = rows[1] - rows[0];
    while (length > 1 && step_of_walk(plan, vertex, length - 1) == step_of_walk(plan, vertex, 0)) {
        length--;
    }
    return length;
}

static bool walks_farther(const void *context, uint32_t a, uint32_t b) {
    const window_plan *plan = context;
    return plan->lengths[a] != plan->lengths[b] ? plan->lengths[a] > plan->lengths[b]
                                                : plan->groups[a] < plan->groups[b];
}

/* Appends the window's blocks, if they are worth it. */
static void plan_window(const window_plan *plan, uint32_t window, dfm_walk_windows *windows) {
    const uint32_t lanes = plan->lanes;
    const uint32_t first = window * DFM_WALK_WINDOW;
    DFM_ASSERT(first < plan->vertex_count && DFM_WALK_WINDOW % lanes == 0);
    const uint32_t left = plan->vertex_count - first;
    const uint32_t count = left < DFM_WALK_WINDOW ? left : DFM_WALK_WINDOW;
    uint32_t sorted[DFM_WALK_WINDOW];
    uint32_t spare[DFM_WALK_WINDOW];
    for (uint32_t i = 0; i < count; i++) {
        sorted[i] = first + i;
        plan->lengths[first + i] = measure_walk(plan, first + i);
    }
    dfm_sort(sorted, spare, count, walks_farther, plan);

    /* A lane for each group. The last block's spare lanes repeat the last walk. */
    uint32_t *walkers = plan->walkers + (size_t)windows->offsets[window] * lanes;
    uint32_t used = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (i == 0 || walks_farther(plan, sorted[i - 1], sorted[i])) {
            walkers[used++] = sorted[i];
        }
        windows->places[sorted[i]] = used - 1;
    }
    for (; used % lanes != 0; used++) {
        walkers[used] = walkers[used - 1];
    }

    uint32_t *rows = windows->walks.offsets + windows->offsets[window];
    for (size_t b = 0; b < used / lanes; b++) {
        rows[b + 1] = rows[b] + (plan->lengths[walkers[b * lanes]] + 1) / 2 * 2;
    }
    const uint32_t *own_rows = plan->own->offsets + first / lanes;
    const uint32_t own_blocks = dfm_block_count(count, lanes);
    const bool gains = rows[used / lanes] - rows[0] + HALF_ROWS_TO_HAND_OUT * own_blocks / 2 <
                       own_rows[own_blocks] - own_rows[0];
    windows->offsets[window + 1] = windows->offsets[window] + (gains ? used / lanes : 0);
}

bool dfm_lay_out_windows(const uint32_t *group_of_vertex, dfm_builder *builder,
                         deform_normals *normals) {
    const uint32_t lanes = normals->rest.lanes;
    const uint32_t vertex_count = normals->rest.vertex_count;
    const uint32_t window_count = dfm_block_count(vertex_count, DFM_WALK_WINDOW);
    const size_t block_count = dfm_block_count(vertex_count, lanes);
    const window_plan plan = {.own = &normals->walks,
                              .groups = group_of_vertex,
                              .lanes = lanes,
                              .vertex_count = vertex_count,
                              .lengths = DFM_NEW(&builder->scratch, uint32_t, vertex_count),
                              .walkers = DFM_NEW(&builder->scratch, uint32_t, block_count * lanes)};
    dfm_walk_windows *windows = &normals->windows;
    dfm_walk_blocks *walks = &windows->walks;
    windows->offsets = DFM_NEW(&builder->kept, uint32_t, (size_t)window_count + 1);
    windows->places = DFM_NEW(&builder->kept, uint32_t, block_count * lanes);
    walks->offsets = DFM_NEW(&builder->kept, uint32_t, block_count + 1);
    walks->unit = normals->walks.unit;
    if (!plan.lengths || !plan.walkers || !windows->offsets || !windows->places ||
        !walks->offsets) {
        return false;
    }
    for (uint32_t w = 0; w < window_count; w++) {
        plan_window(&plan, w, windows);
    }
    const size_t kept_blocks = windows->offsets[window_count];
    DFM_ASSERT(kept_blocks <= block_count);
    walks->vertices =
        DFM_NEW(&builder->kept, uint32_t, (size_t)walks->offsets[kept_blocks] * lanes);
    for (size_t i = 0; walks->vertices && i < kept_blocks * lanes; i++) {
        const uint32_t *rows = walks->offsets + i / lanes;
        const uint32_t vertex = plan.walkers[i];
        for (uint32_t step = 0; step < rows[1] - rows[0]; step++) {
            walks->vertices[(size_t)(rows[0] + step) * lanes + i % lanes] =
                step_of_walk(&plan, vertex, step < plan.lengths[vertex] ? step : 0);
        }
    }
    return walks->vertices != NULL;
}
