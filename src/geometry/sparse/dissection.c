#include "geometry/sparse/dissection.h"

#include <math.h>

enum { SMALLEST_CUT_PART = 12, DEEPEST_CUT = 64 };

typedef struct dissector {
    dfm_lists *neighbors;
    dfm_dissection *result;
    uint32_t *places; /* By node: where it is in the order. */
    uint32_t *levels; /* By node: steps from the start of the last search that reached it. */
} dissector;

static void move_to(const dissector *work, uint32_t node, uint32_t place) {
    uint32_t *order = work->result->order;
    DFM_ASSERT(order[work->places[node]] == node);
    const uint32_t displaced = order[place];
    order[work->places[node]] = displaced;
    work->places[displaced] = work->places[node];
    order[place] = node;
    work->places[node] = place;
}

/* Sorts the nodes that `start` leads to, breadth first, to the front of a range. Returns their end.
 */
static uint32_t search(const dissector *work, uint32_t start, uint32_t first, uint32_t end) {
    DFM_ASSERT(first <= work->places[start] && work->places[start] < end);
    const dfm_lists *neighbors = work->neighbors;
    uint32_t reached = first + 1;
    move_to(work, start, first);
    work->levels[start] = 0;
    for (uint32_t place = first; place < reached; place++) {
        const uint32_t node = work->result->order[place];
        for (uint32_t i = neighbors->offsets[node]; i < neighbors->offsets[node + 1]; i++) {
            const uint32_t next = neighbors->items[i];
            if (work->places[next] >= reached && work->places[next] < end) {
                work->levels[next] = work->levels[node] + 1;
                move_to(work, next, reached);
                reached++;
            }
        }
    }
    return reached;
}

typedef struct span {
    uint32_t first, end;
} span;

/* The level that is narrowest for how evenly it parts the range. Empty if none parts it. */
static span find_cut(const dissector *work, span range) {
    const uint32_t *order = work->result->order;
    span best = {range.first, range.first};
    double least = HUGE_VAL;
    for (uint32_t first = range.first + 1, place = first; place < range.end; place++) {
        if (work->levels[order[place]] != work->levels[order[first]]) {
            const double cost =
                (place - first) / ((double)(first - range.first) * (range.end - place));
            if (cost < least) {
                least = cost;
                best = (span){first, place};
            }
            first = place;
        }
    }
    return best;
}

static void sever(const dissector *work, span range, uint32_t middle) {
    const dfm_lists *neighbors = work->neighbors;
    for (uint32_t place = range.first; place < range.end; place++) {
        const uint32_t node = work->result->order[place];
        for (uint32_t i = neighbors->offsets[node]; i < neighbors->offsets[node + 1]; i++) {
            const uint32_t other = work->places[neighbors->items[i]];
            if (other >= range.first && other < range.end && (other < middle) != (place < middle)) {
                neighbors->items[i] = node;
            }
        }
    }
}

static void end_group(const dissector *work, uint32_t end) {
    dfm_dissection *result = work->result;
    DFM_ASSERT(end > result->starts[result->group_count]);
    result->group_count++;
    result->starts[result->group_count] = end;
}

static void dissect(const dissector *work, span range, int depth);

/* The range is connected, and its last node lies far from its first. */
static void cut_connected(const dissector *work, span range, int depth) {
    const uint32_t *order = work->result->order;
    const uint32_t count = range.end - range.first;
    /* Sort into levels from that far node, and choose one of them as the separator. */
    search(work, order[range.end - 1], range.first, range.end);
    const span cut = find_cut(work, range);
    const uint32_t width = cut.end - cut.first;
    const double widest = 64 + 8 * sqrt(count);
    if (width == 0 && count <= widest) {
        end_group(work, range.end);
    } else if (width == 0 || width > widest || depth >= DEEPEST_CUT) {
        /* A tangle: halve it by force. */
        const uint32_t middle = range.first + count / 2;
        sever(work, range, middle);
        dissect(work, (span){range.first, middle}, depth + 1);
        dissect(work, (span){middle, range.end}, depth + 1);
    } else {
        /* The separator goes last, after the parts that it leaves. */
        for (uint32_t k = 1; k <= width; k++) {
            move_to(work, order[cut.end - k], range.end - k);
        }
        dissect(work, (span){range.first, range.end - width}, depth + 1);
        end_group(work, range.end);
    }
}

static void dissect(const dissector *work, span range, int depth) {
    while (range.first < range.end) {
        const uint32_t end = search(work, work->result->order[range.first], range.first, range.end);
        if (end - range.first < SMALLEST_CUT_PART) {
            end_group(work, end);
        } else {
            cut_connected(work, (span){range.first, end}, depth);
        }
        range.first = end;
    }
}

bool dfm_dissect(dfm_lists *neighbors, dfm_pool *pool, dfm_dissection *result) {
    const uint32_t count = neighbors->count;
    *result = (dfm_dissection){.order = DFM_NEW(pool, uint32_t, count),
                               .starts = DFM_NEW(pool, uint32_t, (size_t)count + 1)};
    dissector work = {.neighbors = neighbors, .result = result};
    work.places = DFM_NEW(pool, uint32_t, count);
    work.levels = DFM_NEW(pool, uint32_t, count);
    if (!result->order || !result->starts || !work.places || !work.levels) {
        return false;
    }
    for (uint32_t node = 0; node < count; node++) {
        result->order[node] = node;
        work.places[node] = node;
    }
    dissect(&work, (span){0, count}, 0);
    DFM_ASSERT(result->starts[result->group_count] == count);
    return true;
}
